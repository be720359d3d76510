// The analog comparator. All its state is in ACSR.
#include "peripherals.h"

enum { ACD = 0x80, ACBG = 0x40, ACIE = 0x08, ACIS = 0x03 };
enum { ANY_EDGE, RESERVED, FALLING_EDGE, RISING_EDGE };

static bool compare(const peripherals_t *p) {
  if (p->io[ACSR] & ACD) return false;
  uint16_t positive = p->io[ACSR] & ACBG ? BANDGAP_MILLIVOLTS : ports_millivolts(p, p->family->ain0);
  bool uses_multiplexer = (p->io[ADCSRB] & ACME) && !(p->io[ADCSRA] & ADEN) && !(p->stopped & PRADC);
  unsigned channel = (p->io[ADMUX] & 0x07) | (p->io[ADCSRB] & MUX5);
  return positive > (uses_multiplexer ? adc_channel_millivolts(p, channel) : ports_millivolts(p, p->family->ain1));
}

static void tell_others(peripherals_t *p) {
  interrupts_request(p, p->family->vectors.comparator, (p->io[ACSR] & ACI) && (p->io[ACSR] & ACIE));
  timers_follow_comparator(p);
  adc_follow_trigger(p);
}

void comparator_update(peripherals_t *p) {
  bool output = compare(p);
  if (output == ((p->io[ACSR] & ACO) != 0)) return;
  p->io[ACSR] ^= ACO;
  unsigned sense = p->io[ACSR] & ACIS;
  bool matches = sense == ANY_EDGE || sense == (output ? RISING_EDGE : FALLING_EDGE);
  if (matches && clock_is_running(&p->clocks.io)) p->io[ACSR] |= ACI;
  tell_others(p);
}

static void on_pin(void *p) { comparator_update(p); }

static void write_control(void *context, uint16_t address, uint8_t value) {
  peripherals_t *p = context;
  registers_store(p, ACSR, value);
  if ((value & ACIS) == RESERVED && (value & ACIE))
    report_unmodelled(p->chip, "chose the reserved interrupt mode in ACSR, in which the emulator never sets ACI");
  comparator_update(p);
  tell_others(p);
}

static void acknowledge(void *context, unsigned vector) {
  peripherals_t *p = context;
  p->io[ACSR] &= ~ACI;
  tell_others(p);
}

void comparator_reset(peripherals_t *p) {
  p->io[ACSR] = compare(p) ? ACO : 0;
  tell_others(p);
}

void comparator_attach(peripherals_t *p) {
  registers_define(p, ACSR, (io_register_t){NULL, write_control, p, .writable = (uint8_t) ~(ACO | ACI), .flags = ACI});
  interrupts_on_entry(p, p->family->vectors.comparator, acknowledge, p);
  ports_listen(p, p->family->ain0, on_pin, p);
  ports_listen(p, p->family->ain1, on_pin, p);
  for (unsigned channel = 0; channel < p->family->adc_channel_count; channel++)
    ports_listen(p, p->family->adc_pins[channel], on_pin, p);
}
