// A timer's counter, compare units and waveform generator, which know of nothing but ticks of the timer's clock.
#ifndef COUNTER_H
#define COUNTER_H

#include "models.h"

typedef struct {
  enum { NORMAL, CTC, FAST_PWM, PHASE_CORRECT, PHASE_AND_FREQUENCY_CORRECT } waveform;
  enum { TOP_IS_FIXED, TOP_IS_OCRA, TOP_IS_ICR } top_source;
  uint16_t fixed_top;
  bool is_reserved;
} counter_mode_t;

typedef struct {
  // In the PWM modes the processor reaches only the buffer.
  uint16_t ocr, buffer;
  // COMnx1:0.
  uint8_t output_mode;
  // OCnx, which keeps its state whether or not it reaches the pin.
  bool level;
} compare_unit_t;

typedef struct {
  const counter_mode_t *mode;
  uint16_t max, count, icr;
  bool counts_down;
  // After a write to TCNTn, for one tick.
  bool matches_blocked;
  unsigned unit_count;
  compare_unit_t units[MOST_COMPARE_UNITS];
} counter_t;

// `wgm` is WGMn2:0 or WGMn3:0.
void counter_set_mode(counter_t *counter, unsigned wgm);
void counter_write_ocr(counter_t *counter, unsigned unit, uint16_t value);
// FOCnx.
void counter_force_compare(counter_t *counter, unsigned unit);
bool counter_drives_pin(const counter_t *counter, unsigned unit);
// How many ticks it is to the next one that may set a flag or change an output.
uint32_t counter_ticks_to_event(const counter_t *counter);
// Returns the flags of TIFRn that these ticks set.
uint8_t counter_advance(counter_t *counter, uint64_t ticks);

#endif
