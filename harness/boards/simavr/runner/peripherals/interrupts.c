// The interrupt controller, and MCUCR, which says where the vectors are.
#include "peripherals.h"

enum { IVCE = 0x01, BODSE = 0x20, BODS = 0x40 };

struct interrupts {
  uint64_t requested;
  struct {
    void (*acknowledge)(void *context, unsigned vector);
    void *context;
  } vectors[VECTOR_COUNT];
  timed_sequence_t vector_change, brown_out_change, brown_out_off;
};

void interrupts_request(peripherals_t *p, unsigned vector, bool requested) {
  uint64_t *all = &p->interrupts->requested;
  if (((*all & VECTOR_BIT(vector)) != 0) == requested) return;
  *all ^= VECTOR_BIT(vector);
  if (!requested) return;
  cpu_yield(&p->chip->cpu);
  if (p->chip->state == ASLEEP) power_consider_waking(p);
}

void interrupts_on_entry(peripherals_t *p, unsigned vector, void (*acknowledge)(void *, unsigned), void *context) {
  p->interrupts->vectors[vector].acknowledge = acknowledge;
  p->interrupts->vectors[vector].context = context;
}

uint64_t interrupts_requested(const peripherals_t *p) { return p->interrupts->requested; }

uint64_t interrupts_pending(const peripherals_t *p) { return p->chip->avr->sreg[S_I] ? p->interrupts->requested : 0; }

bool interrupts_enter(peripherals_t *p) {
  chip_t *chip = p->chip;
  uint64_t pending = interrupts_pending(p);
  if (!pending) return false;
  if (chip->avr->cycle == chip->cpu.interrupts_held_at || timed_sequence_is_open(p, &p->interrupts->vector_change)) {
    chip->cpu.deadline = chip->avr->cycle + 1;
    return false;
  }
  // The lowest vector has the highest priority.
  unsigned vector = (unsigned)__builtin_ctzll(pending);
  uint32_t table = p->io[MCUCR] & IVSEL ? self_programming_boot_start(p) : 0;
  cpu_enter_interrupt(chip, table + vector * chip->avr->vector_size);
  if (p->interrupts->vectors[vector].acknowledge)
    p->interrupts->vectors[vector].acknowledge(p->interrupts->vectors[vector].context, vector);
  return true;
}

static uint8_t read_mcucr(void *context, uint16_t address) {
  const peripherals_t *p = context;
  const struct interrupts *interrupts = p->interrupts;
  uint8_t timed = (timed_sequence_is_open(p, &interrupts->vector_change) ? IVCE : 0) |
                  (timed_sequence_is_open(p, &interrupts->brown_out_off) ? BODS : 0);
  return p->io[MCUCR] | timed;
}

static void write_mcucr(void *context, uint16_t address, uint8_t value) {
  peripherals_t *p = context;
  struct interrupts *interrupts = p->interrupts;
  value &= p->family->mcucr_bits;
  registers_store(p, MCUCR, value);
  if (value & IVCE) {
    timed_sequence_start(p, &interrupts->vector_change);
  } else if (timed_sequence_allows(p, &interrupts->vector_change)) {
    set_bits(&p->io[MCUCR], IVSEL, value & IVSEL);
    interrupts->vector_change = (timed_sequence_t){0};
    p->chip->cpu.interrupts_held_at = p->chip->avr->cycle + 1;
  }
  if ((value & BODS) && (value & BODSE))
    timed_sequence_start(p, &interrupts->brown_out_change);
  else if ((value & BODS) && timed_sequence_allows(p, &interrupts->brown_out_change))
    timed_sequence_start(p, &interrupts->brown_out_off);
  ports_refresh(p);
}

void interrupts_reset(peripherals_t *p) { p->interrupts->requested = 0; }

void interrupts_attach(peripherals_t *p) {
  p->interrupts = allocate(1, sizeof *p->interrupts);
  registers_define(p, MCUCR, (io_register_t){read_mcucr, write_mcucr, p, .writable = ~(IVCE | IVSEL | BODS | BODSE)});
}
