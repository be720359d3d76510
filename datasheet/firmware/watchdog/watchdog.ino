#include <Rules.h>
#include <avr/wdt.h>

#define KEPT __attribute__((section(".noinit")))
static volatile uint8_t resetFlags KEPT, controlAtReset KEPT, controlWithFlagSet KEPT, calls KEPT,
    controlInHandler KEPT;

// After its reset the watchdog is still running, so this comes before all else.
__attribute__((naked, used, section(".init3"))) static void stopWatchdog() {
  resetFlags = MCUSR;
  controlAtReset = WDTCSR;
  wdt_disable();
  controlWithFlagSet = WDTCSR;
  MCUSR = 0;
  wdt_disable();
}

ISR(WDT_vect) {
  calls++;
  controlInHandler = WDTCSR;
}

RULE(periodic) {
  calls = 0;
  setWatchdog(_BV(WDIE));
  sei();
  _delay_ms(170);
  observe(calls);
  observe(controlInHandler);
}

RULE(timeouts) {
  TCCR1B = _BV(CS12) | _BV(CS10);
  for (uint8_t select = argument[0]; select <= argument[1]; select++) {
    setWatchdog(_BV(WDIE) | (select & 8 ? _BV(WDP3) : 0) | (select & 7));
    TCNT1 = 0;
    TIFR1 = _BV(TOV1);
    sleepIn(0);
    observe((TCNT1 + (TIFR1 & _BV(TOV1) ? 65536L : 0)) * 1024 / (F_CPU / 1000));
  }
}

RULE(feed) {
  setWatchdog(_BV(WDIE));
  for (uint8_t i = 0; i < 10; i++) {
    _delay_ms(8);
    wdt_reset();
  }
  OBSERVE_BIT(WDTCSR, WDIF);
}

RULE(flag) {
  setWatchdog(_BV(WDIE));
  _delay_ms(24);
  OBSERVE_BIT(WDTCSR, WDIF);
  WDTCSR = _BV(WDIE);
  OBSERVE_BIT(WDTCSR, WDIF);
  WDTCSR = _BV(WDIF) | _BV(WDIE);
  OBSERVE_BIT(WDTCSR, WDIF);
}

RULE(changeWithoutSequence) {
  setWatchdog(_BV(WDE) | _BV(WDP2));
  waitCycles(8);
  WDTCSR = _BV(WDP0);
  observe(WDTCSR);
  setWatchdog(0);
  waitCycles(8);
  observe(WDTCSR);
}

RULE(changeTooLate) {
  setWatchdog(_BV(WDE) | _BV(WDP2));
  waitCycles(8);
  WDTCSR |= _BV(WDCE) | _BV(WDE);
  waitCycles(8);
  OBSERVE_BIT(WDTCSR, WDCE);
  WDTCSR = 0;
  OBSERVE_BIT(WDTCSR, WDE);
  setWatchdog(0);
}

RULE(starve) {
  calls = 0;
  GPIOR1 = 0x55;
  Adc0::drive(true);
  setWatchdog(argument[0]);
  if (argument[1]) sei();
  for (;;) {
  }
}

RULE(handlerBeforeReset) {
  observe(calls);
  if (calls) observe(controlInHandler);
}

RULE(flagAfterReset) { observe(resetFlags); }

RULE(enableAfterReset) {
  OBSERVE_BIT(controlAtReset, WDE);
  OBSERVE_BIT(controlWithFlagSet, WDE);
  OBSERVE_BIT(WDTCSR, WDE);
}

RULE(registersAfterReset) {
  observe(GPIOR1);
  observe(*portModeRegister(digitalPinToPort(A0)));
}
