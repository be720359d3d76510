// Runs the RULE that a line on Serial names, and prints the numbers that it observed.
// A rule starts with interrupts off, and with the timers and the ADC as a reset leaves them.
#pragma once
#include "Pins.h"
#include <Arduino.h>

#ifndef CONSOLE_BAUD
#define CONSOLE_BAUD 115200
#endif

struct Rule;
static const Rule *lastRule;

struct Rule {
  const char *name;
  void (*run)();
  const Rule *previous;
  Rule(const char *name, void (*run)()) : name(name), run(run), previous(lastRule) { lastRule = this; }
};

#define RULE(name)                                                                                                     \
  static void name();                                                                                                  \
  static const char name##Name[] PROGMEM = #name;                                                                      \
  static const Rule name##Rule(name##Name, name);                                                                      \
  static void name()

static uint16_t argument[8];
static volatile long observed[32];
static volatile uint8_t observedCount;

inline void observe(long value) {
  if (observedCount < sizeof observed / sizeof *observed) observed[observedCount++] = value;
}

#define OBSERVE_BIT(value, bit) observe(((value) >> (bit)) & 1)

// In assembly, so that the compiler cannot move anything between the two reads. Timer 1 must run at clk/1.
#define OBSERVE_CYCLES(code)                                                                                           \
  do {                                                                                                                 \
    uint8_t before, after;                                                                                             \
    asm volatile("lds %0, 0x84\n" code "\nlds %1, 0x84"                                                                \
                 : "=&r"(before), "=&r"(after)                                                                         \
                 :                                                                                                     \
                 : "r24", "r25", "r30", "r31", "memory");                                                              \
    observe(uint8_t(after - before - 2));                                                                              \
  } while (0)

inline void allowInterrupts() {
  sei();
  waitCycles(1000);
  cli();
}

inline void setWatchdog(uint8_t control) {
  asm volatile("wdr\nsts 0x60, %0\nsts 0x60, %1" : : "r"(uint8_t(_BV(WDCE) | _BV(WDE))), "r"(control) : "memory");
}

inline void sleepIn(uint8_t mode) {
  SMCR = mode << SM0 | _BV(SE);
  asm volatile("sei\nsleep\nnop\ncli" ::: "memory");
}

// Returns once the scenario has called proceed().
inline void waitForScenario() {
  static bool level;
  Proceed::waitFor(level = !level);
}

static void undoArduinoInit() {
  TIMSK0 = ADCSRA = 0;
  TCCR0B = TCCR1B = TCCR2B = 0;
  TCCR0A = TCCR1A = TCCR2A = 0;
  TCNT1 = 0;
  TCNT0 = TCNT2 = 0;
  TIFR0 = TIFR1 = TIFR2 = 0xff;
#ifdef __AVR_ATmega2560__
  TCCR3B = TCCR4B = TCCR5B = 0;
  TCCR3A = TCCR4A = TCCR5A = 0;
  TCNT3 = TCNT4 = TCNT5 = 0;
#endif
}

static const Rule *readCommand() {
  char line[64];
  uint8_t length = 0;
  for (int c; (c = Serial.read()) != '\n';)
    if (c >= 0 && length < sizeof line - 1) line[length++] = c;
  line[length] = 0;
  const char *name = strtok(line, " ");
  for (uint16_t &value : argument) {
    const char *word = strtok(nullptr, " ");
    value = word ? strtoul(word, nullptr, 0) : 0;
  }
  const Rule *rule = name ? lastRule : nullptr;
  while (rule && strcmp_P(name, rule->name)) rule = rule->previous;
  return rule;
}

void setup() {
  undoArduinoInit();
  Serial.begin(CONSOLE_BAUD);
  Serial.println(F(CHIP " ready"));
}

void loop() {
  const Rule *rule = readCommand();
  Serial.println(rule ? F("started") : F("no such rule"));
  if (!rule) return;
  Serial.flush();
  cli();
  rule->run();
  cli();
  UCSR0B = _BV(RXEN0) | _BV(TXEN0);
  Serial.begin(CONSOLE_BAUD);
  Serial.print(F("\nobserved"));
  for (uint8_t i = 0; i < observedCount; i++) {
    Serial.print(' ');
    Serial.print(observed[i]);
  }
  Serial.println();
  Serial.flush();
  // The rule may have left interrupts pending, so the next one needs a reset.
  for (;;) {
  }
}
