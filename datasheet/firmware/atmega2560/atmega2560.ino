#include <Rules.h>
#include <Shifting.h>

// These lie beyond the first 128 KB, which a 16-bit word address cannot reach.
asm(".pushsection .fini1, \"ax\", @progbits\n"
    ".global farByte, farFunction\n"
    ".fill 0x10000, 2, 0\n"
    "farByte: .byte 0x5a, 0\n"
    "farFunction: ldi r24, 42\n"
    "ret\n"
    ".popsection");

// The 16-bit timers have one layout.
struct Timer {
  uint8_t controlA, controlB, controlC, reserved;
  uint16_t count, capture, compareA, compareB, compareC;
};

struct Usart {
  uint8_t controlA, controlB, controlC, reserved, rateLow, rateHigh, data;
};

ISR(INT2_vect) { observe(2); }
ISR(TIMER3_COMPC_vect) { observe(3); }
ISR(TIMER4_COMPC_vect) { observe(4); }
ISR(TIMER5_COMPC_vect) { observe(5); }
ISR(TIMER1_COMPC_vect) { observe(1); }

ISR(INT4_vect) {
  observe(4);
  EIMSK = 0;
}

RULE(readFar) {
  uint8_t value;
  asm volatile("ldi r30, hh8(farByte)\nout 0x3b, r30\nldi r30, lo8(farByte)\nldi r31, hi8(farByte)\nelpm %0, Z"
               : "=r"(value)
               :
               : "r30", "r31");
  observe(value);
}

RULE(readAcrossBoundary) {
  RAMPZ = 0;
  asm volatile("ldi r30, 0xff\nldi r31, 0xff\nelpm r0, Z+" ::: "r30", "r31", "memory");
  observe(RAMPZ);
}

RULE(callFar) {
  TCCR1B = _BV(CS10);
  OBSERVE_CYCLES(
      "ldi r30, pm_hh8(farFunction)\nout 0x3c, r30\nldi r30, pm_lo8(farFunction)\nldi r31, pm_hi8(farFunction)\n"
      "eicall\nout 0x3c, r1\nout 0x1e, r24");
  observe(GPIOR0);
}

template <class Changed> void observeChange(volatile uint8_t &flags) {
  Changed::drive(false);
  flags = 0xff;
  Changed::drive(true);
  observe(flags);
}

RULE(pinChangeBanks) {
  PCMSK0 = _BV(4);
  PCMSK1 = _BV(1) | _BV(7);
  PCMSK2 = _BV(7);
  observeChange<Pin<B, 4>>(PCIFR);
  observeChange<Pin<J, 0>>(PCIFR);
  observeChange<Pin<J, 6>>(PCIFR);
  observeChange<Pin<J, 1>>(PCIFR);
  observeChange<Pin<K, 7>>(PCIFR);
}

RULE(pinChangeOnReceiver) {
  PCMSK1 = _BV(0);
  while (!PCIFR) {
  }
  observe(PCIFR);
}

RULE(externalInterrupts) {
  EICRA = EICRB = 0xff;
  observeChange<Pin<D, 2>>(EIFR);
  observeChange<Pin<D, 3>>(EIFR);
  observeChange<Pin<E, 4>>(EIFR);
  observeChange<Pin<E, 5>>(EIFR);
  observeChange<Pin<E, 6>>(EIFR);
  observeChange<Pin<E, 7>>(EIFR);
}

RULE(wakeByInterrupt) {
  EICRA = _BV(ISC21);
  EIFR = 0xff;
  EIMSK = _BV(argument[0]);
  sleepIn(2);
}

#define TIMER(n) (*reinterpret_cast<volatile Timer *>(&TCCR##n##A))

template <class Output> void observeHighTime() {
  Output::output();
  Output::waitFor(true);
  Output::waitFor(false);
  Output::waitFor(true);
  const uint8_t start = TCNT0;
  Output::waitFor(false);
  observe(uint8_t(TCNT0 - start));
}

template <PinRegister port, uint8_t first> void observeChannels(volatile Timer &timer) {
  TCCR0B = _BV(CS01) | _BV(CS00);
  timer.controlA = _BV(COM1A1) | _BV(COM1B1) | _BV(COM1C1) | _BV(WGM11);
  timer.controlB = _BV(WGM13) | _BV(WGM12);
  timer.capture = 199;
  timer.compareA = 39;
  timer.compareB = 79;
  timer.compareC = 119;
  timer.controlB |= _BV(CS11) | _BV(CS10);
  observeHighTime<Pin<port, first>>();
  observeHighTime<Pin<port, first + 1>>();
  observeHighTime<Pin<port, first + 2>>();
}

RULE(channels1) { observeChannels<B, 5>(TIMER(1)); }
RULE(channels3) { observeChannels<E, 3>(TIMER(3)); }
RULE(channels4) { observeChannels<H, 3>(TIMER(4)); }
RULE(channels5) { observeChannels<L, 3>(TIMER(5)); }

RULE(channelCInterrupts) {
  OCR1C = OCR3C = OCR4C = OCR5C = 100;
  TIMSK1 = TIMSK3 = TIMSK4 = TIMSK5 = _BV(OCIE1C);
  TCCR1B = TCCR3B = TCCR4B = TCCR5B = _BV(CS10);
  waitCycles(200);
  allowInterrupts();
}

template <class Clock, class Capture> void observeCapture(volatile Timer &timer, uint8_t pulses) {
  Clock::drive(false);
  Capture::drive(false);
  timer.controlB = 7;
  while (pulses--) Clock::pulse();
  Capture::pulse();
  observe(timer.capture);
}

RULE(clockAndCapturePins) {
  observeCapture<Pin<E, 6>, Pin<E, 7>>(TIMER(3), 3);
  observeCapture<Pin<H, 7>, Pin<L, 0>>(TIMER(4), 4);
  observeCapture<Pin<L, 2>, Pin<L, 1>>(TIMER(5), 5);
}

RULE(ownTemporary) {
  OCR3AH = 0x12;
  OCR4AH = 0x56;
  OCR3AL = 0x34;
  observe(OCR3A);
}

RULE(modulator) {
  Oc0a::drive(argument[0]);
  for (uint8_t levels = 0; levels < 4; levels++) {
    TCCR0A = _BV(COM0A1) | (levels & 1) << COM0A0;
    TCCR1A = _BV(COM1C1) | (levels >> 1) << COM1C0;
    TCCR0B = _BV(FOC0A);
    TCCR1C = _BV(FOC1C);
    waitCycles(16);
    observe(Oc0a::read());
  }
}

RULE(reduceTimer) {
  PRR1 = _BV(argument[0]);
  TCCR3B = TCCR4B = TCCR5B = _BV(CS11) | _BV(CS10);
  waitCycles(6400);
  PRR1 = 0;
  TCCR3B = TCCR4B = TCCR5B = 0;
  observe(TCNT3);
  observe(TCNT4);
  observe(TCNT5);
}

template <class Line> void observeExchange(volatile uint8_t &controlA) {
  volatile Usart &usart = *reinterpret_cast<volatile Usart *>(&controlA);
  TCCR1B = _BV(CS10);
  usart.rateLow = 103;
  usart.controlB = _BV(TXEN0) | _BV(RXEN0);
  waitCycles(16);
  usart.data = 0xb4;
  observe(sampleFrame<Line>(16 * 104, 10));
  if (!argument[0]) return;
  loop_until_bit_is_set(usart.controlA, RXC0);
  observe(usart.data);
}

RULE(usart1) { observeExchange<Pin<D, 3>>(UCSR1A); }
RULE(usart2) { observeExchange<Pin<H, 1>>(UCSR2A); }
RULE(usart3) { observeExchange<Pin<J, 1>>(UCSR3A); }

static uint16_t convert(uint8_t reference, uint8_t channel) {
  ADMUX = reference << REFS0 | (channel & 0x1f);
  ADCSRB = channel & 0x20 ? _BV(MUX5) : 0;
  for (uint8_t i = 0; i < 2; i++) {
    ADCSRA = _BV(ADEN) | _BV(ADSC) | 7;
    _delay_ms(15);
  }
  return ADC;
}

RULE(upperChannels) {
  DDRF = DDRK = 0xff;
  PORTF = 0x4b;
  PORTK = 0xb4;
  for (uint8_t channel = 0x20; channel < 0x28; channel++) observe(convert(1, channel));
}

RULE(measure) { observe(convert(argument[0], argument[1])); }

RULE(disableUpperInputs) {
  DDRK = PORTK = 0xff;
  DIDR2 = 0x81;
  waitCycles(4);
  observe(PINK);
}

RULE(compareUpperChannel) {
  DDRF = DDRK = PORTF = 0x03;
  PORTK = 0x01;
  ACSR = _BV(ACBG);
  ADCSRB = _BV(ACME) | _BV(MUX5);
  for (uint8_t channel = 0; channel < 2; channel++) {
    ADMUX = channel;
    _delay_us(200);
    OBSERVE_BIT(ACSR, ACO);
  }
}
