#include "../core/wiring.h"
#include "chip.h"

static uint64_t elapsed(uint64_t units_per_second) {
  native_advance(NATIVE_CALL_COST);
  return (native_now - native_started_at) * units_per_second / native_device.clock_hz;
}

unsigned long millis(void) { return elapsed(1000); }
unsigned long micros(void) { return elapsed(1000000); }

// The arguments are cut to their width on an AVR, so that delay(-1) is as long here as there.
void delay(unsigned long ms) {
  native_advance(NATIVE_CALL_COST + (uint64_t)(uint32_t)ms * native_device.clock_hz / 1000);
}

void delayMicroseconds(unsigned int us) {
  native_advance(NATIVE_CALL_COST + (uint64_t)(uint16_t)us * native_device.clock_hz / 1000000);
}

__attribute__((weak)) void yield(void) { native_advance(NATIVE_CALL_COST); }
