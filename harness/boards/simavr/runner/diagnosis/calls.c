// The calls that are under way, kept apart from the chip's stack so that they are known even when that is smashed.
//
// A call is filed under the stack pointer that it left, and points to its caller. So each task has a chain of its own.
#include "../chip.h"

#include <inttypes.h>

typedef struct frame {
  // The call, or the instruction that an interrupt came before.
  uint32_t from;
  bool interrupt;
  cycle_t since;
  // Always higher, or 0 for none.
  uint16_t caller;
  // The innermost call of a task that was switched out with this stack pointer.
  uint16_t suspended;
} frame_t;

// There is room for any stack pointer, and only the pages that are used take memory.
void calls_attach(chip_t *chip) { chip->calls.frames = allocate(UINT16_MAX + 1, sizeof(frame_t)); }

void calls_unwind(chip_t *chip, uint16_t sp) {
  calls_t *calls = &chip->calls;
  while (calls->innermost && calls->innermost < sp) calls->innermost = calls->frames[calls->innermost].caller;
}

void calls_enter(chip_t *chip, uint32_t from, bool interrupt) {
  calls_t *calls = &chip->calls;
  uint16_t sp = data_word(chip, R_SPL), before = sp + chip->avr->address_size;
  // Whoever was switched out here has been overwritten.
  calls->frames[before].suspended = 0;
  calls->frames[sp] = (frame_t){from, interrupt, cpu_time(chip), calls->innermost > sp ? calls->innermost : 0, 0};
  calls->innermost = sp;
  calls->unconfirmed = false;
}

void calls_return(chip_t *chip) {
  calls_t *calls = &chip->calls;
  // A task is started by a return to an address that no call has pushed.
  if (calls->unconfirmed && calls->innermost + chip->avr->address_size != data_word(chip, R_SPL)) calls->innermost = 0;
  calls->unconfirmed = false;
}

bool calls_keep_innermost(const chip_t *chip, uint16_t sp) { return sp <= chip->calls.innermost; }

void calls_switch(chip_t *chip, uint16_t from_sp, uint16_t to_sp) {
  calls_t *calls = &chip->calls;
  uint16_t resumed = calls->frames[to_sp].suspended;
  calls->frames[to_sp].suspended = 0;
  calls->frames[from_sp].suspended = calls->innermost;
  calls->unconfirmed = !resumed;
  if (resumed || to_sp < from_sp)
    calls->innermost = resumed;
  else
    calls_unwind(chip, to_sp);
}

static place_t describe(const frame_t *frames, uint32_t pc, uint16_t at) {
  place_t place;
  char *end = place.text + sprintf(place.text, "%" PRIu32, pc);
  for (unsigned told = 0; at && told < PLACE_CALLS; told++) {
    const frame_t *call = &frames[at];
    unsigned times = 0;
    for (; at && frames[at].from == call->from && frames[at].interrupt == call->interrupt; at = frames[at].caller)
      times++;
    end += sprintf(end, ",%" PRIu32 "%c%u", call->from, call->interrupt ? 'i' : 'c', times);
  }
  return place;
}

place_t calls_place(const chip_t *chip, uint32_t pc) { return describe(chip->calls.frames, pc, chip->calls.innermost); }

place_t calls_lasting_place(const chip_t *chip, uint32_t pc) {
  const frame_t *frames = chip->calls.frames;
  uint16_t outside = chip->calls.innermost;
  cycle_t millisecond = chip->settings.clock_hz / 1000;
  for (uint16_t at = outside; at && frames[at].since + millisecond > chip->now; at = frames[at].caller) {
    if (!frames[at].interrupt) continue;
    pc = frames[at].from;
    outside = frames[at].caller;
  }
  return describe(frames, pc, outside);
}
