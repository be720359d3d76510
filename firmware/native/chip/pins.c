// Digital pins, the waves that timers put on them, and analog inputs. A pin that does not exist does nothing.
#include "../core/wiring.h"
#include "chip.h"

#define ADC_CHANNELS 16
// 13 ticks of a clock that the core divides by 128.
#define CONVERSION_COST (13 * 128)
#define INTERNAL_MILLIVOLTS 1100

typedef struct {
  // On an input, `written` is the pull-up.
  bool is_output, written;
  // While `period` is not 0 a timer has the pin: high for `width` cycles of each period from `start` to `end`.
  uint64_t period, width, start, end;
} setting;

// The state outside the chip, which survives a reset.
static struct {
  bool driven[NATIVE_MAX_PINS], driven_high[NATIVE_MAX_PINS], level[NATIVE_MAX_PINS];
  unsigned millivolts[ADC_CHANNELS];
} external;

static setting settings[NATIVE_MAX_PINS];
static uint64_t next_edge = NATIVE_NEVER;
static bool internal_reference;

// Returns the first pin number of a port bit, or -1 if it has none. One bit may have several numbers.
static int pin_of_port(const char *port) {
  for (unsigned pin = 0; port[0] && pin < native_device.pin_count; pin++) {
    const char *other = native_device.pins[pin].port;
    if (other[1] == port[1] && other[2] == port[2]) return (int)pin;
  }
  return -1;
}

// Advances time by the cost of a call, and returns the index of the pin, or -1.
static int begin_pin_call(uint8_t number) {
  native_advance(NATIVE_CALL_COST);
  return pin_of_port(native_device.pins[number].port);
}

static bool output_of(setting *pin) {
  if (pin->period > 0 && native_now >= pin->end) *pin = (setting){.is_output = pin->is_output};
  if (pin->period == 0) return pin->written;
  uint64_t phase = (native_now - pin->start) % pin->period;
  uint64_t edge = native_now - phase + (phase < pin->width ? pin->width : pin->period);
  if (edge < next_edge) next_edge = edge;
  if (pin->end < next_edge) next_edge = pin->end;
  return phase < pin->width;
}

static void refresh(int pin) {
  bool output = output_of(&settings[pin]);
  bool input = external.driven[pin] ? external.driven_high[pin] : settings[pin].written;
  bool level = settings[pin].is_output ? output : input;
  if (level == external.level[pin]) return;
  external.level[pin] = level;
  native_report("pin %s %d", native_device.pins[pin].port, level);
  native_interrupts_note_level(native_device.pins[pin].interrupt, level);
}

static void change(int pin, setting wanted) {
  settings[pin] = wanted;
  refresh(pin);
}

uint64_t native_pins_next_event(void) { return next_edge; }

void native_pins_update(void) {
  if (native_now < next_edge) return;
  next_edge = NATIVE_NEVER;
  for (int pin = 0; pin < (int)native_device.pin_count; pin++)
    if (settings[pin].period > 0) refresh(pin);
}

void native_pins_drive(const char *port, bool level) {
  int pin = pin_of_port(port);
  if (pin < 0) native_fail("the profile gives that pin no number, so a sketch cannot reach it");
  external.driven[pin] = true;
  external.driven_high[pin] = level;
  refresh(pin);
}

void native_pins_set_voltage(unsigned channel, unsigned millivolts) {
  if (channel >= ADC_CHANNELS) native_fail("there is no such ADC channel");
  external.millivolts[channel] = millivolts;
}

void native_pins_save(FILE *file) { fwrite(&external, sizeof external, 1, file); }

void native_pins_restore(FILE *file) {
  if (!fread(&external, sizeof external, 1, file)) native_fail("cannot read the pins that were kept over the reset");
  for (int pin = 0; pin < (int)native_device.pin_count; pin++) {
    refresh(pin);
    if (external.level[pin]) native_interrupts_note_level(native_device.pins[pin].interrupt, true);
  }
}

void pinMode(uint8_t number, uint8_t mode) {
  int pin = begin_pin_call(number);
  if (pin < 0) return;
  settings[pin].is_output = mode != INPUT && mode != INPUT_PULLUP;
  if (!settings[pin].is_output) settings[pin].written = mode == INPUT_PULLUP;
  refresh(pin);
}

void digitalWrite(uint8_t number, uint8_t level) {
  int pin = begin_pin_call(number);
  if (pin >= 0) change(pin, (setting){.is_output = settings[pin].is_output, .written = level != LOW});
}

int digitalRead(uint8_t number) {
  int pin = begin_pin_call(number);
  if (pin < 0) return LOW;
  // As in Arduino's core, reading a pin stops its PWM. A tone, whose `start` is not 0, continues.
  if (settings[pin].period > 0 && settings[pin].start == 0)
    change(pin, (setting){.is_output = settings[pin].is_output, .written = settings[pin].written});
  return external.level[pin];
}

void analogWrite(uint8_t number, int value) {
  int pin = begin_pin_call(number);
  if (pin < 0) return;
  uint64_t period = native_device.pins[pin].pwm_period;
  if (period == 0 || value == 0 || value == 255)
    change(pin, (setting){.is_output = true, .written = value >= 128});
  else
    change(pin, (setting){true, settings[pin].written, period, period * (uint8_t)value / 255, 0, NATIVE_NEVER});
}

void native_tone(uint8_t number, unsigned hertz, unsigned long ms) {
  int pin = begin_pin_call(number);
  if (pin < 0 || hertz == 0) return;
  uint64_t period = native_device.clock_hz / hertz;
  uint64_t end = ms > 0 ? native_now + (uint64_t)ms * native_device.clock_hz / 1000 : NATIVE_NEVER;
  change(pin, (setting){true, false, period, period / 2, native_now, end});
}

void analogReference(uint8_t reference) { internal_reference = reference == INTERNAL; }

// Both analogRead(A3) and analogRead(3) mean A3.
static int channel_of(uint8_t number) {
  for (unsigned pin = 0; pin < native_device.pin_count; pin++)
    if (native_device.pins[pin].analog_number == number) return native_device.pins[pin].adc;
  return number < native_device.pin_count ? native_device.pins[number].adc : -1;
}

int analogRead(uint8_t number) {
  int channel = channel_of(number);
  unsigned millivolts = channel >= 0 && channel < ADC_CHANNELS ? external.millivolts[channel] : 0;
  unsigned reading = millivolts * 1024 / (internal_reference ? INTERNAL_MILLIVOLTS : native_device.millivolts);
  native_advance(CONVERSION_COST);
  return reading < 1023 ? (int)reading : 1023;
}
