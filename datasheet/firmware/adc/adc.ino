#include <Rules.h>

const uint8_t AVCC = _BV(REFS0), ON = _BV(ADEN) | 7, CLOCK = 128;
enum Trigger {
  ON_COMPARATOR = 1,
  ON_INT0,
  ON_TIMER0_COMPARE,
  ON_TIMER0_OVERFLOW,
  ON_TIMER1_COMPARE,
  ON_TIMER1_OVERFLOW,
  ON_TIMER1_CAPTURE
};

static volatile uint8_t calls;
ISR(ADC_vect) { calls++; }

static void start() { ADCSRA |= _BV(ADSC); }
static void finish() { loop_until_bit_is_clear(ADCSRA, ADSC); }

static void takeFlag() {
  loop_until_bit_is_set(ADCSRA, ADIF);
  ADCSRA |= _BV(ADIF);
}

static void convert() {
  start();
  finish();
}

// Leaves channel 0 high and channel 1 low, and the long first conversion done.
static void prepare() {
  Adc0::drive(true);
  Adc1::drive(false);
  ADMUX = AVCC;
  ADCSRA = ON;
  _delay_ms(2);
  convert();
  (void)ADC;
  takeFlag();
  TCCR1B = _BV(CS10);
}

static void observeDuration() {
  TCNT1 = 0;
  convert();
  observe(TCNT1);
}

static void observeWhetherConverted() {
  waitCycles(16 * CLOCK);
  OBSERVE_BIT(ADCSRA, ADIF);
  ADCSRA |= _BV(ADIF);
}

RULE(durations) {
  TCCR1B = _BV(CS10);
  ADMUX = AVCC;
  for (uint8_t i = 0; i < 2; i++) {
    ADCSRA = ON;
    observeDuration();
    observeDuration();
    ADCSRA = 0;
  }
}

RULE(prescaler) {
  prepare();
  for (uint8_t select = 0; select < 8; select++) {
    ADCSRA = _BV(ADEN) | select;
    observeDuration();
  }
}

RULE(ownOutputs) {
  prepare();
  convert();
  observe(ADC);
  Adc0::drive(false);
  convert();
  observe(ADC);
}

RULE(pulledUp) {
  prepare();
  Adc1::pullUp();
  ADMUX = AVCC | 1;
  convert();
  convert();
  observe(ADC);
}

RULE(measure) {
  ADMUX = argument[0];
  ADCSRA = ON;
  convert();
  // The board's capacitor on AREF has to reach the new reference.
  _delay_ms(30);
  convert();
  observe(ADC);
}

RULE(leftAdjust) {
  prepare();
  convert();
  ADMUX |= _BV(ADLAR);
  const uint8_t low = ADCL;
  observe(ADCH);
  observe(low & 0x3f);
}

RULE(dataLock) {
  prepare();
  (void)ADCL;
  ADMUX = AVCC | 1;
  convert();
  OBSERVE_BIT(ADCSRA, ADIF);
  observe(ADCH);
  observe(ADC);
  convert();
  observe(ADC);
}

RULE(channelLock) {
  prepare();
  start();
  waitCycles(CLOCK + CLOCK / 4);
  ADMUX = AVCC | 1;
  finish();
  observe(ADC);
  convert();
  observe(ADC);
}

RULE(sampleAndHold) {
  prepare();
  start();
  waitCycles(CLOCK / 2);
  Adc0::write(false);
  finish();
  observe(ADC);
  start();
  waitCycles(4 * CLOCK);
  Adc0::write(true);
  finish();
  observe(ADC);
}

RULE(writeDuringConversion) {
  prepare();
  start();
  waitCycles(4 * CLOCK);
  ADCSRA = argument[0];
  observeWhetherConverted();
}

RULE(flag) {
  prepare();
  convert();
  ADCSRA = ON;
  OBSERVE_BIT(ADCSRA, ADIF);
  ADCSRA |= _BV(ADPS0);
  OBSERVE_BIT(ADCSRA, ADIF);
}

RULE(lateInterrupt) {
  prepare();
  convert();
  ADCSRA = ON | _BV(ADIE);
  allowInterrupts();
  observe(calls);
  OBSERVE_BIT(ADCSRA, ADIF);
}

RULE(freeRunning) {
  prepare();
  ADCSRA = ON | _BV(ADATE) | _BV(ADSC);
  takeFlag();
  TCNT1 = 0;
  for (uint8_t i = 0; i < 10; i++) takeFlag();
  observe(TCNT1);
  OBSERVE_BIT(ADCSRA, ADSC);
}

RULE(freeRunningChannel) {
  prepare();
  ADCSRA = ON | _BV(ADATE) | _BV(ADSC);
  takeFlag();
  waitCycles(2 * CLOCK);
  ADMUX = AVCC | 1;
  for (uint8_t i = 0; i < 2; i++) {
    takeFlag();
    observe(ADC);
  }
}

static void armInt0() {
  Int0::drive(false);
  EICRA = 3;
  EIFR = _BV(INTF0);
  ADCSRB = ON_INT0;
  ADCSRA = ON | _BV(ADATE);
}

RULE(triggerNeedsEdge) {
  prepare();
  armInt0();
  observeWhetherConverted();
  for (uint8_t i = 0; i < 3; i++) {
    if (i == 2) EIFR = _BV(INTF0);
    Int0::pulse();
    observeWhetherConverted();
  }
}

RULE(triggerWhileBusy) {
  prepare();
  armInt0();
  Int0::pulse();
  waitCycles(4 * CLOCK);
  OBSERVE_BIT(ADCSRA, ADSC);
  EIFR = _BV(INTF0);
  Int0::pulse();
  takeFlag();
  observeWhetherConverted();
}

RULE(triggerByTimer) {
  prepare();
  TCNT1 = -500;
  TIFR1 = _BV(TOV1);
  ADCSRB = ON_TIMER1_OVERFLOW;
  ADCSRA = ON | _BV(ADATE);
  loop_until_bit_is_set(ADCSRA, ADIF);
  observe(TCNT1);
}

RULE(triggerSources) {
  prepare();
  TCCR1B = 0;
  Ain0::drive(false);
  Ain1::drive(true);
  Icp1::drive(false);
  _delay_us(100);
  ACSR = _BV(ACI);
  TIFR0 = TIFR1 = 0xff;
  ADCSRB = argument[0];
  ADCSRA = ON | _BV(ADATE);
  observeWhetherConverted();
  switch (argument[0]) {
  case ON_COMPARATOR:
    Ain0::drive(true);
    Ain1::drive(false);
    break;
  case ON_TIMER0_COMPARE:
    OCR0A = 3;
    TCCR0B = _BV(CS01) | _BV(CS00);
    break;
  case ON_TIMER0_OVERFLOW:
    TCNT0 = -3;
    OCR0A = 100;
    TCCR0B = _BV(CS01) | _BV(CS00);
    break;
  case ON_TIMER1_COMPARE:
    TCNT1 = 1;
    OCR1B = 100;
    TCCR1B = _BV(CS10);
    break;
  case ON_TIMER1_CAPTURE:
    TCCR1B = _BV(CS10);
    Icp1::pulse();
    break;
  }
  waitCycles(4 * CLOCK);
  observeWhetherConverted();
}

RULE(triggerBySelecting) {
  prepare();
  TCNT1 = -10;
  armInt0();
  observeWhetherConverted();
  ADCSRB = ON_TIMER1_OVERFLOW;
  observeWhetherConverted();
}

RULE(sleepConverts) {
  prepare();
  ADCSRA = ON | _BV(ADIE);
  ADMUX = AVCC | 1;
  sleepIn(1);
  observe(calls);
  observe(ADC);
}
