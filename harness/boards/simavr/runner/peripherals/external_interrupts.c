// INTn, and the pin-change interrupts.
#include "peripherals.h"

enum { PCIFR = 0x3b, EIMSK = 0x3d, PCICR = 0x68, EICRA = 0x69, EICRB = 0x6a, PCMSK0 = 0x6b };
enum { LOW_LEVEL, ANY_EDGE, FALLING_EDGE, RISING_EDGE };

#define INT0_VECTOR 1
// From the pin to the flag, through the synchroniser and the edge detector.
#define EDGE_CYCLES 2
#define PIN_CHANGE_CYCLES 3

// Flags of one register that are on their way.
typedef struct {
  peripherals_t *p;
  uint16_t address;
  uint8_t flags;
  alarm_t alarm;
} delayed_flags_t;

struct external_interrupts {
  // As the edge detectors last saw them.
  uint8_t levels, bank_levels[PIN_CHANGE_BANKS];
  delayed_flags_t edges, changes;
};

static unsigned first_bank_vector(const peripherals_t *p) { return INT0_VECTOR + p->family->external_interrupt_count; }

static unsigned sense_of(const peripherals_t *p, unsigned n) { return (p->io[EICRA] | p->io[EICRB] << 8) >> 2 * n & 3; }

static void update_requests(peripherals_t *p) {
  for (unsigned n = 0; n < p->family->external_interrupt_count; n++) {
    bool is_level = sense_of(p, n) == LOW_LEVEL;
    if (is_level) p->io[EIFR] &= ~(1u << n);
    bool active = is_level ? !ports_input(p, p->family->external_interrupts[n]) : p->io[EIFR] >> n & 1;
    interrupts_request(p, INT0_VECTOR + n, active && (p->io[EIMSK] >> n & 1));
  }
  for (unsigned bank = 0; bank < PIN_CHANGE_BANKS; bank++)
    interrupts_request(p, first_bank_vector(p) + bank, (p->io[PCIFR] & p->io[PCICR]) >> bank & 1);
  adc_follow_trigger(p);
}

static void set_flags(void *context) {
  delayed_flags_t *delayed = context;
  delayed->p->io[delayed->address] |= delayed->flags;
  delayed->flags = 0;
  update_requests(delayed->p);
}

static void set_flag_after(delayed_flags_t *delayed, unsigned bit, unsigned cycles) {
  chip_t *chip = delayed->p->chip;
  delayed->flags |= 1u << bit;
  if (!delayed->alarm.is_set) alarm_set_after(chip, &delayed->alarm, cycles << chip->cpu.prescaler_shift);
}

static bool sees_edges(const peripherals_t *p, unsigned n) {
  return clock_is_running(&p->clocks.io) || (p->family->asynchronous_interrupts >> n & 1);
}

static void on_interrupt_pin(void *context) {
  peripherals_t *p = context;
  struct external_interrupts *state = p->external_interrupts;
  for (unsigned n = 0; n < p->family->external_interrupt_count; n++) {
    bool level = ports_input(p, p->family->external_interrupts[n]);
    if (!sees_edges(p, n) || level == (state->levels >> n & 1)) continue;
    state->levels ^= 1u << n;
    unsigned sense = sense_of(p, n);
    if (sense == ANY_EDGE || sense == (level ? RISING_EDGE : FALLING_EDGE))
      set_flag_after(&state->edges, n, EDGE_CYCLES);
  }
  if (p->io[EIMSK]) update_requests(p);
}

static uint8_t read_bank(const peripherals_t *p, unsigned bank) {
  uint8_t levels = 0;
  for (unsigned bit = 0; bit < 8; bit++) {
    pin_t pin = p->family->pin_change[bank][bit];
    if (pin != NO_PIN && ports_input(p, pin)) levels |= 1u << bit;
  }
  return levels;
}

static void on_bank_pin(void *context) {
  peripherals_t *p = context;
  struct external_interrupts *state = p->external_interrupts;
  for (unsigned bank = 0; bank < PIN_CHANGE_BANKS; bank++) {
    if (!p->io[PCMSK0 + bank]) continue;
    uint8_t changed = read_bank(p, bank) ^ state->bank_levels[bank];
    state->bank_levels[bank] ^= changed;
    if (changed & p->io[PCMSK0 + bank]) set_flag_after(&state->changes, bank, PIN_CHANGE_CYCLES);
  }
}

void external_interrupts_follow_clock(peripherals_t *p) {
  on_interrupt_pin(p);
  for (unsigned n = 0; n < p->family->external_interrupt_count; n++)
    if (!sees_edges(p, n) && (p->io[EIMSK] >> n & 1) && sense_of(p, n) != LOW_LEVEL)
      report_unmodelled(p->chip, "sleeps with EIMSK set for an edge that needs the I/O clock. Some chips wake on such "
                                 "an edge, but the emulator follows the datasheet and wakes only on a low level");
}

static void write_register(void *p, uint16_t address, uint8_t value) {
  registers_store(p, address, value);
  update_requests(p);
}

static void write_pcmsk(void *context, uint16_t address, uint8_t value) {
  peripherals_t *p = context;
  registers_store(p, address, value);
  p->external_interrupts->bank_levels[address - PCMSK0] = read_bank(p, address - PCMSK0);
}

static void acknowledge(void *context, unsigned vector) {
  peripherals_t *p = context;
  if (vector < first_bank_vector(p))
    p->io[EIFR] &= ~(1u << (vector - INT0_VECTOR));
  else
    p->io[PCIFR] &= ~(1u << (vector - first_bank_vector(p)));
  update_requests(p);
}

void external_interrupts_reset(peripherals_t *p) {
  p->external_interrupts->edges.flags = p->external_interrupts->changes.flags = 0;
}

static void attach_delay(peripherals_t *p, delayed_flags_t *delayed, uint16_t address) {
  *delayed = (delayed_flags_t){p, address, 0, {.clock = &p->chip->oscillator, .ring = set_flags, .context = delayed}};
}

void external_interrupts_attach(peripherals_t *p) {
  const family_t *family = p->family;
  p->external_interrupts = allocate(1, sizeof *p->external_interrupts);
  attach_delay(p, &p->external_interrupts->edges, EIFR);
  attach_delay(p, &p->external_interrupts->changes, PCIFR);

  unsigned count = family->external_interrupt_count, senses = (1u << 2 * count) - 1;
  registers_define(p, EICRA, (io_register_t){NULL, write_register, p, .writable = senses & 0xff});
  registers_define(p, EICRB, (io_register_t){NULL, write_register, p, .writable = senses >> 8});
  registers_define(p, EIMSK, (io_register_t){NULL, write_register, p, .writable = (1u << count) - 1});
  registers_define(p, EIFR, (io_register_t){NULL, write_register, p, .flags = 0xff});
  registers_define(p, PCICR, (io_register_t){NULL, write_register, p, .writable = 0x07});
  registers_define(p, PCIFR, (io_register_t){NULL, write_register, p, .flags = 0xff});
  for (unsigned n = 0; n < count; n++) ports_listen(p, family->external_interrupts[n], on_interrupt_pin, p);
  for (unsigned bank = 0; bank < PIN_CHANGE_BANKS; bank++) {
    uint8_t pins = family->pin_change[bank][7] == NO_PIN ? 0x7f : 0xff;
    registers_define(p, PCMSK0 + bank, (io_register_t){NULL, write_pcmsk, p, .writable = pins});
    for (unsigned bit = 0; bit < 8; bit++) ports_listen(p, family->pin_change[bank][bit], on_bank_pin, p);
  }
  for (unsigned vector = INT0_VECTOR; vector < first_bank_vector(p) + PIN_CHANGE_BANKS; vector++)
    interrupts_on_entry(p, vector, acknowledge, p);
}
