// Registers of what the emulator lacks. They keep their values, and switching anything on gives a warning.
#include "peripherals.h"

enum { OCDR = 0x51, OSCCAL = 0x66, XMCRA = 0x74, XMCRB = 0x75 };
enum { SRE = 0x80, XMM = 0x07 };

// The middle of the lower range, where the factory's value usually lies.
#define TYPICAL_CALIBRATION 0x60

static void write_osccal(void *context, uint16_t address, uint8_t value) {
  peripherals_t *p = context;
  if (registers_store(p, OSCCAL, value) != value)
    report_unmodelled(p->chip, "changed OSCCAL, but the emulator's clock keeps the rate that the profile gives");
}

// AD7:0 are port A, the high address bits that XMM does not release are port C, and WR, RD and ALE are PG2:0.
static void take_memory_pins(peripherals_t *p) {
  const char *user = p->io[XMCRA] & SRE ? "the external memory interface (XMCRA)" : NULL;
  unsigned released = p->io[XMCRB] & XMM, address_pins = released == XMM ? 0 : 8 - released;
  for (unsigned bit = 0; bit < 8; bit++) {
    pin_trace_set_unmodelled(p->chip, PIN('A', bit), user);
    pin_trace_set_unmodelled(p->chip, PIN('C', bit), bit < address_pins ? user : NULL);
    if (bit < 3) pin_trace_set_unmodelled(p->chip, PIN('G', bit), user);
  }
}

static void write_memory_control(void *context, uint16_t address, uint8_t value) {
  peripherals_t *p = context;
  registers_store(p, address, value);
  if (p->io[XMCRA] & SRE) report_unmodelled(p->chip, "set SRE in XMCRA, but the emulator has no external memory");
  take_memory_pins(p);
}

static void write_ocdr(void *context, uint16_t address, uint8_t value) {
  report_unmodelled(((peripherals_t *)context)->chip, "wrote OCDR, but the emulator has no on-chip debug system");
}

void unmodelled_reset(peripherals_t *p) {
  if (p->family->has_external_memory) take_memory_pins(p);
}

void unmodelled_attach(peripherals_t *p) {
  registers_define(p, OSCCAL, (io_register_t){NULL, write_osccal, p, .writable = 0xff, .initial = TYPICAL_CALIBRATION});
  if (!p->family->has_external_memory) return;
  registers_define(p, XMCRA, (io_register_t){NULL, write_memory_control, p, .writable = 0xff});
  registers_define(p, XMCRB, (io_register_t){NULL, write_memory_control, p, .writable = 0x87});
  registers_define(p, OCDR, (io_register_t){.write = write_ocdr, .context = p});
}
