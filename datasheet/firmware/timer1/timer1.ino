#include <Rules.h>

const uint8_t T1_FALLING = 6, T1_RISING = 7, BY_64 = _BV(CS11) | _BV(CS10), TIMER2_BY_64 = _BV(CS22);

RULE(highByteWaits) {
  TCNT1 = 0x0102;
  TCNT1H = 0x33;
  observe(TCNT1);
  TCNT1H = 0x33;
  TCNT1L = 0x44;
  observe(TCNT1);
}

RULE(lowByteLatches) {
  TCNT1 = 0x0100;
  TCCR1B = _BV(CS10);
  (void)TCNT1L;
  waitCycles(2000);
  observe(TCNT1H);
}

RULE(temporaryIsShared) {
  TCNT1H = 0x12;
  OCR1BL = 0x34;
  observe(OCR1B);
}

RULE(compareReadsDirectly) {
  OCR1A = 0x1234;
  TCNT1 = 0x5678;
  (void)TCNT1L;
  const uint8_t compareHigh = OCR1AH;
  (void)OCR1AL;
  const uint8_t countHigh = TCNT1H;
  observe(compareHigh);
  observe(countHigh);
}

RULE(fixedTopMasksCompare) {
  TCCR1A = _BV(WGM11);
  TCCR1B = _BV(WGM12);
  OCR1A = 0xff34;
  observe(OCR1A);
}

RULE(captureRegisterWrite) {
  ICR1 = 0x1234;
  observe(ICR1);
  TCCR1B = _BV(WGM13) | _BV(WGM12);
  ICR1 = 0x1234;
  observe(ICR1);
}

// T1 is the clock and never moves, so the count is what was last written.
static void prepareCapture(uint8_t control) {
  T1::drive(false);
  Icp1::drive(false);
  TCCR1B = control | T1_RISING;
  TIFR1 = 0xff;
}

RULE(captureEdge) {
  prepareCapture(argument[0] << ICES1);
  TCNT1 = 1000;
  Icp1::drive(true);
  TCNT1 = 2000;
  Icp1::drive(false);
  observe(ICR1);
  OBSERVE_BIT(TIFR1, ICF1);
}

RULE(captureTwice) {
  prepareCapture(0);
  TCNT1 = 1000;
  Icp1::pulse();
  TCNT1 = 2000;
  Icp1::pulse();
  observe(ICR1);
}

RULE(captureWhileTop) {
  prepareCapture(_BV(WGM13) | _BV(WGM12));
  ICR1 = 500;
  TCNT1 = 100;
  Icp1::pulse();
  observe(ICR1);
  OBSERVE_BIT(TIFR1, ICF1);
}

__attribute__((noinline)) static uint16_t captureDelay(uint8_t control) {
  Icp1::drive(false);
  TCCR1B = control | _BV(ICES1) | _BV(CS10);
  TCNT1 = 0;
  Icp1::write(true);
  waitCycles(16);
  return ICR1;
}

RULE(noiseCancelerDelay) {
  const uint16_t plain = captureDelay(0);
  observe(captureDelay(_BV(ICNC1)) - plain);
}

RULE(noiseCancelerSpike) {
  for (uint8_t canceler = 0; canceler < 2; canceler++) {
    prepareCapture(canceler << ICNC1 | _BV(ICES1));
    Icp1::write(true);
    Icp1::write(false);
    waitCycles(16);
    OBSERVE_BIT(TIFR1, ICF1);
  }
}

RULE(lowerTop) {
  T1::drive(false);
  TCCR1A = _BV(WGM11);
  TCCR1B = _BV(WGM13) | _BV(WGM12) | T1_RISING;
  ICR1 = 10;
  for (uint8_t i = 0; i < 20; i++) {
    if (i == 8) ICR1 = 4;
    T1::pulse();
  }
  observe(TCNT1);
}

RULE(outputNeedsDirection) {
  Oc1a::pullUp();
  TCCR1A = _BV(COM1A1);
  TCCR1C = _BV(FOC1A);
  waitCycles(16);
  observe(Oc1a::read());
  Oc1a::output();
  waitCycles(16);
  observe(Oc1a::read());
}

RULE(externalClock) {
  T0::drive(false);
  T1::drive(false);
  TCCR0B = T1_RISING;
  TCCR1B = T1_FALLING;
  for (int8_t level = 1; level >= 0; level--) {
    T0::drive(level);
    T1::drive(level);
    observe(TCNT0);
    observe(TCNT1);
  }
}

static void startAll() {
  TCCR0B = TCCR1B = BY_64;
  TCCR2B = TIMER2_BY_64;
}

static void observeAll() {
  TCCR0B = TCCR1B = TCCR2B = 0;
  observe(TCNT0);
  observe(TCNT1);
  observe(TCNT2);
}

RULE(keepResettingPrescaler) {
  const uint8_t reset = argument[0];
  startAll();
  for (uint8_t i = 0; i < 100; i++) {
    GTCCR = reset;
    waitCycles(28);
  }
  observeAll();
  observe(GTCCR);
}

RULE(synchronisationMode) {
  GTCCR = _BV(TSM) | _BV(PSRASY) | _BV(PSRSYNC);
  startAll();
  waitCycles(1000);
  observe(GTCCR);
  observeAll();
  startAll();
  GTCCR = 0;
  waitCycles(10 * 64 + 32);
  observeAll();
}

RULE(prescalerRunsFree) {
  GTCCR = _BV(PSRSYNC);
  waitCycles(700);
  TCCR1B = _BV(CS12) | _BV(CS10);
  waitCycles(500);
  observe(TCNT1);
}
