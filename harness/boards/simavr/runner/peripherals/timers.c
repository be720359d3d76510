// The Timer/Counters: their registers, prescalers, pins and interrupts. counter.c does the counting.
//
// A timer catches up when it is looked at. Only one with an interrupt, a pin or the ADC to serve sets alarms.
#include "counter.h"
#include "peripherals.h"

enum { GTCCR = 0x43, TIMSK0 = 0x6e };
enum { TSM = 0x80, PSRASY = 0x02, PSRSYNC = 0x01, ICNC = 0x80, ICES = 0x40, CS = 0x07, EXCLK = 0x40 };
// From TCCRnA, for a timer of 8 bits and for one of 16.
enum { TCCRA, TCCRB, TCNT_8, OCRA_8 };
enum { TCCRC = 2, TCNTL = 4, TCNTH, ICRL, ICRH, OCRAL };
enum { EXTERNAL_FALLING = 6, EXTERNAL_RISING };

// From an edge on Tn or ICPn to its effect, and what the noise canceler adds.
#define SYNCHRONISER_CYCLES 3
#define NOISE_CANCELER_CYCLES 4

typedef struct {
  peripherals_t *p;
  const timer_model_t *model;
  unsigned number;
  counter_t counter;
  uint8_t temp;
  // What has been given to ports_override for each output.
  uint8_t overrides[MOST_COMPARE_UNITS];
  // Ticks of the clock before the prescaler: at that prescaler's last reset, and as far as the counter has got.
  uint64_t prescaler_origin, counted_to;
  bool clock_input, capture_input, filtered_capture_input;
  alarm_t event, external_tick, capture;
} timer_counter_t;

struct timers {
  timer_counter_t all[MOST_TIMERS];
};

static bool is_timer2(const timer_counter_t *timer) { return timer->number == 2; }

static uint8_t control_b(const timer_counter_t *timer) { return timer->p->io[timer->model->address + TCCRB]; }

static uint8_t prescaler_reset_bit(const timer_counter_t *timer) { return is_timer2(timer) ? PSRASY : PSRSYNC; }

static bool is_powered(const timer_counter_t *timer) { return !(timer->p->stopped & timer->model->power_bit); }

// The division as a power of two, or -1 if the prescaler gives this timer no ticks.
static int prescaler_shift(const timer_counter_t *timer) {
  static const int8_t SHARED[8] = {-1, 0, 3, 6, 8, 10, -1, -1}, OF_TIMER2[8] = {-1, 0, 3, 5, 6, 7, 8, 10};
  if (!is_powered(timer) || (timer->p->io[GTCCR] & prescaler_reset_bit(timer))) return -1;
  return (is_timer2(timer) ? OF_TIMER2 : SHARED)[control_b(timer) & CS];
}

static void catch_up(timer_counter_t *timer) {
  uint64_t now = clock_ticks(timer->p->chip, timer->event.clock), origin = timer->prescaler_origin;
  int shift = prescaler_shift(timer);
  if (shift >= 0) {
    uint64_t ticks = ((now - origin) >> shift) - ((timer->counted_to - origin) >> shift);
    timer->p->io[TIFR0 + timer->number] |= counter_advance(&timer->counter, ticks);
  }
  timer->counted_to = now;
}

// Returns whether any output reaches its pin.
static bool update_pins(timer_counter_t *timer) {
  bool any = false;
  for (unsigned i = 0; i < timer->counter.unit_count; i++) {
    unsigned overrides = counter_drives_pin(&timer->counter, i) ? force_level(timer->counter.units[i].level) : 0;
    any = any || overrides;
    if (overrides == timer->overrides[i]) continue;
    timer->overrides[i] = overrides;
    ports_override(timer->p, timer->model->outputs[i], i == 2 ? BY_COMPARE_UNIT_C : BY_TIMER, overrides);
  }
  return any;
}

static uint8_t flag_of(const timer_counter_t *timer, unsigned vector) {
  if (vector < timer->model->compare_a_vector) return ICF;
  unsigned unit = vector - timer->model->compare_a_vector;
  return unit < timer->model->compare_units ? OCFA << unit : TOV;
}

static unsigned first_vector(const timer_model_t *model) { return model->compare_a_vector - (model->bits == 16); }

static unsigned last_vector(const timer_model_t *model) { return model->compare_a_vector + model->compare_units; }

// After any change, once the timer has caught up.
static void update(timer_counter_t *timer) {
  peripherals_t *p = timer->p;
  uint8_t enabled = p->io[TIMSK0 + timer->number], requested = enabled & p->io[TIFR0 + timer->number];
  for (unsigned vector = first_vector(timer->model); vector <= last_vector(timer->model); vector++)
    interrupts_request(p, vector, requested & flag_of(timer, vector));
  bool triggers_adc = adc_is_triggered_from(p, TIFR0 + timer->number);
  if (triggers_adc) adc_follow_trigger(p);

  int shift = prescaler_shift(timer);
  if ((update_pins(timer) || enabled || triggers_adc) && shift >= 0) {
    uint64_t ticks = ((timer->counted_to - timer->prescaler_origin) >> shift) + counter_ticks_to_event(&timer->counter);
    alarm_set_at(p->chip, &timer->event, timer->prescaler_origin + (ticks << shift));
  } else {
    alarm_cancel(p->chip, &timer->event);
  }
}

static void on_event(void *timer) {
  catch_up(timer);
  update(timer);
}

static void acknowledge(void *context, unsigned vector) {
  timer_counter_t *timer = context;
  timer->p->io[TIFR0 + timer->number] &= ~flag_of(timer, vector);
  interrupts_request(timer->p, vector, false);
  adc_follow_trigger(timer->p);
}

static bool has_io_clock(const timer_counter_t *timer) {
  return is_powered(timer) && clock_is_running(&timer->p->clocks.io);
}

static void on_external_tick(void *context) {
  timer_counter_t *timer = context;
  timer->p->io[TIFR0 + timer->number] |= counter_advance(&timer->counter, 1);
  on_event(timer);
}

static void on_clock_pin(void *context) {
  timer_counter_t *timer = context;
  if (ports_input(timer->p, timer->model->clock_input) == timer->clock_input) return;
  timer->clock_input = !timer->clock_input;
  if (!has_io_clock(timer) || (control_b(timer) & CS) != (timer->clock_input ? EXTERNAL_RISING : EXTERNAL_FALLING))
    return;
  if (timer->external_tick.is_set) on_external_tick(timer);
  alarm_set_after(timer->p->chip, &timer->external_tick, SYNCHRONISER_CYCLES);
}

static void on_capture_edge(void *context) {
  timer_counter_t *timer = context;
  if (timer->capture_input == timer->filtered_capture_input) return;
  timer->filtered_capture_input = timer->capture_input;
  bool rising = control_b(timer) & ICES;
  if (timer->capture_input != rising || !has_io_clock(timer) || timer->counter.mode->top_source == TOP_IS_ICR) return;
  catch_up(timer);
  timer->counter.icr = timer->counter.count;
  timer->p->io[TIFR0 + timer->number] |= ICF;
  update(timer);
}

static void on_capture_pin(void *context) {
  timer_counter_t *timer = context;
  const peripherals_t *p = timer->p;
  bool from_comparator = timer->number == 1 && (p->io[ACSR] & ACIC);
  bool level = from_comparator ? p->io[ACSR] & ACO : ports_input(p, timer->model->capture_input);
  if (level == timer->capture_input) return;

  // The noise canceler lets an edge through only if the level has lasted.
  bool filters = control_b(timer) & ICNC;
  unsigned delay = SYNCHRONISER_CYCLES + (filters ? NOISE_CANCELER_CYCLES : 0);
  if (timer->capture.is_set) {
    uint64_t lasted = clock_ticks(p->chip, timer->capture.clock) + delay - timer->capture.tick;
    if (lasted >= (filters ? NOISE_CANCELER_CYCLES : 1)) on_capture_edge(timer);
  }
  timer->capture_input = level;
  alarm_set_after(p->chip, &timer->capture, delay);
}

void timers_follow_comparator(peripherals_t *p) { on_capture_pin(&p->timers->all[1]); }

static void apply_control(timer_counter_t *timer) {
  uint8_t a = timer->p->io[timer->model->address + TCCRA];
  counter_set_mode(&timer->counter, (a & 0x03) | (control_b(timer) >> 1 & 0x0c));
  for (unsigned i = 0; i < timer->counter.unit_count; i++) timer->counter.units[i].output_mode = a >> (6 - 2 * i) & 3;
}

static void write_control(void *context, uint16_t address, uint8_t value) {
  timer_counter_t *timer = context;
  catch_up(timer);
  registers_store(timer->p, address, value);
  apply_control(timer);
  if (address == timer->model->address + (timer->model->bits == 16 ? TCCRC : TCCRB))
    for (unsigned i = 0; i < timer->counter.unit_count; i++)
      if (value << i & 0x80) counter_force_compare(&timer->counter, i);
  if (timer->counter.mode->is_reserved && (control_b(timer) & CS) && address == timer->model->address + TCCRB)
    report_unmodelled(timer->p->chip, "started a timer with WGM bits in TCCRnA and TCCRnB that are reserved, which the "
                                      "emulator takes for normal mode");
  update(timer);
}

static uint8_t read_flags(void *context, uint16_t address) {
  timer_counter_t *timer = context;
  catch_up(timer);
  return timer->p->io[address];
}

static void write_flags_or_mask(void *context, uint16_t address, uint8_t value) {
  timer_counter_t *timer = context;
  catch_up(timer);
  registers_store(timer->p, address, value);
  update(timer);
}

// An 8-bit timer's registers are taken for the low bytes of a 16-bit timer's.
static unsigned offset_of(const timer_counter_t *timer, uint16_t address) {
  unsigned offset = address - timer->model->address;
  if (timer->model->bits == 16) return offset;
  return offset == TCNT_8 ? TCNTL : OCRAL + 2 * (offset - OCRA_8);
}

// The high byte of the count and of ICRn goes through TEMP, so that it belongs to the low byte that was read before.
static uint8_t read_value(void *context, uint16_t address) {
  timer_counter_t *timer = context;
  unsigned offset = offset_of(timer, address);
  if (offset >= OCRAL) return timer->counter.units[(offset - OCRAL) / 2].buffer >> 8 * (offset % 2);
  if (offset % 2) return timer->temp;
  catch_up(timer);
  uint16_t value = offset == TCNTL ? timer->counter.count : timer->counter.icr;
  timer->temp = value >> 8;
  return (uint8_t)value;
}

static void write_value(void *context, uint16_t address, uint8_t byte) {
  timer_counter_t *timer = context;
  counter_t *counter = &timer->counter;
  unsigned offset = offset_of(timer, address);
  timer->p->io[address] = byte;
  if (offset % 2) {
    timer->temp = byte;
    return;
  }
  catch_up(timer);
  uint16_t value = (timer->temp << 8 | byte) & counter->max;
  if (offset == TCNTL) {
    counter->count = value;
    counter->matches_blocked = true;
  } else if (offset >= OCRAL) {
    counter_write_ocr(counter, (offset - OCRAL) / 2, value);
  } else if (counter->mode->top_source == TOP_IS_ICR) {
    counter->icr = value;
  }
  update(timer);
}

void timers_catch_up(peripherals_t *p) {
  for (unsigned i = 0; i < p->family->timer_count; i++) catch_up(&p->timers->all[i]);
}

void timers_reschedule(peripherals_t *p) {
  for (unsigned i = 0; i < p->family->timer_count; i++) update(&p->timers->all[i]);
}

bool timers_timer2_is_counting(const peripherals_t *p) { return prescaler_shift(&p->timers->all[2]) >= 0; }

// The reset bits stay set only with TSM, and then halt their timers.
static void write_gtccr(void *context, uint16_t address, uint8_t value) {
  peripherals_t *p = context;
  timers_catch_up(p);
  uint8_t resets = registers_store(p, GTCCR, value & TSM ? value : 0) | value;
  for (timer_counter_t *timer = p->timers->all; timer < p->timers->all + p->family->timer_count; timer++)
    if (resets & prescaler_reset_bit(timer)) timer->prescaler_origin = timer->counted_to;
  timers_reschedule(p);
}

static void take_crystal_pins(peripherals_t *p) {
  const char *user = p->io[ASSR] & AS2 ? "the oscillator of Timer 2 (ASSR)" : NULL;
  pin_trace_set_unmodelled(p->chip, p->family->tosc1, user);
  pin_trace_set_unmodelled(p->chip, p->family->tosc2, user);
}

static void write_assr(void *context, uint16_t address, uint8_t value) {
  peripherals_t *p = context;
  timers_catch_up(p);
  registers_store(p, ASSR, value);
  if (value & AS2)
    report_unmodelled(p->chip, "set AS2 in ASSR. The emulator assumes a 32,768 Hz crystal on TOSC1 and TOSC2, which an "
                               "Arduino lacks, and does not model the wait for Timer 2's registers to update");
  take_crystal_pins(p);
  power_update_clocks(p);
  timers_reschedule(p);
}

void timers_reset(peripherals_t *p) {
  for (timer_counter_t *timer = p->timers->all; timer < p->timers->all + p->family->timer_count; timer++) {
    timer->counter = (counter_t){.max = (1u << timer->model->bits) - 1, .unit_count = timer->model->compare_units};
    apply_control(timer);
    timer->temp = 0;
    for (unsigned i = 0; i < MOST_COMPARE_UNITS; i++) timer->overrides[i] = 0;
    timer->prescaler_origin = timer->counted_to = clock_ticks(p->chip, timer->event.clock);
    // An edge that the reset itself makes on ICPn is not captured.
    timer->filtered_capture_input = timer->capture_input;
    alarm_cancel(p->chip, &timer->event);
    alarm_cancel(p->chip, &timer->external_tick);
  }
  take_crystal_pins(p);
}

static void define_registers(timer_counter_t *timer) {
  peripherals_t *p = timer->p;
  const timer_model_t *model = timer->model;
  bool wide = model->bits == 16;
  uint8_t flags = TOV | ((1u << model->compare_units) - 1) * OCFA | (wide ? ICF : 0);
  io_register_t control = {NULL, write_control, timer, .power_bit = model->power_bit};
  if (wide) registers_define(p, model->address + TCCRC, control);
  control.writable = model->compare_units == 3 ? 0xff : 0xf3;
  registers_define(p, model->address + TCCRA, control);
  control.writable = wide ? 0xdf : 0x0f;
  registers_define(p, model->address + TCCRB, control);
  unsigned end = wide ? OCRAL + 2 * model->compare_units : OCRA_8 + model->compare_units;
  for (unsigned offset = wide ? TCNTL : TCNT_8; offset < end; offset++)
    registers_define(p, model->address + offset,
                     (io_register_t){read_value, write_value, timer, .power_bit = model->power_bit});
  registers_define(
      p, TIFR0 + timer->number,
      (io_register_t){read_flags, write_flags_or_mask, timer, .flags = flags, .power_bit = model->power_bit});
  registers_define(p, TIMSK0 + timer->number,
                   (io_register_t){NULL, write_flags_or_mask, timer, .writable = flags, .power_bit = model->power_bit});
}

void timers_attach(peripherals_t *p) {
  p->timers = allocate(1, sizeof *p->timers);
  for (unsigned number = 0; number < p->family->timer_count; number++) {
    timer_counter_t *timer = &p->timers->all[number];
    const timer_model_t *model = &p->family->timers[number];
    *timer = (timer_counter_t){
        .p = p,
        .model = model,
        .number = number,
        .event = {.clock = number == 2 ? &p->clocks.timer2 : &p->clocks.io, .ring = on_event, .context = timer},
        .external_tick = {.clock = &p->clocks.io, .ring = on_external_tick, .context = timer},
        .capture = {.clock = &p->clocks.io, .ring = on_capture_edge, .context = timer},
    };
    define_registers(timer);
    ports_listen(p, model->clock_input, on_clock_pin, timer);
    ports_listen(p, model->capture_input, on_capture_pin, timer);
    for (unsigned vector = first_vector(model); vector <= last_vector(model); vector++)
      interrupts_on_entry(p, vector, acknowledge, timer);
  }
  registers_define(p, GTCCR, (io_register_t){NULL, write_gtccr, p, .writable = TSM | PSRASY | PSRSYNC});
  registers_define(p, ASSR, (io_register_t){NULL, write_assr, p, .writable = EXCLK | AS2});
}
