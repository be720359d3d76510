#include "models.h"

#include <string.h>

#define RAMPZ 0x5b
#define EIND 0x5c
// The last register of any chip here. It is also the last address for which simavr has a handler.
#define UDR3 0x136

#define PB(bit) PIN('B', bit)
#define PC(bit) PIN('C', bit)
#define PD(bit) PIN('D', bit)
#define PE(bit) PIN('E', bit)
#define PG(bit) PIN('G', bit)
#define PH(bit) PIN('H', bit)
#define PJ(bit) PIN('J', bit)
#define PL(bit) PIN('L', bit)
#define WHOLE_PORT(x) PIN(x, 0), PIN(x, 1), PIN(x, 2), PIN(x, 3), PIN(x, 4), PIN(x, 5), PIN(x, 6), PIN(x, 7)

// clang-format off
static const family_t ATMEGA328 = {
  .ram_start = 0x100,
  .ports = {['B' - 'A'] = {0x23, 0xff}, {0x26, 0x7f}, {0x29, 0xff}},
  .vectors = {.watchdog = 6, .spi = 17, .adc = 21, .eeprom = 22, .comparator = 23, .twi = 24, .spm = 25},
  .power_bits = 0x00ef,
  .wake_cycles = 4,

  .external_interrupt_count = 2,
  .external_interrupts = {PD(2), PD(3)},
  .pin_change = {{WHOLE_PORT('B')}, {PC(0), PC(1), PC(2), PC(3), PC(4), PC(5), PC(6), NO_PIN}, {WHOLE_PORT('D')}},

  .timer_count = 3,
  .timers = {
    {0x44,  8, PRTIM0, 14, 2, {PD(6), PD(5)}, PD(4),  NO_PIN},
    {0x80, 16, PRTIM1, 11, 2, {PB(1), PB(2)}, PD(5),  PB(0)},
    {0xb0,  8, PRTIM2,  7, 2, {PB(3), PD(3)}, NO_PIN, NO_PIN},
  },
  .usart_count = 1,
  .usarts = {{0xc0, PRUSART0, 18, PD(0), PD(1), PD(4)}},
  .tosc1 = PB(6), .tosc2 = PB(7),
  .ss = PB(2), .sck = PB(5), .mosi = PB(3), .miso = PB(4),
  .scl = PC(5), .sda = PC(4),
  .ain0 = PD(6), .ain1 = PD(7),

  .adc_channel_count = 8,
  .adc_pins = {PC(0), PC(1), PC(2), PC(3), PC(4), PC(5), NO_PIN, NO_PIN},
  .internal_references = {0, 1100},
  .mcucr_bits = 0x73,
};

static const family_t ATMEGA2560 = {
  .ram_start = 0x200,
  .ports = {
    {0x20, 0xff}, {0x23, 0xff}, {0x26, 0xff}, {0x29, 0xff}, {0x2c, 0xff}, {0x2f, 0xff}, {0x32, 0x3f}, {0x100, 0xff},
    ['J' - 'A'] = {0x103, 0xff}, {0x106, 0xff}, {0x109, 0xff},
  },
  .vectors = {.watchdog = 12, .spi = 24, .comparator = 28, .adc = 29, .eeprom = 30, .twi = 39, .spm = 40},
  .power_bits = 0x3fef,
  .wake_cycles = 5,

  .external_interrupt_count = 8,
  .external_interrupts = {PD(0), PD(1), PD(2), PD(3), PE(4), PE(5), PE(6), PE(7)},
  .asynchronous_interrupts = 0x0f,
  .pin_change = {{WHOLE_PORT('B')}, {PE(0), PJ(0), PJ(1), PJ(2), PJ(3), PJ(4), PJ(5), PJ(6)}, {WHOLE_PORT('K')}},

  .timer_count = 6,
  .timers = {
    {0x44,   8, PRTIM0, 21, 2, {PB(7), PG(5)},        PD(7),  NO_PIN},
    {0x80,  16, PRTIM1, 17, 3, {PB(5), PB(6), PB(7)}, PD(6),  PD(4)},
    {0xb0,   8, PRTIM2, 13, 2, {PB(4), PH(6)},        NO_PIN, NO_PIN},
    {0x90,  16, PRTIM3, 32, 3, {PE(3), PE(4), PE(5)}, PE(6),  PE(7)},
    {0xa0,  16, PRTIM4, 42, 3, {PH(3), PH(4), PH(5)}, PH(7),  PL(0)},
    {0x120, 16, PRTIM5, 47, 3, {PL(3), PL(4), PL(5)}, PL(2),  PL(1)},
  },
  .usart_count = 4,
  .usarts = {
    {0xc0,  PRUSART0, 25, PE(0), PE(1), PE(2)},
    {0xc8,  PRUSART1, 36, PD(2), PD(3), PD(5)},
    {0xd0,  PRUSART2, 51, PH(0), PH(1), PH(2)},
    {0x130, PRUSART3, 54, PJ(0), PJ(1), PJ(2)},
  },
  .tosc1 = PG(4), .tosc2 = PG(3),
  .ss = PB(0), .sck = PB(1), .mosi = PB(2), .miso = PB(3),
  .scl = PD(0), .sda = PD(1),
  .ain0 = PE(2), .ain1 = PE(3),

  .adc_channel_count = 16,
  .adc_pins = {WHOLE_PORT('F'), WHOLE_PORT('K')},
  .internal_references = {1100, 2560},
  .has_differential_channels = true,
  .has_external_memory = true,
  .mcucr_bits = 0x93,
};

static const model_t MODELS[] = {
  {"atmega168",  &ATMEGA328,  0x4000,  0x3800,  128, 1024, 512,  {0x1e, 0x94, 0x06}},
  {"atmega168p", &ATMEGA328,  0x4000,  0x3800,  128, 1024, 512,  {0x1e, 0x94, 0x0b}},
  {"atmega328",  &ATMEGA328,  0x8000,  0x7000,  128, 2048, 1024, {0x1e, 0x95, 0x14}},
  {"atmega328p", &ATMEGA328,  0x8000,  0x7000,  128, 2048, 1024, {0x1e, 0x95, 0x0f}},
  {"atmega1280", &ATMEGA2560, 0x20000, 0x1e000, 256, 8192, 4096, {0x1e, 0x97, 0x03}},
  {"atmega2560", &ATMEGA2560, 0x40000, 0x3e000, 256, 8192, 4096, {0x1e, 0x98, 0x01}},
};
// clang-format on

const model_t *model_named(const char *mcu) {
  for (const model_t *model = MODELS; model < MODELS + COUNT_OF(MODELS); model++)
    if (strcmp(model->name, mcu) == 0) return model;
  return NULL;
}

avr_t *model_make_core(const model_t *model) {
  avr_t *avr = allocate(1, sizeof *avr);
  avr->mmcu = model->name;
  avr->ioend = (uint16_t)least(model->family->ram_start - 1, UDR3);
  avr->ramend = model->family->ram_start + model->ram_bytes - 1;
  avr->flashend = model->flash_bytes - 1;
  avr->e2end = model->eeprom_bytes - 1;
  avr->vector_size = 4;
  avr->rampz = model->flash_bytes > 0x10000 ? RAMPZ : 0;
  avr->eind = model->flash_bytes > 0x20000 ? EIND : 0;
  return avr;
}
