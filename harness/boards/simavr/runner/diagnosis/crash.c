// A chip that has crashed is reported once, and stands still until it is reset.
#include "../chip.h"

#include <inttypes.h>

void crash_report(chip_t *chip, const char *kind, uint32_t address, uint32_t pc) {
  if (chip->state == CRASHED) return;
  report(chip, "crash %" PRIu32 " %s %" PRIu32 " %u %s", pc, kind, address,
         (uint16_t)(chip->avr->ramend - data_word(chip, R_SPL)), calls_place(chip, pc).text);
  if (chip->avr->gdb) debugger_show_crash(chip, pc);
  chip->state = CRASHED;
  cpu_yield(&chip->cpu);
}
