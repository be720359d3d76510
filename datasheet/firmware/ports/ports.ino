#include <Rules.h>

RULE(pullUp) {
  Adc0::drive(false);
  Adc0::pullUp();
  observe(Adc0::read());
}

// The pin's own capacitance holds it low for far longer than a pull-up would need to lift it.
RULE(pullUpDisable) {
  MCUCR = _BV(PUD);
  Adc0::drive(false);
  Adc0::pullUp();
  observe(Adc0::read());
  MCUCR = 0;
  waitCycles(320);
  observe(Adc0::read());
}

RULE(outputWithPullUpDisable) {
  MCUCR = _BV(PUD);
  Adc0::drive(true);
  observe(Adc0::read());
}

RULE(toggle) {
  DDRB = 0x03;
  PORTB = 0x05;
  waitCycles(320);
  PINB = 0x0f;
  observe(PORTB);
  PINB = 0;
  observe(PORTB);
}

RULE(bitInstructionOnPin) {
  DDRB = 0x0f;
  PORTB = 0x0d;
  waitCycles(4);
  if (argument[0])
    asm volatile("sbi %0, 2" : : "I"(_SFR_IO_ADDR(PINB)));
  else
    asm volatile("cbi %0, 2" : : "I"(_SFR_IO_ADDR(PINB)));
  observe(PORTB);
}

RULE(synchroniser) {
  DDRB = 0x03;
  waitCycles(4);
  uint8_t next, later;
  asm volatile("out %2, %4\nin %0, %3\nin %1, %3"
               : "=&r"(next), "=&r"(later)
               : "I"(_SFR_IO_ADDR(PORTB)), "I"(_SFR_IO_ADDR(PINB)), "r"(uint8_t(3)));
  observe(next & 3);
  observe(later & 3);
}

template <class Disabled, class Other> void observeDisabling(volatile uint8_t &disable) {
  Disabled::drive(true);
  Other::drive(true);
  disable = 1;
  waitCycles(4);
  observe(Disabled::read());
  observe(Other::read());
  disable = 0;
  waitCycles(4);
  observe(Disabled::read());
}

RULE(disableAdcInput) { observeDisabling<Adc0, Adc1>(DIDR0); }
RULE(disableComparatorInput) { observeDisabling<Ain0, Ain1>(DIDR1); }

RULE(readTwice) {
  Adc0::write(argument[0]);
  for (uint8_t i = 0; i < 2; i++) {
    waitForScenario();
    observe(Adc0::read());
  }
}
