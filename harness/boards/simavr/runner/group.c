#include "group.h"

#include "chip.h"

#include <stdlib.h>

#define SECOND 1000000000
#define MILLISECOND 1000000
// Chips that are watched at the same time take turns this long, so none gets further past another's event.
#define WATCHED_TURN 4000
// So many events are enough for the host to take at once.
#define MOST_EVENTS 1000
// And after so many cycles of instructions it should hear from a chip, or it might take the emulator for hung.
#define MOST_CYCLES 4000000

void group_add(group_t *group, chip_t *chip, uint64_t start) {
  member_t *members = realloc(group->members, (group->count + 1) * sizeof *members);
  if (!members) fail("out of memory");
  members[group->count++] = (member_t){chip, start};
  group->members = members;
}

// The last cycle that has begun by then.
static cycle_t cycle_at(const member_t *member, uint64_t time) {
  uint64_t elapsed = time > member->start ? time - member->start : 0, hz = member->chip->settings.clock_hz;
  return elapsed / SECOND * hz + elapsed % SECOND * hz / SECOND;
}

static uint64_t time_of(const member_t *member, cycle_t cycle) {
  uint64_t hz = member->chip->settings.clock_hz;
  return cycle == NEVER ? NEVER : member->start + cycle / hz * SECOND + (cycle % hz * SECOND + hz - 1) / hz;
}

static bool is_watched(const member_t *member) {
  return member->chip->line.watched || member->chip->pin_trace.watched_count > 0;
}

// The watched chips go first, since they decide how far the others may run. At a watched event it lowers `end` to
// that, and returns true.
static bool run_watched(const group_t *group, uint64_t *end) {
  const member_t *first = group->members, *last = first + group->count;
  bool stopped = false;
  uint64_t reached = group->now;
  do {
    unsigned watched = 0;
    uint64_t quiet_until = *end;
    for (const member_t *member = first; member < last; member++) {
      if (!is_watched(member)) continue;
      watched++;
      quiet_until = least(quiet_until, time_of(member, chip_quiet_until(member->chip)));
    }
    reached = watched > 1 ? least(*end, greatest(quiet_until, reached) + WATCHED_TURN) : *end;
    for (const member_t *member = first; member < last; member++) {
      if (!is_watched(member)) continue;
      chip_run(member->chip, cycle_at(member, reached));
      if (!member->chip->ended_early) continue;
      stopped = true;
      *end = reached = least(reached, greatest(group->now, time_of(member, member->chip->end)));
    }
  } while (reached < *end);
  return stopped;
}

static bool is_due_to_report(const chip_t *chip) {
  const events_t *events = &chip->events;
  return events->urgent || events->count > MOST_EVENTS || chip->avr->cycle - events->cycles_before > MOST_CYCLES;
}

void group_run(group_t *group, uint64_t end, bool coasts) {
  const member_t *first = group->members, *last = first + group->count;
  for (bool goes_on = true; goes_on;) {
    uint64_t slice_end = least(end, (group->now / MILLISECOND + 1) * MILLISECOND);
    goes_on = !run_watched(group, &slice_end) && slice_end < end;
    for (const member_t *member = first; member < last; member++) {
      if (!is_watched(member)) chip_run(member->chip, cycle_at(member, slice_end));
      if (coasts && is_due_to_report(member->chip)) goes_on = false;
    }
    group->now = greatest(group->now, slice_end);
  }
  for (const member_t *member = first; member < last; member++) report_state(member->chip);
}
