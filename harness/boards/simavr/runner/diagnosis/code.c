// Which words of the flash are code, and which of them have run.
#include "../chip.h"
#include "../core/instructions.h"

#include <inttypes.h>

enum { IS_CODE = 1, HAS_RUN = 2 };

bool code_arrive(chip_t *chip, uint32_t pc) {
  code_t *code = &chip->code;
  if (pc >= chip->avr->flashend || (code->watching && !(code->flags[pc / 2] & IS_CODE))) {
    crash_report(chip, "jump", pc, chip->cpu.executing);
    return false;
  }
  if (pc == 0 && code->watching && !code->start_expected && chip->cpu.executing != 0) {
    report(chip, "restart %s", calls_place(chip, chip->cpu.executing).text);
    code->start_expected = true;
  }
  return true;
}

bool code_visit(chip_t *chip, uint32_t pc) {
  code_t *code = &chip->code;
  if (!code_arrive(chip, pc)) return false;
  code->start_expected = false;
  if (code->covering && !(code->flags[pc / 2] & HAS_RUN)) report_quietly(chip, "ran %" PRIu32, pc);
  code->flags[pc / 2] |= HAS_RUN;
  return true;
}

void code_declare(chip_t *chip, uint32_t start, uint32_t end) {
  for (uint32_t pc = start; pc < end; pc += 2)
    if (cpu_flash_word(chip, pc) != ERASED_WORD) chip->code.flags[pc / 2] |= IS_CODE;
}

void code_restart(chip_t *chip) { chip->code.start_expected = true; }

void code_attach(chip_t *chip) { chip->code.flags = allocate(chip->avr->flashend / 2 + 1, 1); }
