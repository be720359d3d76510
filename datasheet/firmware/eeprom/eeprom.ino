// A run of the suite programs no cell more than three times.
#include <Rules.h>

const uint8_t ERASE_AND_WRITE = 0, ERASE = _BV(EEPM0), WRITE = _BV(EEPM1);

static volatile uint8_t calls;

ISR(EE_READY_vect) {
  if (++calls == 3) EECR &= ~_BV(EERIE);
}

static void finish() { loop_until_bit_is_clear(EECR, EEPE); }

static uint8_t read(uint16_t address) {
  finish();
  EEAR = address;
  EECR |= _BV(EERE);
  return EEDR;
}

static void begin(uint16_t address, uint8_t value, uint8_t mode = ERASE_AND_WRITE) {
  finish();
  EECR = mode;
  EEAR = address;
  EEDR = value;
  asm volatile("sbi 0x1f, 2\nsbi 0x1f, 1" ::: "memory");
}

static void observeProgramming(uint16_t address, uint8_t value, uint8_t mode) {
  TCCR1B = _BV(CS11);
  begin(address, value, mode);
  TCNT1 = 0;
  finish();
  observe(TCNT1 / 2);
}

RULE(eraseAndWrite) {
  const uint8_t value = ~read(1);
  observeProgramming(1, value, ERASE_AND_WRITE);
  observe(read(1) == value);
}

RULE(eraseThenWrite) {
  begin(2, 0x0f);
  observeProgramming(2, 0x33, ERASE);
  observe(read(2));
  observeProgramming(2, 0x5a, WRITE);
  observe(read(2));
}

RULE(writeUnarmed) {
  const uint8_t value = read(3);
  EEDR = ~value;
  if (argument[0]) EECR |= _BV(EEMPE);
  waitCycles(8);
  OBSERVE_BIT(EECR, EEMPE);
  EECR |= _BV(EEPE);
  OBSERVE_BIT(EECR, EEPE);
  observe(read(3) == value);
}

RULE(readyInterrupt) {
  EECR = _BV(EERIE);
  allowInterrupts();
  observe(calls);
}

RULE(interruptWhileBusy) {
  begin(4, 0);
  EECR |= _BV(EERIE);
  allowInterrupts();
  observe(calls);
  finish();
  allowInterrupts();
  observe(calls);
}

RULE(modeWhileBusy) {
  begin(5, 0);
  waitCycles(8);
  EECR = ERASE;
  observe(EECR);
}

RULE(addressWhileBusy) {
  begin(6, 0);
  EEAR = 7;
  finish();
  observe(EEAR);
}

RULE(halts) {
  TCCR1B = _BV(CS10);
  EEAR = 8;
  OBSERVE_CYCLES("sbi 0x1f, 0\nnop");
  OBSERVE_CYCLES("sbi 0x1f, 2\nsbi 0x1f, 1\nnop");
}

RULE(store) {
  begin(E2END, argument[0]);
  begin(E2END & 0xff, argument[1]);
  finish();
}

RULE(load) {
  observe(read(E2END));
  observe(read(E2END & 0xff));
}
