#include "self_check.h"

#include "chip.h"

#include <inttypes.h>

// It takes each way by which the runner leans on libsimavr: the instructions that it mends, the handlers of registers,
// the stack, the I flag, the count of cycles, and the reset.
// clang-format off
static const uint16_t PROGRAM[] = {
  0xc020,                 //        rjmp start
  [2 * 16] = 0x9518,      //        reti             TIMER0_OVF
  0xe480,                 // start: ldi r24, 64
  0xe090,                 //        ldi r25, 0
  0xfd97,                 //        sbrc r25, 7
  0x960f,                 //        adiw r24, 15
  0x9503,                 //        inc r16          must not be skipped too
  0x9a28,                 //        sbi PORTB, 0
  0x9a19,                 //        sbi PINB, 1      must leave bit 0 alone
  0xb115,                 //        in r17, PORTB
  0x9f18,                 //        mul r17, r24
  0xd00a,                 //        rcall tick
  0xe021,                 //        ldi r18, 1
  0x9320, 0x006e,         //        sts TIMSK0, r18
  0xbf23,                 //        out SMCR, r18
  0xbd25,                 //        out TCCR0B, r18
  0x9478,                 //        sei
  0x9588,                 //        sleep
  0xb536,                 //        in r19, TCNT0
  0x94f8,                 //        cli
  0xcfff,                 //        rjmp .
  0xb74d,                 // tick:  in r20, SPL
  0x9508,                 //        ret
};
// clang-format on

#define RUN_CYCLES 1000

static void check(const chip_t *chip, unsigned number, uint8_t expected, const char *what) {
  uint8_t found = chip->avr->data[number];
  if (found != expected) fail("%s is wrong: r%u is %u, and should be %u", what, number, found, expected);
}

void self_check(FILE *events) {
  chip_t *chip = chip_create(&(chip_settings_t){"atmega328p", 16000000, 5000, .baud = 9600, .events = events});
  uint8_t flash[sizeof PROGRAM];
  for (size_t i = 0; i < sizeof flash; i++) flash[i] = (uint8_t)(PROGRAM[i / 2] >> 8 * (i % 2));
  chip_load_flash(chip, flash, sizeof flash);

  for (uint8_t run = 1; run <= 2; run++) {
    chip_run(chip, run * RUN_CYCLES);
    check(chip, 16, run, "a skip, or the reset,");
    check(chip, 17, 3, "SBI");
    check(chip, 0, 192, "MUL");
    check(chip, 20, 0xfd, "the stack pointer");
    // Four cycles each to wake, to enter the handler and to leave it.
    check(chip, 19, 12, "the timing of an interrupt");
    if (chip->now != run * RUN_CYCLES) fail("the time is wrong: it is cycle %" PRIu64, chip->now);
    chip_press_reset(chip);
    chip->avr->data[19] = 0;
  }
}
