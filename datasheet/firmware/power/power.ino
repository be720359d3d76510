#include <Rules.h>

enum Source { WATCHDOG, OVERFLOW1, OVERFLOW2, CONVERSION, EEPROM_READY, LOW_LEVEL, PIN_CHANGE, RECEIVER };
const uint8_t IDLE = 0, BY_64 = _BV(CS11) | _BV(CS10), TIMER2_BY_1024 = 7, WATCHDOG_64_MS = _BV(WDP1);
const uint8_t ADC_BY_128 = _BV(ADEN) | 7;

static volatile int8_t firstSource = -1;
static volatile uint8_t countInHandler;

static void woken(Source source) {
  if (firstSource < 0) firstSource = source;
  TIMSK1 = TIMSK2 = EIMSK = PCICR = 0;
  EECR &= ~_BV(EERIE);
}

ISR(WDT_vect) { woken(WATCHDOG); }
ISR(TIMER1_OVF_vect) { woken(OVERFLOW1); }
ISR(TIMER2_OVF_vect) { woken(OVERFLOW2); }
ISR(ADC_vect) { woken(CONVERSION); }
ISR(EE_READY_vect) { woken(EEPROM_READY); }
ISR(INT0_vect) { woken(LOW_LEVEL); }
ISR(PCINT0_vect) { woken(PIN_CHANGE); }
ISR(TIMER1_COMPA_vect) { countInHandler = TCNT1L; }

RULE(timersInSleep) {
  setWatchdog(_BV(WDIE));
  TCCR1B = BY_64;
  TCCR2B = TIMER2_BY_1024;
  sleepIn(argument[0]);
  observe(TCNT1);
  if (argument[1]) observe(TCNT2);
  const uint16_t before = TCNT1;
  waitCycles(6400);
  observe(TCNT1 - before);
}

RULE(wake) {
  switch (argument[1]) {
  case OVERFLOW1:
    TIMSK1 = _BV(TOIE1);
    TCCR1B = _BV(CS10);
    break;
  case OVERFLOW2:
    TIMSK2 = _BV(TOIE2);
    TCCR2B = _BV(CS22);
    break;
  case CONVERSION:
    ADMUX = _BV(REFS0);
    ADCSRA = ADC_BY_128 | _BV(ADSC) | _BV(ADIE);
    break;
  case EEPROM_READY:
    EEAR = 0;
    EECR = _BV(EEMPE);
    EECR |= _BV(EEPE);
    EECR |= _BV(EERIE);
    break;
  case LOW_LEVEL: EIMSK = _BV(INT0); break;
  case PIN_CHANGE:
    PCMSK0 = _BV(Miso::number);
    PCICR = _BV(PCIE0);
    break;
  }
  setWatchdog(_BV(WDIE) | (argument[1] >= LOW_LEVEL ? _BV(WDP2) | _BV(WDP0) : WATCHDOG_64_MS));
  sleepIn(argument[0]);
  // Serial's own handler is the receiver's.
  observe(firstSource < 0 && Serial.available() ? int8_t(RECEIVER) : firstSource);
}

RULE(sleepWithoutEnable) {
  setWatchdog(_BV(WDIE));
  SMCR = _BV(SM1);
  asm volatile("sei\nsleep\nnop\ncli" ::: "memory");
  observe(firstSource);
}

RULE(wakeUpCycles) {
  uint8_t counts[2];
  OCR1A = 24;
  TIMSK1 = _BV(OCIE1A);
  for (uint8_t enable = 0; enable < 2; enable++) {
    SMCR = IDLE | enable;
    TCCR1B = 0;
    TCNT1 = 0;
    TCCR1B = _BV(CS10);
    asm volatile("sei\nsleep\n.rept 40\nnop\n.endr\ncli" ::: "memory");
    counts[enable] = countInHandler;
  }
  observe(counts[1] - counts[0]);
}

RULE(answerWakeUp) {
  Oc1a::drive(false);
  PCMSK0 = _BV(Miso::number);
  PCICR = _BV(PCIE0);
  sleepIn(argument[0]);
  Oc1a::write(true);
}

RULE(reduceTimer) {
  TCCR0B = TCCR1B = BY_64;
  TCCR2B = _BV(CS22);
  waitCycles(640);
  PRR = _BV(argument[0]);
  waitCycles(6400);
  PRR = 0;
  waitCycles(640);
  TCCR0B = TCCR1B = TCCR2B = 0;
  observe(TCNT0);
  observe(TCNT1);
  observe(TCNT2);
}

RULE(writeWhileReduced) {
  OCR1A = 11;
  PRR = _BV(PRTIM1);
  OCR1A = 22;
  PRR = 0;
  observe(OCR1A);
}

RULE(reduceAdc) {
  PRR = _BV(PRADC);
  ADCSRA = ADC_BY_128 | _BV(ADSC);
  waitCycles(8000);
  PRR = 0;
  OBSERVE_BIT(ADCSRA, ADIF);
}

RULE(reduceSpi) {
  Ss::drive(true);
  SPCR = _BV(SPE) | _BV(MSTR) | _BV(SPR1);
  SPDR = 0;
  PRR = _BV(PRSPI);
  waitCycles(2000);
  PRR = 0;
  OBSERVE_BIT(SPSR, SPIF);
}

RULE(reduceTwi) {
  Sda::pullUp();
  Scl::pullUp();
  TWBR = 152;
  TWCR = _BV(TWINT) | _BV(TWSTA) | _BV(TWEN);
  loop_until_bit_is_set(TWCR, TWINT);
  TWDR = 0xb4;
  TWCR = _BV(TWINT) | _BV(TWEN);
  PRR = _BV(PRTWI);
  waitCycles(8000);
  PRR = 0;
  OBSERVE_BIT(TWCR, TWINT);
}

static void setClockPrescaler(uint8_t first, uint8_t second) {
  asm volatile("sts 0x61, %0\nsts 0x61, %1" : : "r"(first), "r"(second) : "memory");
}

static void waitForWatchdog() {
  WDTCSR = _BV(WDIF) | _BV(WDIE);
  loop_until_bit_is_set(WDTCSR, WDIF);
}

static uint16_t countsInWatchdogPeriod() {
  waitForWatchdog();
  TCNT1 = 0;
  waitForWatchdog();
  return TCNT1;
}

RULE(divideClock) {
  TCCR1B = BY_64;
  setWatchdog(_BV(WDIE));
  const uint16_t fast = countsInWatchdogPeriod();
  setClockPrescaler(_BV(CLKPCE), 2);
  observe(CLKPR);
  observe(1000L * countsInWatchdogPeriod() / fast);
  setClockPrescaler(_BV(CLKPCE), 0);
}

RULE(clockPrescalerIsGuarded) {
  CLKPR = 1;
  observe(CLKPR);
  setClockPrescaler(_BV(CLKPCE) | 1, 1);
  observe(CLKPR);
  CLKPR = _BV(CLKPCE);
  waitCycles(8);
  CLKPR = 1;
  observe(CLKPR);
  setClockPrescaler(_BV(CLKPCE), 0);
}
