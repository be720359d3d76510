// Writes a chip's events for the host. protocol.c lists them.
#include "../chip.h"

#include <inttypes.h>
#include <stdarg.h>
#include <string.h>

static void write_event(chip_t *chip, const char *format, va_list arguments) {
  // Between its accesses to registers, the processor is ahead of the peripherals.
  cycle_t time = chip->cpu.has_turn ? greatest(cpu_time(chip), chip->now) : chip->now;
  FILE *stream = chip->settings.events;
  fprintf(stream, "%u %" PRIu64 " ", chip->settings.number, time);
  vfprintf(stream, format, arguments);
  fputc('\n', stream);
  chip->events.count++;
}

void report(chip_t *chip, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  write_event(chip, format, arguments);
  va_end(arguments);
  chip->events.urgent = true;
}

void report_quietly(chip_t *chip, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  write_event(chip, format, arguments);
  va_end(arguments);
}

void report_unmodelled(chip_t *chip, const char *text) {
  const char **given = chip->events.warnings;
  while (given < chip->events.warnings + MOST_WARNINGS - 1 && *given && *given != text) given++;
  if (*given == text) return;
  *given = text;
  report(chip, "unmodelled %s %s", calls_place(chip, chip->cpu.executing).text, text);
}

static void report_whereabouts(chip_t *chip) {
  events_t *events = &chip->events;
  if (chip->state == CRASHED) {
    events->reported.place.text[0] = '\0';
    return;
  }
  bool asleep = chip->state == ASLEEP || chip->avr->state == cpu_Sleeping;
  place_t place = calls_lasting_place(chip, asleep ? chip->cpu.executing : chip->avr->pc);
  if (asleep == events->reported.asleep && strcmp(place.text, events->reported.place.text) == 0) return;
  events->reported.asleep = asleep;
  events->reported.place = place;
  report_quietly(chip, "%s %s", asleep ? "asleep" : "awake", place.text);
}

void report_state(chip_t *chip) {
  pin_trace_report_levels(chip);
  if (chip->code.watching) {
    stack_report_peak(chip);
    report_whereabouts(chip);
  }
  chip->events.urgent = false;
  chip->events.count = 0;
  chip->events.cycles_before = chip->avr->cycle;
}
