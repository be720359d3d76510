#include <Rules.h>
#include <Shifting.h>

const uint8_t BY_128 = _BV(SPR1) | _BV(SPR0);

static volatile uint8_t calls;
ISR(SPI_STC_vect) { calls++; }

static void beMaster(uint8_t control) {
  Ss::drive(true);
  Sck::output();
  Mosi::output();
  SPCR = _BV(SPE) | _BV(MSTR) | control;
}

static void finish() { loop_until_bit_is_set(SPSR, SPIF); }

static void transferUnwatched() {
  SPDR = 0;
  waitCycles(256);
}

RULE(rates) {
  TCCR1B = _BV(CS10);
  for (uint8_t select = 0; select < 8; select++) {
    beMaster(select & 3);
    SPSR = select >> 2;
    TCNT1 = 0;
    SPDR = 0;
    finish();
    observe(TCNT1);
  }
}

RULE(shift) {
  beMaster(BY_128 | argument[0]);
  observeShifting<Sck, Mosi>(SPDR, argument[1]);
}

RULE(sendOnCue) {
  beMaster(BY_128);
  waitForScenario();
  SPDR = argument[0];
  finish();
}

RULE(receivePullUp) {
  Miso::pullUp();
  beMaster(BY_128);
  SPDR = 0x12;
  finish();
  observe(SPDR);
}

RULE(misoIsInput) {
  beMaster(BY_128);
  Miso::drive(true);
  SPDR = 0x12;
  finish();
  observe(SPDR);
}

RULE(collision) {
  beMaster(BY_128);
  TCCR1B = _BV(CS10);
  SPDR = 0;
  waitCycles(500);
  SPDR = 0xff;
  waitCycles(200);
  const bool level = Mosi::read();
  const uint8_t during = SPSR;
  finish();
  observe(TCNT1);
  observe(level);
  observe(during);
  (void)SPDR;
  observe(SPSR);
}

RULE(clearFlag) {
  beMaster(_BV(SPR0));
  transferUnwatched();
  (void)SPDR;
  observe(SPSR);
  observe(SPSR);
  (void)SPDR;
  observe(SPSR);
}

RULE(interrupt) {
  beMaster(_BV(SPR0));
  transferUnwatched();
  SPCR |= _BV(SPIE);
  allowInterrupts();
  observe(calls);
  observe(SPSR);
}

RULE(disabled) {
  Ss::drive(true);
  SPCR = _BV(MSTR);
  transferUnwatched();
  observe(SPSR);
}

RULE(selectAsOutput) {
  beMaster(0);
  Ss::drive(false);
  OBSERVE_BIT(SPCR, MSTR);
  observe(SPSR);
}

RULE(selectAsInput) {
  SPCR = _BV(SPE) | _BV(MSTR);
  waitCycles(16);
  OBSERVE_BIT(SPCR, MSTR);
  waitForScenario();
  OBSERVE_BIT(SPCR, MSTR);
  OBSERVE_BIT(SPSR, SPIF);
}

RULE(slave) {
  Miso::output();
  SPCR = _BV(SPE) | argument[0];
  SPDR = argument[1];
  waitForScenario();
  const bool received = SPSR & _BV(SPIF);
  observe(received ? SPDR : -1);
}
