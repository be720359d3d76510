#include <Rules.h>

static volatile uint8_t int0Calls, int0Status;
static volatile bool nest;

ISR(INT0_vect) {
  int0Status = SREG;
  if (++int0Calls == 5) EIMSK = 0;
}

ISR(TIMER2_COMPA_vect) {
  if (nest) allowInterrupts();
  observe(1);
}

ISR(TIMER2_OVF_vect) { observe(2); }
ISR(TIMER0_COMPA_vect) { observe(3); }
ISR(PCINT0_vect) { observe(PCIFR); }
ISR(TIMER2_COMPB_vect, ISR_NAKED) { reti(); }

// GPIOR0 is where the main program counts its instructions.
ISR(INT1_vect) {
  observe(GPIOR0);
  if (observedCount == argument[0]) EIMSK = 0;
}

static void raiseTimerFlags() {
  TCCR0B = TCCR2B = 1;
  waitCycles(600);
  TCCR0B = TCCR2B = 0;
}

static void senseInt0(uint8_t sense) {
  Int0::drive(false);
  EICRA = sense;
  EIFR = 0xff;
}

RULE(flagThenEnable) {
  senseInt0(3);
  sei();
  Int0::pulse();
  observe(int0Calls);
  EIMSK = _BV(INT0);
  allowInterrupts();
  observe(int0Calls);
}

RULE(timerFlagThenEnable) {
  raiseTimerFlags();
  sei();
  TIMSK2 = _BV(TOIE2);
  allowInterrupts();
  observe(TIFR2);
}

RULE(threeEdgesWhileDisabled) {
  senseInt0(3);
  EIMSK = _BV(INT0);
  for (uint8_t i = 0; i < 3; i++) Int0::pulse();
  allowInterrupts();
  observe(int0Calls);
}

RULE(withdrawRequest) {
  senseInt0(3);
  EIMSK = _BV(INT0);
  Int0::pulse();
  if (argument[0])
    EIMSK = 0;
  else
    EIFR = _BV(INTF0);
  allowInterrupts();
  observe(int0Calls);
  OBSERVE_BIT(EIFR, INTF0);
}

RULE(writeFlags) {
  raiseTimerFlags();
  TIFR2 = 0;
  observe(TIFR2);
  TIFR2 = _BV(OCF2A);
  observe(TIFR2);
  TIFR2 = _BV(OCF2A);
  observe(TIFR2);
}

RULE(priority) {
  nest = argument[0];
  raiseTimerFlags();
  TIMSK0 = _BV(OCIE0A);
  TIMSK2 = _BV(TOIE2) | _BV(OCIE2A);
  allowInterrupts();
}

RULE(globalEnableInHandler) {
  senseInt0(3);
  EIMSK = _BV(INT0);
  sei();
  Int0::pulse();
  OBSERVE_BIT(int0Status, SREG_I);
  OBSERVE_BIT(SREG, SREG_I);
}

RULE(instructionsBetweenHandlers) {
  GPIOR0 = 0;
  Int1::drive(false);
  EIMSK = _BV(INT1);
  asm volatile("sei\nout 0x1e, %0\nout 0x1e, %1\nout 0x1e, %2\nout 0x1e, %3\ncli"
               :
               : "r"(uint8_t(1)), "r"(uint8_t(2)), "r"(uint8_t(3)), "r"(uint8_t(4))
               : "memory");
}

RULE(seiThenCli) {
  senseInt0(3);
  EIMSK = _BV(INT0);
  Int0::pulse();
  asm volatile("sei\ncli\nnop\nnop" ::: "memory");
  observe(int0Calls);
}

RULE(responseTime) {
  TCCR1B = _BV(CS10);
  raiseTimerFlags();
  OBSERVE_CYCLES("sei\nnop\nnop\nnop\ncli");
  TIMSK2 = _BV(OCIE2B);
  OBSERVE_CYCLES("sei\nnop\nnop\nnop\ncli");
  // The linker may have shortened the vector's JMP to an RJMP, which takes a cycle less.
  const bool shortened = pgm_read_word(TIMER2_COMPB_vect_num * 4) >> 12 == 0xc;
  observed[1] += shortened;
}

RULE(vectorSelectIsGuarded) {
  MCUCR = _BV(IVSEL);
  observe(MCUCR);
  MCUCR = _BV(IVCE);
  waitCycles(8);
  observe(MCUCR);
  MCUCR = _BV(IVSEL);
  observe(MCUCR);
}

RULE(edges) {
  Int1::drive(false);
  senseInt0(argument[0]);
  for (int8_t level = 1; level >= 0; level--) {
    Int0::drive(level);
    Int1::drive(level);
    observe(EIFR & 3);
    EIFR = 0xff;
  }
}

RULE(lowLevel) {
  senseInt0(0);
  EIMSK = _BV(INT0);
  OBSERVE_BIT(EIFR, INTF0);
  allowInterrupts();
  observe(int0Calls);
}

RULE(lowLevelThatEnds) {
  senseInt0(0);
  EIMSK = _BV(INT0);
  Int0::drive(true);
  allowInterrupts();
  observe(int0Calls);
}

static void observePinChanges() {
  observe(PCIFR);
  PCIFR = 0xff;
}

RULE(pinChangeMask) {
  Pin<B, 1>::drive(false);
  Pin<B, 2>::drive(false);
  PCMSK0 = _BV(1);
  Pin<B, 2>::pulse();
  observePinChanges();
  Pin<B, 1>::drive(true);
  observePinChanges();
  Pin<B, 1>::drive(false);
  observePinChanges();
}

RULE(pinChangeHandler) {
  Pin<B, 1>::drive(false);
  PCMSK0 = _BV(1);
  Pin<B, 1>::drive(true);
  allowInterrupts();
  observe(PCIFR);
  PCICR = _BV(PCIE0);
  allowInterrupts();
}

RULE(pinChangeBanks) {
  Pin<C, 0>::drive(false);
  Pin<D, 7>::drive(false);
  PCMSK1 = _BV(0);
  PCMSK2 = _BV(7);
  Pin<C, 0>::drive(true);
  observePinChanges();
  Pin<D, 7>::drive(true);
  observePinChanges();
}

RULE(pinChangeByTimer) {
  Oc1a::drive(false);
  PCMSK0 = _BV(Oc1a::number);
  TCCR1A = _BV(COM1A0);
  OCR1A = 200;
  PCIFR = 0xff;
  TCCR1B = _BV(CS10);
  waitCycles(400);
  observePinChanges();
}
