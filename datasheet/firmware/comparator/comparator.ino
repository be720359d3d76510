#include <Rules.h>

static volatile uint8_t calls;
ISR(ANALOG_COMP_vect) { calls++; }

static void setOutput(bool level) {
  Ain0::drive(level);
  Ain1::drive(!level);
  waitCycles(64);
}

static void observeOutput() {
  _delay_us(200);
  OBSERVE_BIT(ACSR, ACO);
}

static void observeFlag() {
  OBSERVE_BIT(ACSR, ACI);
  ACSR |= _BV(ACI);
}

RULE(output) {
  setOutput(true);
  observeOutput();
  setOutput(false);
  observeOutput();
}

RULE(bandgap) {
  ACSR = _BV(ACBG);
  Ain0::drive(false);
  Ain1::drive(false);
  observeOutput();
  Ain0::drive(true);
  Ain1::drive(true);
  observeOutput();
}

RULE(bandgapAgainstOutside) {
  ACSR = _BV(ACBG);
  for (uint8_t i = 0; i < 2; i++) {
    waitForScenario();
    observeOutput();
  }
}

RULE(multiplexer) {
  ACSR = _BV(ACBG);
  Ain1::drive(true);
  Adc0::drive(true);
  Adc1::drive(false);
  ADCSRA = argument[0] << ADEN;
  ADCSRB = _BV(ACME);
  for (uint8_t channel = 0; channel < 2; channel++) {
    ADMUX = channel;
    observeOutput();
  }
}

RULE(edges) {
  setOutput(false);
  ACSR = argument[0];
  waitCycles(64);
  ACSR |= _BV(ACI);
  setOutput(true);
  observeFlag();
  setOutput(false);
  observeFlag();
}

RULE(interrupt) {
  setOutput(false);
  setOutput(true);
  ACSR = _BV(ACIE);
  allowInterrupts();
  observe(calls);
  observeFlag();
}

RULE(capture) {
  Icp1::drive(false);
  setOutput(false);
  ACSR = _BV(ACIC);
  TCCR1B = _BV(ICES1) | _BV(CS10);
  waitCycles(64);
  TIFR1 = _BV(ICF1);
  Icp1::pulse();
  OBSERVE_BIT(TIFR1, ICF1);
  setOutput(true);
  OBSERVE_BIT(TIFR1, ICF1);
}
