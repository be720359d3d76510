// simavr's UARTs, SPI and TWI never move their pins. While one is enabled, the host is told not to trust those.
#include "fallback.h"

#include <simavr/avr_spi.h>
#include <simavr/avr_twi.h>
#include <simavr/avr_uart.h>
#include <string.h>

#define MOST_UARTS 2

// Each list has the pins' names without their P.
typedef struct {
  const char *mcus, *spi, *twi, *uarts[MOST_UARTS];
} pinout_t;

static const pinout_t PINOUTS[] = {
    {" atmega8 atmega48 atmega88 atmega168 ", "B3B4B5", "C4C5", {"D0D1", ""}},
    {" atmega16 atmega32 atmega164 atmega324 atmega644 atmega1284 ", "B5B6B7", "C0C1", {"D0D1", "D2D3"}},
    {" atmega128 atmega1281 atmega169 ", "B1B2B3", "D0D1", {"E0E1", "D2D3"}},
    {" atmega32u4 at90usb162 ", "B1B2B3", "D0D1", {"", "D2D3"}},
    {" atmega16m1 ", "B0B1B7", "", {"D3D4", ""}},
    {" attiny2313 attiny4313 ", "", "", {"D0D1", ""}},
};

typedef struct fallback_buses {
  struct fallback_buses *next;
  chip_t *chip;
  avr_regbit_t enable;
  const char *pins, *user;
} bus_t;

static const pinout_t *find_pinout(const char *name, size_t length) {
  char word[32];
  snprintf(word, sizeof word, " %.*s ", (int)length, name);
  for (const pinout_t *pinout = PINOUTS; pinout < PINOUTS + COUNT_OF(PINOUTS); pinout++)
    if (strstr(pinout->mcus, word)) return pinout;
  return NULL;
}

// A chip that is not listed has the pins of the one whose name ends with its number, as the ATmega644P has.
static const pinout_t *pinout_of(const char *mcu) {
  const pinout_t *exact = find_pinout(mcu, strlen(mcu));
  size_t letters = strcspn(mcu, "0123456789");
  return exact ? exact : find_pinout(mcu, letters + strspn(mcu + letters, "0123456789"));
}

static void follow_enable(void *context) {
  const bus_t *bus = context;
  const char *user = avr_regbit_get(bus->chip->avr, bus->enable) ? bus->user : NULL;
  for (const char *pin = bus->pins; *pin; pin += 2)
    pin_trace_set_unmodelled(bus->chip, PIN(pin[0], pin[1] - '0'), user);
}

static void add_bus(chip_t *chip, avr_regbit_t enable, const char *pins, size_t pin_count, const char *user) {
  if (!enable.reg || !*pins) return;
  bus_t *bus = allocate(1, sizeof *bus);
  *bus = (bus_t){chip->fallback->buses, chip, enable, memcpy(allocate(pin_count + 1, 2), pins, 2 * pin_count), user};
  chip->fallback->buses = bus;
  watch_register(chip->avr, enable.reg, follow_enable, bus);
}

void fallback_buses_attach(chip_t *chip) {
  const pinout_t *pinout = pinout_of(chip->settings.mcu);
  if (!pinout) return;
  const avr_spi_t *spi = (avr_spi_t *)next_peripheral(chip->avr, "spi", NULL);
  const avr_twi_t *twi = (avr_twi_t *)next_peripheral(chip->avr, "twi", NULL);
  if (spi) add_bus(chip, spi->spe, pinout->spi, 3, "the SPI");
  if (twi) add_bus(chip, twi->twen, pinout->twi, 2, "the TWI");
  for (avr_io_t *io = NULL; (io = next_peripheral(chip->avr, "uart", io));) {
    const avr_uart_t *uart = (avr_uart_t *)io;
    unsigned number = (unsigned)(uart->name - '0');
    if (number >= MOST_UARTS || !*pinout->uarts[number]) continue;
    add_bus(chip, uart->rxen, pinout->uarts[number], 1, "a UART");
    add_bus(chip, uart->txen, pinout->uarts[number] + 2, 1, "a UART");
  }
}

void fallback_buses_reset(chip_t *chip) {
  for (bus_t *bus = chip->fallback->buses; bus; bus = bus->next) follow_enable(bus);
}
