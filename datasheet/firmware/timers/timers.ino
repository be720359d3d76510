// Timers 0, 1 and 2 are moved one timer clock at a time, so that every count and level can be seen.
// The arguments of every rule begin: timer, waveform generation mode, TOP, OCRnB.
#include <Rules.h>
#include <util/delay_basic.h>

static const uint16_t &timer = argument[0], &mode = argument[1], &top = argument[2], &compare = argument[3];

#define OF_TIMER(zero, one, two) (timer == 0 ? zero : timer == 1 ? one : two)
#define CONTROL_A OF_TIMER(TCCR0A, TCCR1A, TCCR2A)
#define CONTROL_B OF_TIMER(TCCR0B, TCCR1B, TCCR2B)
#define FLAGS OF_TIMER(TIFR0, TIFR1, TIFR2)
#define COUNT OF_TIMER(TCNT0, TCNT1, TCNT2)
#define LEVEL_A OF_TIMER(Oc0a::read(), Oc1a::read(), Oc2a::read())
#define LEVEL_B OF_TIMER(Oc0b::read(), Oc1b::read(), Oc2b::read())

enum Output { TOGGLE = 1, CLEAR = 2, SET = 3 };

static void setCount(uint16_t value) { OF_TIMER((TCNT0 = value), (TCNT1 = value), (TCNT2 = value)); }
static void setCompareA(uint16_t value) { OF_TIMER((OCR0A = value), (OCR1A = value), (OCR2A = value)); }
static void setCompareB(uint16_t value) { OF_TIMER((OCR0B = value), (OCR1B = value), (OCR2B = value)); }

static void connect(uint8_t a, uint8_t b) {
  CONTROL_A = (CONTROL_A & 3) | a << COM0A0 | b << COM0B0;
  OF_TIMER(Oc0a::output(), Oc1a::output(), Oc2a::output());
  OF_TIMER(Oc0b::output(), Oc1b::output(), Oc2b::output());
  waitCycles(4);
}

static void forceB() {
  OF_TIMER(TCCR0B, TCCR1C, TCCR2B) |= _BV(FOC0B);
  waitCycles(4);
}

static void configure() {
  const bool topIsIcr = timer == 1 && mode >= 8 && mode % 2 == 0;
  OF_TIMER(T0::drive(false), T1::drive(false), void());
  setCompareA(topIsIcr ? 0xffff : top);
  setCompareB(compare);
  CONTROL_A = mode & 3;
  CONTROL_B = (mode >> 2) << WGM12 | (timer == 2 ? 0 : 7);
  if (topIsIcr) ICR1 = top;
}

static void tick(uint16_t times = 1) {
  while (times--) {
    if (timer == 0) T0::pulse();
    if (timer == 1) T1::pulse();
    if (timer != 2) continue;
    // Timer 2 has no clock pin, so it gets one and a half periods of a prescaler that was just reset.
    const uint8_t stopped = TCCR2B;
    GTCCR = _BV(PSRASY);
    TCCR2B = stopped | _BV(CS22);
    waitCycles(96);
    TCCR2B = stopped;
  }
}

static uint8_t takeFlags() {
  // Channel C of an ATmega2560 is not under test here.
  const uint8_t flags = FLAGS & ~0x08;
  FLAGS = flags;
  return flags;
}

static uint16_t ticksUntil(uint8_t flag) {
  uint16_t ticks = 0;
  takeFlags();
  while (!(takeFlags() & _BV(flag)) && ticks < 3000) {
    tick();
    ticks++;
  }
  return ticks;
}

RULE(counts) {
  configure();
  setCount(argument[4]);
  for (uint8_t i = 0; i < 8; i++) {
    tick();
    observe(COUNT);
  }
}

RULE(waveform) {
  const uint16_t period = argument[5];
  configure();
  connect(0, argument[4]);
  tick(2 * period);
  takeFlags();
  uint16_t high = 0, overflows = 0;
  for (uint16_t i = 0; i < 2 * period; i++) {
    tick();
    high += LEVEL_B;
    overflows += takeFlags() & _BV(TOV0);
  }
  observe(high);
  observe(overflows);
  ticksUntil(TOV0);
  observe(ticksUntil(TOV0));
}

RULE(toggleA) {
  configure();
  // Not 0, since the write would block the match with a TOP of 0.
  setCount(0xffff);
  connect(TOGGLE, 0);
  tick(24);
  uint8_t edges = 0;
  for (uint8_t i = 0; i < 24; i++) {
    const bool before = LEVEL_A;
    tick();
    edges += LEVEL_A != before;
  }
  observe(edges);
}

RULE(countAtFlag) {
  configure();
  tick(2);
  for (uint8_t i = 0; i < 2; i++) {
    ticksUntil(argument[4]);
    observe(COUNT);
  }
}

RULE(flagsInClearOnMatch) {
  configure();
  tick(3 * top);
  observe(takeFlags());
}

RULE(rewriteCompare) {
  configure();
  tick(8);
  setCompareB(12);
  observe(OF_TIMER(OCR0B, OCR1B, OCR2B));
  observe(ticksUntil(OCF0B));
}

RULE(blockedMatch) {
  configure();
  for (uint8_t below = 0; below < 2; below++) {
    setCount(compare - below);
    takeFlags();
    tick(3);
    OBSERVE_BIT(takeFlags(), OCF0B);
  }
}

RULE(force) {
  configure();
  tick(3);
  takeFlags();
  const uint8_t actions[] = {SET, CLEAR, TOGGLE, TOGGLE};
  for (uint8_t action : actions) {
    connect(0, action);
    forceB();
    observe(LEVEL_B);
  }
  observe(takeFlags());
  observe(COUNT);
  OBSERVE_BIT(OF_TIMER(TCCR0B, TCCR1C, TCCR2B), FOC0B);
}

RULE(disconnect) {
  configure();
  connect(0, SET);
  tick(compare + 2);
  observe(LEVEL_B);
  connect(0, 0);
  observe(LEVEL_B);
  connect(0, CLEAR);
  observe(LEVEL_B);
}

RULE(stopped) {
  configure();
  tick(5);
  CONTROL_B = 0;
  waitCycles(3000);
  observe(COUNT);
  setCount(100);
  waitCycles(3000);
  observe(COUNT);
  configure();
  tick(2);
  observe(COUNT);
}

RULE(divisors) {
  volatile uint8_t &control = CONTROL_B;
  for (uint8_t select = 1; select < 8 && argument[select]; select++) {
    const uint16_t loops = 25 * argument[select];
    setCount(0);
    control = select;
    _delay_loop_2(loops);
    control = 0;
    observe(COUNT);
  }
}
