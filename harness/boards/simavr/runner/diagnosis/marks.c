// Marks let firmware time itself: each write to GPIOR0 is reported with its cycle, the stack pointer, and the lowest
// that the stack pointer has been since the mark before.
#include "../chip.h"

void marks_report(chip_t *chip, uint8_t value) {
  uint16_t sp = data_word(chip, R_SPL), lowest = chip->marks.lowest_sp;
  report_quietly(chip, "mark %u %u %u", value, sp, lowest > 0 && lowest < sp ? lowest : sp);
  chip->marks.lowest_sp = sp;
}
