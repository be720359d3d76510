// Phase-correct PWM, which analogWrite uses on all but Timer 0.
//
// simavr 1.6 lacks these modes or runs them at twice their rate. A timer that counts up and down is modelled here as
// one that counts up at half the pace. That keeps the duty cycle, and makes the period two counts longer.
#include "fallback.h"

#include <simavr/avr_timer.h>
#include <string.h>

#define CONTROL_REGISTERS 2

typedef struct {
  avr_timer_t *timer;
  avr_io_write_t write;
  void *write_param;
  uint8_t prescaler_shifts[ARRAY_SIZE(((avr_timer_t *)0)->cs_div)];
} control_t;

// A bit for each waveform generation mode that counts both ways.
static unsigned dual_slope_modes(const avr_timer_t *timer) { return timer->r_tcnth ? 0x0f0e : 0x0022; }

static void write_control(avr_t *avr, avr_io_addr_t address, uint8_t value, void *param) {
  const control_t *control = param;
  avr_timer_t *timer = control->timer;
  // simavr compares the old setting with the new, so the new one is only tried on.
  uint8_t old = avr->data[address];
  avr->data[address] = value;
  unsigned halved = dual_slope_modes(timer) >> avr_regbit_get_array(avr, timer->wgm, ARRAY_SIZE(timer->wgm)) & 1;
  avr->data[address] = old;

  for (unsigned i = 0; i < ARRAY_SIZE(timer->cs_div); i++)
    if (control->prescaler_shifts[i] != AVR_TIMER_EXTCLK_CHOOSE)
      timer->cs_div[i] = control->prescaler_shifts[i] + halved;
  control->write(avr, address, value, control->write_param);
}

static void add_modes(avr_timer_t *timer) {
  timer->wgm_op[1] = (avr_timer_wgm_t)AVR_TIMER_WGM_FASTPWM8();
  if (!timer->r_tcnth) {
    timer->wgm_op[5] = (avr_timer_wgm_t)AVR_TIMER_WGM_OCPWM();
    return;
  }
  timer->wgm_op[2] = (avr_timer_wgm_t)AVR_TIMER_WGM_FASTPWM9();
  timer->wgm_op[3] = (avr_timer_wgm_t)AVR_TIMER_WGM_FASTPWM10();
  timer->wgm_op[8] = timer->wgm_op[10] = timer->wgm_op[14] = (avr_timer_wgm_t)AVR_TIMER_WGM_ICFASTPWM();
  timer->wgm_op[9] = timer->wgm_op[11] = (avr_timer_wgm_t)AVR_TIMER_WGM_OCPWM();
}

void fallback_timers_attach(avr_t *avr) {
  for (avr_io_t *io = NULL; (io = next_peripheral(avr, "timer", io));) {
    avr_timer_t *timer = (avr_timer_t *)io;
    // Older chips number their modes otherwise.
    if (!timer->wgm[2].reg || timer->wgm[0].reg == timer->cs[0].reg) continue;
    add_modes(timer);
    const avr_io_addr_t addresses[CONTROL_REGISTERS] = {timer->wgm[0].reg, timer->cs[0].reg};
    for (unsigned i = 0; i < CONTROL_REGISTERS; i++) {
      control_t *control = allocate(1, sizeof *control);
      control->timer = timer;
      control->write = avr->io[AVR_DATA_TO_IO(addresses[i])].w.c;
      control->write_param = avr->io[AVR_DATA_TO_IO(addresses[i])].w.param;
      memcpy(control->prescaler_shifts, timer->cs_div, sizeof timer->cs_div);
      take_over_write(avr, addresses[i], write_control, control);
    }
  }
}
