// The watchdog timer, and MCUSR, whose WDRF keeps it on.
#include "peripherals.h"

enum { WDTCSR = 0x60 };
enum { WDIF = 0x80, WDIE = 0x40, WDP3 = 0x20, WDCE = 0x10, WDE = 0x08, WDP = WDP3 | 0x07 };
enum { PORF = 0x01, EXTRF = 0x02 };

#define OSCILLATOR_HZ 128000
#define SHORTEST_TIMEOUT 2048
#define LARGEST_WDP 9

struct watchdog {
  chip_clock_t oscillator;
  uint64_t counting_since;
  alarm_t timeout;
  timed_sequence_t change;
};

static unsigned prescaler_of(uint8_t control) { return (control & 0x07) | (control & WDP3 ? 8 : 0); }

static void update(peripherals_t *p) {
  uint8_t control = p->io[WDTCSR];
  interrupts_request(p, p->family->vectors.watchdog, (control & WDIF) && (control & WDIE));
  uint64_t ticks = SHORTEST_TIMEOUT << least(prescaler_of(control), LARGEST_WDP);
  if (control & (WDE | WDIE))
    alarm_set_at(p->chip, &p->watchdog->timeout, p->watchdog->counting_since + ticks);
  else
    alarm_cancel(p->chip, &p->watchdog->timeout);
}

void watchdog_restart_count(peripherals_t *p) {
  p->watchdog->counting_since = clock_ticks(p->chip, &p->watchdog->oscillator);
  update(p);
}

static void on_timeout(void *context) {
  peripherals_t *p = context;
  uint8_t control = p->io[WDTCSR];
  // With both WDE and WDIE, the reset comes if the interrupt of the timeout before has not been served.
  if ((control & WDE) && (!(control & WDIE) || (control & WDIF)))
    chip_request_reset(p->chip, WATCHDOG_RESET);
  else
    p->io[WDTCSR] |= WDIF;
  watchdog_restart_count(p);
}

static void acknowledge(void *context, unsigned vector) {
  peripherals_t *p = context;
  p->io[WDTCSR] &= p->io[WDTCSR] & WDE ? ~(WDIF | WDIE) : ~WDIF;
  update(p);
}

static uint8_t read_control(void *context, uint16_t address) {
  const peripherals_t *p = context;
  return p->io[WDTCSR] | (timed_sequence_is_open(p, &p->watchdog->change) ? WDCE : 0);
}

// Only the timed sequence can clear WDE or change the prescaler.
static void write_control(void *context, uint16_t address, uint8_t value) {
  peripherals_t *p = context;
  timed_sequence_t *change = &p->watchdog->change;
  uint8_t before = registers_store(p, WDTCSR, value);
  if (timed_sequence_allows(p, change)) {
    p->io[WDTCSR] = blend(WDE | WDP, value, p->io[WDTCSR]);
    if (!(value & WDCE)) *change = (timed_sequence_t){0};
  } else if ((value & WDCE) && (value & WDE)) {
    timed_sequence_start(p, change);
  }
  if ((value & WDE) || (p->io[MCUSR] & WDRF)) p->io[WDTCSR] |= WDE;
  if (prescaler_of(p->io[WDTCSR]) > LARGEST_WDP)
    report_unmodelled(p->chip, "wrote a reserved timeout to WDTCSR, which the emulator takes for 8 s");
  if (before & (WDE | WDIE))
    update(p);
  else
    watchdog_restart_count(p);
}

// Writing a zero clears a flag.
static void write_mcusr(void *context, uint16_t address, uint8_t value) {
  ((peripherals_t *)context)->io[MCUSR] &= value;
}

void watchdog_reset(peripherals_t *p, reset_cause_t cause) {
  p->io[MCUSR] |= cause == POWER_ON_RESET ? PORF : cause == EXTERNAL_RESET ? EXTRF : WDRF;
  if (p->io[MCUSR] & WDRF) p->io[WDTCSR] = WDE;
  watchdog_restart_count(p);
}

void watchdog_attach(peripherals_t *p) {
  struct watchdog *watchdog = p->watchdog = allocate(1, sizeof *watchdog);
  watchdog->oscillator.period = CLOCK_PERIOD(p->chip->settings.clock_hz) / OSCILLATOR_HZ;
  watchdog->timeout = (alarm_t){.clock = &watchdog->oscillator, .ring = on_timeout, .context = p};
  registers_define(p, WDTCSR, (io_register_t){read_control, write_control, p, .writable = WDIE, .flags = WDIF});
  registers_define(p, MCUSR, (io_register_t){.write = write_mcusr, .context = p});
  interrupts_on_entry(p, p->family->vectors.watchdog, acknowledge, p);
}
