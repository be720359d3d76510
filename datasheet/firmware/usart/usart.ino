// The console's own USART is under test, so every mode keeps to its rate. The scenario ignores what else it prints.
#define CONSOLE_BAUD 9600
#include <Rules.h>
#include <Shifting.h>

const uint16_t BIT = 1664;
const uint8_t ERRORS = _BV(FE0) | _BV(DOR0) | _BV(UPE0), EIGHT_BITS = 0x06;

#ifdef __AVR_ATmega2560__
ISR(USART0_TX_vect) { observe(UCSR0A & _BV(TXC0)); }
#else
ISR(USART_TX_vect) { observe(UCSR0A & _BV(TXC0)); }
#endif

// Arguments: UCSR0C, and what else UCSR0B and UCSR0A are to have.
static void configure(uint8_t format = argument[0]) {
  const bool clocked = format & _BV(UMSEL00);
  UCSR0A = _BV(TXC0) | argument[2];
  UCSR0C = format;
  UCSR0B = _BV(RXEN0) | _BV(TXEN0) | argument[1];
  UBRR0 = BIT / (clocked ? 2 : argument[2] & _BV(U2X0) ? 8 : 16) - 1;
  TCCR1B = _BV(CS10);
}

static void waitUntil(uint8_t flag) { loop_until_bit_is_set(UCSR0A, flag); }

static void send(uint8_t value) {
  waitUntil(UDRE0);
  UDR0 = value;
}

// Lets the host's receiver find the line idle before the results come.
static void drain() { waitCycles(30UL * BIT); }

static void observeReceived() {
  while (UCSR0A & _BV(RXC0)) {
    observe(UCSR0A & ERRORS);
    const uint16_t ninth = UCSR0B & _BV(UCSZ02) && UCSR0B & _BV(RXB80) ? 0x100 : 0;
    observe(ninth | UDR0);
  }
}

// The second frame shows where the first one ends.
RULE(frame) {
  configure();
  send(argument[3]);
  Txd::waitFor(false);
  send(0);
  observe(sampleFrame<Txd>(BIT, argument[4]));
  drain();
}

RULE(bitTime) {
  configure();
  send(0);
  Txd::waitFor(false);
  const uint16_t start = TCNT1;
  Txd::waitFor(true);
  observe(TCNT1 - start);
  drain();
}

RULE(sendOnCue) {
  configure(EIGHT_BITS);
  waitForScenario();
  send(argument[0]);
  drain();
}

RULE(transmitFlags) {
  configure(EIGHT_BITS);
  send('a');
  Txd::waitFor(false);
  TCNT1 = 0;
  send('b');
  observe(UCSR0A & (_BV(UDRE0) | _BV(TXC0)));
  waitUntil(UDRE0);
  observe((TCNT1 + BIT / 2) / BIT);
  OBSERVE_BIT(UCSR0A, TXC0);
  waitUntil(TXC0);
  observe((TCNT1 + BIT / 2) / BIT);
}

RULE(clearComplete) {
  configure(EIGHT_BITS);
  send('a');
  waitUntil(TXC0);
  UCSR0A = 0;
  OBSERVE_BIT(UCSR0A, TXC0);
  UCSR0A = _BV(TXC0);
  OBSERVE_BIT(UCSR0A, TXC0);
}

RULE(completeInterrupt) {
  configure(EIGHT_BITS);
  send('a');
  waitUntil(TXC0);
  UCSR0B |= _BV(TXCIE0);
  allowInterrupts();
  UCSR0B &= ~_BV(TXCIE0);
}

RULE(disableTransmitter) {
  configure(EIGHT_BITS);
  Txd::drive(false);
  observe(Txd::read());
  send(0x55);
  Txd::waitFor(false);
  UCSR0B = 0;
  observe(sampleFrame<Txd>(BIT, 10));
  waitCycles(3 * BIT);
  observe(Txd::read());
  Txd::pullUp();
  drain();
}

static void waitForHost() {
  waitUntil(RXC0);
  _delay_ms(20);
}

RULE(receive) {
  configure();
  waitForHost();
  observeReceived();
}

RULE(overrun) {
  configure(EIGHT_BITS);
  waitForHost();
  uint8_t errors = 0, values[8], count = 0;
  while (UCSR0A & _BV(RXC0) && count < sizeof values) {
    errors |= UCSR0A & ERRORS;
    values[count++] = UDR0;
    waitCycles(BIT);
  }
  observe(count);
  observe(values[0]);
  observe(values[1]);
  observe(errors);
}

RULE(disableReceiver) {
  configure(EIGHT_BITS);
  waitForHost();
  UCSR0B &= ~_BV(RXEN0);
  UCSR0B |= _BV(RXEN0);
  OBSERVE_BIT(UCSR0A, RXC0);
}

RULE(receiveFromPin) {
  configure();
  waitForScenario();
  observeReceived();
}

RULE(synchronousMaster) {
  Xck::output();
  configure();
  Xck::waitFor(false);
  Xck::waitFor(true);
  const uint16_t start = TCNT1;
  Xck::waitFor(false);
  Xck::waitFor(true);
  observe(TCNT1 - start);
  send(0x0f);
  Txd::waitFor(false);
  waitCycles(BIT / 4);
  observe(Xck::read());
  drain();
}

RULE(synchronousSlave) {
  configure();
  send(argument[3]);
  waitForScenario();
  observeReceived();
  drain();
}

static void beSpiMaster() {
  UCSR0B = 0;
  UBRR0 = 0;
  Xck::output();
  configure();
}

RULE(spiMaster) {
  beSpiMaster();
  observeShifting<Xck, Txd>(UDR0, 0xb4);
  drain();
}

RULE(spiMasterReceives) {
  beSpiMaster();
  send(0);
  TCNT1 = 0;
  waitUntil(RXC0);
  observe((TCNT1 + BIT / 4) / BIT);
  observe(UDR0);
  drain();
}
