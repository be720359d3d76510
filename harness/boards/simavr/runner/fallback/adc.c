// The voltages on the analog inputs.
//
// simavr 1.6 keeps eight of them, and reads past that table for a higher channel. So all sixteen are kept here, and
// the right eight are put in its table as each conversion starts.
#include "fallback.h"

#include <simavr/avr_adc.h>

#define BANK_SIZE 8
#define CHANNEL_COUNT 16
#define MUX_SETTINGS COUNT_OF(((avr_adc_t *)0)->muxmode)

struct fallback_adc {
  avr_adc_t *adc;
  uint16_t inputs[CHANNEL_COUNT];
  uint8_t first_channel[MUX_SETTINGS];
};

static void sample(avr_irq_t *irq, uint32_t value, void *param) {
  const struct fallback_adc *state = param;
  avr_adc_t *adc = state->adc;
  uint8_t setting = avr_regbit_get_array(adc->io.avr, adc->mux, COUNT_OF(adc->mux));
  for (unsigned i = 0; i < BANK_SIZE; i++) adc->adc_values[i] = state->inputs[state->first_channel[setting] + i];
}

void fallback_adc_attach(chip_t *chip) {
  avr_t *avr = chip->avr;
  struct fallback_adc *state = chip->fallback->adc = allocate(1, sizeof *state);
  avr->vcc = avr->avcc = avr->aref = chip->settings.supply_millivolts;
  state->adc = (avr_adc_t *)next_peripheral(avr, "adc", NULL);
  if (!state->adc) return;
  for (unsigned setting = 0; setting < MUX_SETTINGS; setting++) {
    avr_adc_mux_t *mux = &state->adc->muxmode[setting];
    if (mux->kind != ADC_MUX_SINGLE && mux->kind != ADC_MUX_DIFF) continue;
    state->first_channel[setting] = mux->src < BANK_SIZE ? 0 : BANK_SIZE;
    mux->src %= BANK_SIZE;
    mux->diff %= BANK_SIZE;
  }
  avr_irq_register_notify(state->adc->io.irq + ADC_IRQ_OUT_TRIGGER, sample, state);
}

void fallback_adc_drive(chip_t *chip, unsigned channel, uint16_t millivolts) {
  if (!chip->fallback->adc->adc || channel >= CHANNEL_COUNT) fail("there is no ADC channel %u", channel);
  chip->fallback->adc->inputs[channel] = millivolts;
}
