#include "../chip.h"

uint64_t clock_ticks(const chip_t *chip, const chip_clock_t *clock) {
  cycle_t elapsed = chip->now - clock->since;
  if (clock->period == CLOCK_PERIOD(1)) return clock->ticks_before + elapsed;
  return clock->ticks_before + (clock_is_running(clock) ? CLOCK_PERIOD(elapsed) / clock->period : 0);
}

static cycle_t time_of(const chip_clock_t *clock, uint64_t tick) {
  if (!clock_is_running(clock)) return NEVER;
  uint64_t ticks = tick > clock->ticks_before ? tick - clock->ticks_before : 0;
  return clock->since + ((ticks * clock->period + CLOCK_PERIOD(1) - 1) >> CLOCK_FRACTION_BITS);
}

void alarm_cancel(chip_t *chip, alarm_t *alarm) {
  if (!alarm->is_set) return;
  alarm_t **link = &chip->alarms;
  while (*link != alarm) link = &(*link)->next;
  *link = alarm->next;
  alarm->is_set = false;
}

void alarm_set_at(chip_t *chip, alarm_t *alarm, uint64_t tick) {
  alarm_cancel(chip, alarm);
  alarm->is_set = true;
  alarm->tick = tick;
  alarm->due = time_of(alarm->clock, tick);
  alarm_t **link = &chip->alarms;
  while (*link && (*link)->due <= alarm->due) link = &(*link)->next;
  alarm->next = *link;
  *link = alarm;
  if (link == &chip->alarms) cpu_yield(&chip->cpu);
}

void alarm_set_after(chip_t *chip, alarm_t *alarm, uint64_t ticks) {
  alarm_set_at(chip, alarm, clock_ticks(chip, alarm->clock) + ticks);
}

void clock_set_period(chip_t *chip, chip_clock_t *clock, uint64_t period) {
  if (period == clock->period) return;
  *clock = (chip_clock_t){period, chip->now, clock_ticks(chip, clock)};
  for (alarm_t *alarm = chip->alarms; alarm;) {
    if (alarm->clock != clock || alarm->due == time_of(clock, alarm->tick)) {
      alarm = alarm->next;
      continue;
    }
    alarm_set_at(chip, alarm, alarm->tick);
    alarm = chip->alarms;
  }
}

void clocks_ring_next(chip_t *chip) {
  alarm_t *alarm = chip->alarms;
  chip->alarms = alarm->next;
  alarm->is_set = false;
  chip->now = greatest(chip->now, alarm->due);
  alarm->ring(alarm->context);
}

void clocks_advance(chip_t *chip, cycle_t time) {
  while (next_alarm(chip) <= time) clocks_ring_next(chip);
  chip->now = greatest(chip->now, time);
}
