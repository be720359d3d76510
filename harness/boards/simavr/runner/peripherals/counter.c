// As in the datasheet's timing diagrams, all that a count brings about happens at the tick that leaves it.
#include "counter.h"

#include "peripherals.h"

enum { DISCONNECTED, TOGGLE, CLEAR, SET };

// So many periods bring any counter to its steady state.
#define SETTLING_PERIODS 3

static const counter_mode_t MODES_OF_8_BITS[8] = {
    {NORMAL, TOP_IS_FIXED, 0xff, false}, {PHASE_CORRECT, TOP_IS_FIXED, 0xff, false},
    {CTC, TOP_IS_OCRA, 0, false},        {FAST_PWM, TOP_IS_FIXED, 0xff, false},
    {NORMAL, TOP_IS_FIXED, 0xff, true},  {PHASE_CORRECT, TOP_IS_OCRA, 0, false},
    {NORMAL, TOP_IS_FIXED, 0xff, true},  {FAST_PWM, TOP_IS_OCRA, 0, false},
};

static const counter_mode_t MODES_OF_16_BITS[16] = {
    {NORMAL, TOP_IS_FIXED, 0xffff, false},
    {PHASE_CORRECT, TOP_IS_FIXED, 0xff, false},
    {PHASE_CORRECT, TOP_IS_FIXED, 0x1ff, false},
    {PHASE_CORRECT, TOP_IS_FIXED, 0x3ff, false},
    {CTC, TOP_IS_OCRA, 0, false},
    {FAST_PWM, TOP_IS_FIXED, 0xff, false},
    {FAST_PWM, TOP_IS_FIXED, 0x1ff, false},
    {FAST_PWM, TOP_IS_FIXED, 0x3ff, false},
    {PHASE_AND_FREQUENCY_CORRECT, TOP_IS_ICR, 0, false},
    {PHASE_AND_FREQUENCY_CORRECT, TOP_IS_OCRA, 0, false},
    {PHASE_CORRECT, TOP_IS_ICR, 0, false},
    {PHASE_CORRECT, TOP_IS_OCRA, 0, false},
    {CTC, TOP_IS_ICR, 0, false},
    {NORMAL, TOP_IS_FIXED, 0xffff, true},
    {FAST_PWM, TOP_IS_ICR, 0, false},
    {FAST_PWM, TOP_IS_OCRA, 0, false},
};

static bool is_pwm(const counter_t *counter) { return counter->mode->waveform >= FAST_PWM; }

static bool is_dual_slope(const counter_t *counter) { return counter->mode->waveform >= PHASE_CORRECT; }

static uint16_t top_of(const counter_t *counter) {
  if (counter->mode->top_source == TOP_IS_FIXED) return counter->mode->fixed_top;
  return counter->mode->top_source == TOP_IS_OCRA ? counter->units[0].ocr : counter->icr;
}

static void load_buffers(counter_t *counter) {
  for (unsigned i = 0; i < counter->unit_count; i++) counter->units[i].ocr = counter->units[i].buffer;
}

void counter_set_mode(counter_t *counter, unsigned wgm) {
  counter->mode = counter->max > 0xff ? &MODES_OF_16_BITS[wgm] : &MODES_OF_8_BITS[wgm];
  if (!is_dual_slope(counter)) counter->counts_down = false;
  if (!is_pwm(counter)) load_buffers(counter);
}

void counter_write_ocr(counter_t *counter, unsigned unit, uint16_t value) {
  counter->units[unit].buffer = counter->mode->top_source == TOP_IS_FIXED ? value & counter->mode->fixed_top : value;
  if (!is_pwm(counter)) load_buffers(counter);
}

bool counter_drives_pin(const counter_t *counter, unsigned unit) {
  unsigned output_mode = counter->units[unit].output_mode;
  if (output_mode != TOGGLE || !is_pwm(counter)) return output_mode != DISCONNECTED;
  // In a PWM mode only unit A can toggle: where it gives TOP, and in fast PWM where ICRn does.
  if (counter->mode->top_source == TOP_IS_ICR) return unit == 0 && counter->mode->waveform == FAST_PWM;
  return unit == 0 && counter->mode->top_source == TOP_IS_OCRA;
}

// What a match does on the way up, or with `reversed` the opposite.
static void set_or_clear(compare_unit_t *unit, bool reversed) {
  if (unit->output_mode >= CLEAR) unit->level = (unit->output_mode == SET) != reversed;
}

static void act_on_match(counter_t *counter, unsigned number) {
  compare_unit_t *unit = &counter->units[number];
  if (unit->output_mode == TOGGLE && counter_drives_pin(counter, number)) unit->level = !unit->level;
  set_or_clear(unit, counter->counts_down);
}

void counter_force_compare(counter_t *counter, unsigned unit) {
  if (!is_pwm(counter)) act_on_match(counter, unit);
}

static uint8_t compare(counter_t *counter) {
  uint8_t flags = 0;
  for (unsigned i = 0; i < counter->unit_count; i++) {
    if (counter->matches_blocked || counter->count != counter->units[i].ocr) continue;
    flags |= OCFA << i;
    act_on_match(counter, i);
  }
  return flags;
}

static uint8_t tick_single_slope(counter_t *counter, bool at_top) {
  uint8_t flags = compare(counter);
  bool at_max = counter->count == counter->max, is_fast_pwm = counter->mode->waveform == FAST_PWM;
  if (is_fast_pwm ? at_top : at_max) flags |= TOV;
  counter->count = at_top || at_max ? 0 : counter->count + 1;
  if (counter->count > 0 || !is_fast_pwm) return flags;
  load_buffers(counter);
  for (unsigned i = 0; i < counter->unit_count; i++) set_or_clear(&counter->units[i], true);
  return flags;
}

// An output that has missed a match, as when its compare value was TOP, is put right where the buffers are loaded.
// That keeps its pulses symmetrical.
static void load_buffers_at_turn(counter_t *counter) {
  uint16_t turn = counter->count;
  for (compare_unit_t *unit = counter->units; unit < counter->units + counter->unit_count; unit++) {
    if (unit->buffer == turn)
      set_or_clear(unit, turn > 0);
    else if (turn > 0 ? unit->buffer < turn : unit->ocr == 0)
      set_or_clear(unit, turn == 0);
  }
  load_buffers(counter);
}

static uint8_t tick_dual_slope(counter_t *counter, bool at_top) {
  bool at_bottom = counter->count == 0;
  uint8_t flags = at_bottom && (counter->counts_down || at_top) ? TOV : 0;
  if (at_top || at_bottom) counter->counts_down = !at_bottom;
  flags |= compare(counter);
  if (counter->mode->waveform == PHASE_CORRECT ? at_top : at_bottom) load_buffers_at_turn(counter);
  if (counter->counts_down)
    counter->count--;
  else if (!at_bottom || !at_top || top_of(counter) > 0)
    counter->count = (counter->count + 1) & counter->max;
  return flags;
}

static uint8_t tick(counter_t *counter) {
  // A TOP that comes from a register is a match like any other, and can be blocked.
  bool at_top = counter->count == top_of(counter) && !counter->counts_down &&
                !(counter->matches_blocked && counter->mode->top_source != TOP_IS_FIXED);
  uint8_t flags = is_dual_slope(counter) ? tick_dual_slope(counter, at_top) : tick_single_slope(counter, at_top);
  counter->matches_blocked = false;
  return at_top && counter->mode->top_source == TOP_IS_ICR ? flags | ICF : flags;
}

static uint32_t distance_to(const counter_t *counter, uint16_t value) {
  return (uint32_t)(counter->counts_down ? counter->count - value : value - counter->count);
}

uint32_t counter_ticks_to_event(const counter_t *counter) {
  if (is_dual_slope(counter) && counter->count == 0) return 1;
  // A value that lies behind gives a huge distance.
  uint64_t distance = counter->counts_down
                          ? counter->count
                          : least(distance_to(counter, counter->max), distance_to(counter, top_of(counter)));
  for (unsigned i = 0; i < counter->unit_count; i++)
    distance = least(distance, distance_to(counter, counter->units[i].ocr));
  return (uint32_t)distance + 1;
}

static void move(counter_t *counter, uint32_t ticks) {
  if (ticks > 0) counter->matches_blocked = false;
  counter->count += counter->counts_down ? -ticks : ticks;
}

uint8_t counter_advance(counter_t *counter, uint64_t ticks) {
  uint8_t flags = 0;
  for (unsigned periods = 0; ticks > 0;) {
    uint32_t to_event = counter_ticks_to_event(counter);
    if (ticks < to_event) break;
    move(counter, to_event - 1);
    bool begins_period = is_dual_slope(counter) && counter->count == 0;
    flags |= tick(counter);
    ticks -= to_event;
    if ((is_dual_slope(counter) ? begins_period : counter->count == 0) && ++periods == SETTLING_PERIODS) {
      // From here on it repeats itself, and an output that toggles does so every second period.
      uint64_t period = is_dual_slope(counter) ? greatest(2 * top_of(counter), 1) : top_of(counter) + 1u;
      ticks %= 2 * period;
    }
  }
  move(counter, (uint32_t)ticks);
  return flags;
}
