// Sleep modes, the system clock's prescaler and the Power Reduction Register: all that slows or stops a clock.
#include "peripherals.h"

enum { SMCR = 0x53, CLKPR = 0x61, PRR0 = 0x64, PRR1 = 0x65 };
enum { SE = 0x01, CLKPCE = 0x80, CLKPS = 0x0f };
typedef enum { IDLE, ADC_NOISE_REDUCTION, POWER_DOWN, POWER_SAVE, STANDBY = 6, EXTENDED_STANDBY, AWAKE } sleep_mode_t;

#define LARGEST_CLKPS 8
#define WATCH_CRYSTAL_HZ 32768
// For the oscillator to start, with the fuses of an Arduino's crystal, and to resume if it has kept running.
#define START_UP_CYCLES 16384
#define STANDBY_CYCLES 6

struct power {
  sleep_mode_t mode;
  uint64_t wake_vectors;
  alarm_t start_up;
  timed_sequence_t prescaler_change;
};

static bool keeps_timer2(const peripherals_t *p, sleep_mode_t mode) {
  if (mode == ADC_NOISE_REDUCTION) return p->io[ASSR] & AS2;
  return mode != POWER_DOWN && mode != STANDBY;
}

void power_update_clocks(peripherals_t *p) {
  chip_t *chip = p->chip;
  clock_tree_t *clocks = &p->clocks;
  sleep_mode_t mode = p->power->mode;
  bool has_crystal = p->io[ASSR] & AS2;
  p->stopped = (p->io[PRR0] | p->io[PRR1] << 8) & ~(has_crystal ? PRTIM2 : 0);

  uint64_t system = CLOCK_PERIOD(1u << chip->cpu.prescaler_shift);
  uint64_t io = mode == AWAKE || mode == IDLE ? system : CLOCK_STOPPED;
  uint64_t timer2 = has_crystal ? CLOCK_PERIOD(chip->settings.clock_hz) / WATCH_CRYSTAL_HZ : system;
  clock_set_period(chip, &clocks->io, io);
  clock_set_period(chip, &clocks->timer2, keeps_timer2(p, mode) ? timer2 : CLOCK_STOPPED);
  clock_set_period(chip, &clocks->adc, p->stopped & PRADC ? CLOCK_STOPPED : mode == ADC_NOISE_REDUCTION ? system : io);
  clock_set_period(chip, &clocks->spi, p->stopped & PRSPI ? CLOCK_STOPPED : io);
  clock_set_period(chip, &clocks->twi, p->stopped & PRTWI ? CLOCK_STOPPED : io);
  for (unsigned i = 0; i < p->family->usart_count; i++)
    clock_set_period(chip, &clocks->usarts[i], p->stopped & p->family->usarts[i].power_bit ? CLOCK_STOPPED : io);
}

static uint64_t wake_vectors(const peripherals_t *p, sleep_mode_t mode) {
  const family_t *family = p->family;
  if (mode == IDLE) return UINT64_MAX;
  uint64_t pins = VECTOR_BIT(1 + family->external_interrupt_count + PIN_CHANGE_BANKS) - VECTOR_BIT(1);
  uint64_t vectors = pins | VECTOR_BIT(family->vectors.twi) | VECTOR_BIT(family->vectors.watchdog);
  if (keeps_timer2(p, mode)) vectors |= 7 * VECTOR_BIT(family->timers[2].compare_a_vector);
  if (mode == ADC_NOISE_REDUCTION)
    vectors |= VECTOR_BIT(family->vectors.adc) | VECTOR_BIT(family->vectors.eeprom) | VECTOR_BIT(family->vectors.spm);
  return vectors;
}

static void change_mode(peripherals_t *p, sleep_mode_t mode) {
  bool moves_clocks = mode != IDLE && p->power->mode != IDLE;
  p->power->mode = mode;
  if (!moves_clocks) return;
  power_update_clocks(p);
  external_interrupts_follow_clock(p);
}

static void wake(void *context) {
  peripherals_t *p = context;
  cpu_resume(p->chip);
  cpu_stall(p->chip, p->family->wake_cycles);
  change_mode(p, AWAKE);
}

void power_consider_waking(peripherals_t *p) {
  struct power *power = p->power;
  if (!(interrupts_requested(p) & power->wake_vectors) || power->start_up.is_set) return;
  if (!interrupts_pending(p)) {
    report_unmodelled(p->chip,
                      "sleeps with the I bit of SREG clear, and an interrupt is requested. Some chips wake for "
                      "that, but the emulator follows the datasheet and sleeps on");
    return;
  }
  if (power->mode <= ADC_NOISE_REDUCTION) {
    alarm_set_after(p->chip, &power->start_up, 0);
    return;
  }
  bool clocks_timer2 = power->mode == POWER_SAVE && !(p->io[ASSR] & AS2) && timers_timer2_is_counting(p);
  bool has_oscillator = power->mode >= STANDBY || clocks_timer2 || eeprom_is_writing(p);
  alarm_set_after(p->chip, &power->start_up, has_oscillator ? STANDBY_CYCLES : START_UP_CYCLES);
}

void power_sleep(peripherals_t *p) {
  if (!(p->io[SMCR] & SE)) return;
  if (interrupts_pending(p)) {
    cpu_stall(p->chip, p->family->wake_cycles);
    return;
  }
  sleep_mode_t mode = p->io[SMCR] >> 1;
  if (mode > POWER_SAVE && mode < STANDBY) {
    report_unmodelled(p->chip, "sleeps in a mode that is reserved in SMCR, which the emulator takes for idle");
    mode = IDLE;
  }
  p->chip->state = ASLEEP;
  cpu_yield(&p->chip->cpu);
  p->power->wake_vectors = wake_vectors(p, mode);
  change_mode(p, mode);
  if (mode <= ADC_NOISE_REDUCTION) adc_start_in_sleep(p);
}

static uint8_t read_clkpr(void *context, uint16_t address) {
  const peripherals_t *p = context;
  return p->io[CLKPR] | (timed_sequence_is_open(p, &p->power->prescaler_change) ? CLKPCE : 0);
}

static void write_clkpr(void *context, uint16_t address, uint8_t value) {
  peripherals_t *p = context;
  timed_sequence_t *sequence = &p->power->prescaler_change;
  if (!timed_sequence_allows(p, sequence)) {
    if (value == CLKPCE) timed_sequence_start(p, sequence);
    return;
  }
  if (value & CLKPCE) return;
  *sequence = (timed_sequence_t){0};
  p->io[CLKPR] = value & CLKPS;
  if (p->io[CLKPR] > LARGEST_CLKPS)
    report_unmodelled(p->chip, "wrote a reserved division to CLKPR, which the emulator takes for 256");
  cpu_set_prescaler(p->chip, (unsigned)least(p->io[CLKPR], LARGEST_CLKPS));
  power_update_clocks(p);
}

static void write_prr(void *p, uint16_t address, uint8_t value) {
  timers_catch_up(p);
  registers_store(p, address, value);
  power_update_clocks(p);
  timers_reschedule(p);
}

void power_reset(peripherals_t *p) {
  p->power->mode = AWAKE;
  alarm_cancel(p->chip, &p->power->start_up);
  power_update_clocks(p);
}

void power_attach(peripherals_t *p) {
  p->power = allocate(1, sizeof *p->power);
  p->power->start_up = (alarm_t){.clock = &p->chip->oscillator, .ring = wake, .context = p};
  registers_define(p, SMCR, (io_register_t){.writable = 0x0f});
  registers_define(p, CLKPR, (io_register_t){read_clkpr, write_clkpr, p, .writable = CLKPS});
  registers_define(p, PRR0, (io_register_t){NULL, write_prr, p, .writable = p->family->power_bits & 0xff});
  registers_define(p, PRR1, (io_register_t){NULL, write_prr, p, .writable = p->family->power_bits >> 8});
}
