// Watches bits leave the chip, by reading its own pins.
#pragma once
#include "Rules.h"

// The data is read well after each edge, where it is steady, so which edge changes it can be told as well.
template <class Clock, class Data> void observeShifting(volatile uint8_t &data, uint8_t value) {
  waitCycles(16);
  const bool idle = Clock::read();
  uint8_t afterLeading = 0, afterTrailing = 0;
  data = value;
  for (uint8_t i = 0; i < 8; i++) {
    Clock::waitFor(!idle);
    waitCycles(12);
    afterLeading = afterLeading << 1 | Data::read();
    Clock::waitFor(idle);
    waitCycles(12);
    afterTrailing = afterTrailing << 1 | Data::read();
  }
  observe(idle);
  observe(afterLeading);
  observe(afterTrailing >> 1);
}

// The first bit on the line is the lowest of the result. Timer 1 must run at clk/1.
template <class Line> uint16_t sampleFrame(uint16_t bitCycles, uint8_t bits) {
  Line::waitFor(false);
  uint16_t due = TCNT1 + bitCycles / 2, frame = 0;
  for (uint8_t i = 0; i < bits; i++, due += bitCycles) {
    while (int16_t(TCNT1 - due) < 0) {
    }
    frame |= uint16_t(Line::read()) << i;
  }
  return frame;
}
