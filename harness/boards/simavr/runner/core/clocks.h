// Clocks that can be slowed and stopped, and alarms that are due at a tick of one.
//
// A peripheral counts its time on its own clock, so it stands still with that in sleep, and follows CLKPR.
#ifndef CLOCKS_H
#define CLOCKS_H

#include "../base.h"

// A period is in oscillator cycles, with 16 bits of fraction.
#define CLOCK_FRACTION_BITS 16
#define CLOCK_PERIOD(cycles) ((uint64_t)(cycles) << CLOCK_FRACTION_BITS)
#define CLOCK_STOPPED 0

typedef struct {
  uint64_t period;
  // When it got that period, and its count then.
  cycle_t since;
  uint64_t ticks_before;
} chip_clock_t;

typedef struct alarm {
  const chip_clock_t *clock;
  void (*ring)(void *context);
  void *context;

  bool is_set;
  uint64_t tick;
  cycle_t due;
  struct alarm *next;
} alarm_t;

uint64_t clock_ticks(const chip_t *chip, const chip_clock_t *clock);
void clock_set_period(chip_t *chip, chip_clock_t *clock, uint64_t period);

static inline bool clock_is_running(const chip_clock_t *clock) { return clock->period != CLOCK_STOPPED; }

// Alarms of one time ring in the order in which they were set. Setting one again moves it.
void alarm_set_at(chip_t *chip, alarm_t *alarm, uint64_t tick);
void alarm_set_after(chip_t *chip, alarm_t *alarm, uint64_t ticks);
void alarm_cancel(chip_t *chip, alarm_t *alarm);

void clocks_ring_next(chip_t *chip);
// Rings all that is due by `time`, and makes that the present.
void clocks_advance(chip_t *chip, cycle_t time);

#endif
