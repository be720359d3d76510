// External interrupts. A handler runs when the sketch next lets time pass.
#include "../core/wiring.h"
#include "chip.h"

#define INTERRUPT_COUNT 8

static struct {
  void (*handler)(void);
  int mode;
  bool level, pending;
} sources[INTERRUPT_COUNT];

static bool enabled = true;
static uint8_t attached;

void native_interrupts_note_level(int number, bool level) {
  if (number < 0) return;
  int mode = sources[number].mode;
  sources[number].level = level;
  sources[number].pending |= mode == CHANGE || mode == (level ? RISING : FALLING);
}

bool native_interrupts_run(void) {
  bool ran = false;
  for (int number = 0; enabled && attached >> number; number++) {
    bool held = sources[number].mode == LOW && !sources[number].level;
    if (!sources[number].handler || !(sources[number].pending || held)) continue;
    sources[number].pending = false;
    enabled = false;
    native_advance(NATIVE_CALL_COST);
    sources[number].handler();
    enabled = ran = true;
  }
  return ran;
}

void attachInterrupt(uint8_t number, void (*handler)(void), int mode) {
  native_advance(NATIVE_CALL_COST);
  if (number >= INTERRUPT_COUNT) return;
  sources[number].handler = handler;
  sources[number].mode = mode;
  sources[number].pending = false;
  attached |= 1u << number;
}

void detachInterrupt(uint8_t number) { attachInterrupt(number, NULL, LOW); }

void noInterrupts(void) { enabled = false; }

void interrupts(void) {
  enabled = true;
  native_advance(NATIVE_CALL_COST);
}
