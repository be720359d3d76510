#include <Rules.h>

// A step of `master` is one of these, or a byte to send.
enum Step { START = 0x100, STOP, STOP_AND_START, READ_WITH_ACK, READ_WITH_NACK };

static volatile uint8_t calls;

ISR(TWI_vect) {
  if (++calls == 3) TWCR = _BV(TWEN) | _BV(TWEA);
}

static void enable(uint8_t rate, uint8_t prescaler) {
  Sda::pullUp();
  Scl::pullUp();
  TWBR = rate;
  TWSR = prescaler;
  TWCR = _BV(TWEN);
}

static void act(uint8_t control = 0) { TWCR = _BV(TWINT) | _BV(TWEN) | control; }
static void finish() { loop_until_bit_is_set(TWCR, TWINT); }
static uint8_t status() { return TWSR & 0xf8; }

static void start() {
  act(_BV(TWSTA));
  finish();
}

static void runSteps(const uint16_t *step, const uint16_t *end) {
  for (; step < end && *step; step++) {
    switch (*step) {
    case START: act(_BV(TWSTA)); break;
    case STOP: act(_BV(TWSTO)); break;
    case STOP_AND_START: act(_BV(TWSTO) | _BV(TWSTA)); break;
    case READ_WITH_ACK: act(_BV(TWEA)); break;
    case READ_WITH_NACK: act(); break;
    default: TWDR = *step; act();
    }
    if (*step == STOP)
      loop_until_bit_is_clear(TWCR, TWSTO);
    else
      finish();
    observe(status());
    if (*step >= READ_WITH_ACK) observe(TWDR);
  }
}

// So slow that the scenario can follow it, bit by bit.
RULE(slowMaster) {
  enable(255, 2);
  waitForScenario();
  runSteps(argument, argument + 8);
}

RULE(master) {
  enable(152, 0);
  runSteps(argument, argument + 8);
}

RULE(addressOnPins) {
  enable(argument[0], argument[1]);
  start();
  TCCR1B = _BV(CS10);
  TWDR = 0xb4;
  act();
  uint16_t bits = 0, firstEdge = 0, lastEdge = 0;
  for (uint8_t i = 0; i < 9; i++) {
    Scl::waitFor(false);
    Scl::waitFor(true);
    lastEdge = TCNT1;
    if (i == 0) firstEdge = lastEdge;
    bits = bits << 1 | Sda::read();
  }
  observe((lastEdge - firstEdge) / 8);
  observe(bits);
}

static void observeLines() {
  waitCycles(2000);
  observe(Scl::read());
  observe(Sda::read());
}

RULE(linesAtStartAndStop) {
  enable(152, 0);
  start();
  observeLines();
  TWDR = 0xb4;
  act();
  finish();
  observeLines();
  act(_BV(TWSTO));
  observeLines();
  OBSERVE_BIT(TWCR, TWINT);
}

RULE(switchOff) {
  enable(152, 0);
  start();
  TWCR = 0;
  observeLines();
}

RULE(statusWhileBusy) {
  enable(152, 1);
  start();
  observe(TWSR);
  TWDR = 0xb4;
  act();
  waitCycles(2000);
  observe(TWSR);
}

RULE(writeCollision) {
  enable(152, 0);
  TWDR = 0x12;
  OBSERVE_BIT(TWCR, TWWC);
  observe(TWDR);
  start();
  TWDR = 0x34;
  OBSERVE_BIT(TWCR, TWWC);
  observe(TWDR);
}

RULE(interrupt) {
  enable(152, 0);
  start();
  TWCR = _BV(TWEN) | _BV(TWIE);
  allowInterrupts();
  observe(calls);
  OBSERVE_BIT(TWCR, TWINT);
}

// Arguments: TWAR, TWAMR, the number of events before TWEA is cleared, and the byte to send.
static void listen() {
  enable(152, 0);
  TWAR = argument[0];
  TWAMR = argument[1];
  TWCR = _BV(TWEN) | (argument[2] ? _BV(TWEA) : 0);
}

static void serve() {
  for (uint8_t events = 1; !Proceed::read();) {
    if (!(TWCR & _BV(TWINT))) continue;
    const uint8_t code = status();
    observe(code);
    if (code >= 0x80 && code <= 0x98) observe(TWDR);
    if (code == 0xa8 || code == 0xb8) TWDR = argument[3]++;
    act(code == 0 ? _BV(TWSTO) : events++ < argument[2] ? _BV(TWEA) : 0);
  }
}

RULE(slave) {
  listen();
  serve();
}

RULE(slowSlave) {
  listen();
  waitForScenario();
  observe(status());
  act(_BV(TWEA));
}

RULE(sleepingSlave) {
  listen();
  TWCR = _BV(TWEN) | _BV(TWEA) | _BV(TWIE);
  sleepIn(2);
  observe(status());
}
