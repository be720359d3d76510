// The I/O ports: the level on each pin, worked out from all that drives it.
//
// An output outdoes the scenario, which outdoes the host's serial line, which outdoes a pull-up. With none of them a
// pin is low.
#include "peripherals.h"

#define MOST_LISTENERS 16

enum { PINX, DDRX, PORTX };

// Each member has a bit for each pin.
typedef struct {
  uint8_t input, output, low, high, pull_up;
} overrides_t;

typedef struct {
  uint8_t mask, levels;
} driver_t;

typedef struct {
  peripherals_t *p;
  unsigned number;
  uint8_t *registers;
  overrides_t overrides[PIN_USER_COUNT];
  driver_t scenario, line;
  uint16_t scenario_millivolts[8];
  uint8_t levels, outputs, floating, buffers_off, inputs;
  // The synchroniser shows PINx these until the latest change is a cycle old.
  uint8_t inputs_before;
  cycle_t changed_at;
  struct {
    uint8_t mask;
    void (*call)(void *context);
    void *context;
  } listeners[MOST_LISTENERS];
  unsigned listener_count;
} port_t;

struct ports {
  port_t all[PORT_COUNT];
};

static port_t *port_of(const peripherals_t *p, pin_t pin) { return &p->ports->all[pin_port(pin)]; }

static overrides_t all_overrides(const port_t *port, uint8_t *serial) {
  overrides_t all = {0};
  *serial = 0;
  for (pin_user_t user = 0; user < PIN_USER_COUNT; user++) {
    const overrides_t *each = &port->overrides[user];
    all = (overrides_t){all.input | each->input, all.output | each->output, all.low | each->low, all.high | each->high,
                        all.pull_up | each->pull_up};
    if (user >= BY_USART) *serial |= each->input | each->low | each->high;
  }
  return all;
}

// `touched` are pins whose listeners must be called even if their level stays.
static void refresh(port_t *port, uint8_t touched) {
  chip_t *chip = port->p->chip;
  uint8_t serial, written = port->registers[PORTX];
  overrides_t overrides = all_overrides(port, &serial);
  uint8_t outputs = (port->registers[DDRX] | overrides.output) & ~overrides.input;
  // Where two compare units differ the port's bit decides, which is the Output Compare Modulator's AND and OR.
  uint8_t output_levels = blend(overrides.low ^ overrides.high, overrides.high, written);
  uint8_t pulled_up = (port->p->io[MCUCR] & PUD ? 0 : written) | overrides.pull_up;
  uint8_t outside = blend(port->line.mask, port->line.levels, pulled_up);
  uint8_t levels = blend(outputs, output_levels, blend(port->scenario.mask, port->scenario.levels, outside));
  uint8_t inputs = levels & ~port->buffers_off;

  touched |= (levels ^ port->levels) | (inputs ^ port->inputs) | (outputs ^ port->outputs);
  if (inputs != port->inputs && port->changed_at != chip->now) {
    port->inputs_before = port->inputs;
    port->changed_at = chip->now;
  }
  port->levels = levels;
  port->inputs = inputs;
  port->outputs = outputs;
  port->floating = ~(outputs | pulled_up | port->line.mask | port->scenario.mask);
  serial = (serial | port->line.mask) & ~(outputs & ~overrides.low & ~overrides.high);
  pin_trace_update(chip, port->number, levels, serial & (outputs | overrides.pull_up | ~port->scenario.mask));
  for (unsigned i = 0; touched && i < port->listener_count; i++)
    if (touched & port->listeners[i].mask) port->listeners[i].call(port->listeners[i].context);
}

static uint8_t read_pins(void *context, uint16_t address) {
  const port_t *port = context;
  const chip_t *chip = port->p->chip;
  bool settled = (chip->now - port->changed_at) >> chip->cpu.prescaler_shift;
  return settled ? port->inputs : port->inputs_before;
}

static void write_register(void *context, uint16_t address, uint8_t value) {
  port_t *port = context;
  if (&port->p->io[address] == &port->registers[PINX])
    registers_store(port->p, address + PORTX, port->registers[PORTX] ^ value);
  else
    registers_store(port->p, address, value);
  refresh(port, 0);
}

void ports_override(peripherals_t *p, pin_t pin, pin_user_t user, unsigned overrides) {
  port_t *port = port_of(p, pin);
  overrides_t *masks = &port->overrides[user];
  set_bits(&masks->input, pin_mask(pin), overrides & FORCE_INPUT);
  set_bits(&masks->output, pin_mask(pin), overrides & FORCE_OUTPUT);
  set_bits(&masks->low, pin_mask(pin), overrides & FORCE_LOW);
  set_bits(&masks->high, pin_mask(pin), overrides & FORCE_HIGH);
  set_bits(&masks->pull_up, pin_mask(pin), overrides & FORCE_PULL_UP);
  refresh(port, 0);
}

void ports_listen(peripherals_t *p, pin_t pin, void (*listener)(void *), void *context) {
  if (pin == NO_PIN) return;
  port_t *port = port_of(p, pin);
  unsigned i = 0;
  while (i < port->listener_count && (port->listeners[i].call != listener || port->listeners[i].context != context))
    i++;
  if (i == MOST_LISTENERS) fail("too many peripherals listen to port %c", 'A' + port->number);
  if (i == port->listener_count) port->listener_count++;
  port->listeners[i].mask |= pin_mask(pin);
  port->listeners[i].call = listener;
  port->listeners[i].context = context;
}

bool ports_input(const peripherals_t *p, pin_t pin) { return port_of(p, pin)->inputs & pin_mask(pin); }

bool ports_is_output(const peripherals_t *p, pin_t pin) { return port_of(p, pin)->outputs & pin_mask(pin); }

bool ports_is_floating(const peripherals_t *p, pin_t pin) { return port_of(p, pin)->floating & pin_mask(pin); }

uint16_t ports_millivolts(const peripherals_t *p, pin_t pin) {
  const port_t *port = port_of(p, pin);
  if (port->scenario.mask & ~port->outputs & pin_mask(pin)) return port->scenario_millivolts[pin % 8];
  return port->levels & pin_mask(pin) ? p->chip->settings.supply_millivolts : 0;
}

static void set_driver(driver_t *driver, pin_t pin, bool level) {
  driver->mask |= pin_mask(pin);
  set_bits(&driver->levels, pin_mask(pin), level);
}

void ports_drive(peripherals_t *p, pin_t pin, bool level, uint16_t millivolts) {
  if (!(p->family->ports[pin_port(pin)].pins & pin_mask(pin)))
    fail("the %s has no pin P%c%u", p->model->name, 'A' + pin_port(pin), pin % 8u);
  port_t *port = port_of(p, pin);
  set_driver(&port->scenario, pin, level);
  port->scenario_millivolts[pin % 8] = millivolts;
  refresh(port, pin_mask(pin));
}

void ports_drive_weakly(peripherals_t *p, pin_t pin, bool level) {
  set_driver(&port_of(p, pin)->line, pin, level);
  refresh(port_of(p, pin), 0);
}

static void set_buffer_off(peripherals_t *p, pin_t pin, bool off) {
  if (pin != NO_PIN) set_bits(&port_of(p, pin)->buffers_off, pin_mask(pin), off);
}

void ports_refresh(peripherals_t *p) {
  unsigned off = p->io[DIDR0] | p->io[DIDR2] << 8;
  for (unsigned channel = 0; channel < p->family->adc_channel_count; channel++)
    set_buffer_off(p, p->family->adc_pins[channel], off >> channel & 1);
  set_buffer_off(p, p->family->ain0, p->io[DIDR1] & 1);
  set_buffer_off(p, p->family->ain1, p->io[DIDR1] & 2);
  for (port_t *port = p->ports->all; port < p->ports->all + PORT_COUNT; port++)
    if (port->registers) refresh(port, 0);
}

static void write_didr(void *p, uint16_t address, uint8_t value) {
  registers_store(p, address, value);
  ports_refresh(p);
}

void ports_reset(peripherals_t *p) {
  for (port_t *port = p->ports->all; port < p->ports->all + PORT_COUNT; port++)
    for (pin_user_t user = 0; user < PIN_USER_COUNT; user++) port->overrides[user] = (overrides_t){0};
  ports_refresh(p);
}

void ports_attach(peripherals_t *p) {
  p->ports = allocate(1, sizeof *p->ports);
  for (unsigned number = 0; number < PORT_COUNT; number++) {
    const port_model_t *model = &p->family->ports[number];
    if (!model->address) continue;
    port_t *port = &p->ports->all[number];
    *port = (port_t){.p = p, .number = number, .registers = &p->io[model->address]};
    // As with flags, only the ones that are written to PINx do anything.
    registers_define(p, model->address + PINX, (io_register_t){read_pins, write_register, port, .flags = 0xff});
    for (unsigned offset = DDRX; offset <= PORTX; offset++)
      registers_define(p, model->address + offset,
                       (io_register_t){NULL, write_register, port, .writable = model->pins});
  }
  bool has_16_channels = p->family->adc_channel_count > 8;
  registers_define(p, DIDR0, (io_register_t){NULL, write_didr, p, .writable = has_16_channels ? 0xff : 0x3f});
  registers_define(p, DIDR1, (io_register_t){NULL, write_didr, p, .writable = 0x03});
  registers_define(p, DIDR2, (io_register_t){NULL, write_didr, p, .writable = has_16_channels ? 0xff : 0});
}
