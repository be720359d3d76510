// SPM, with which a bootloader writes the flash, and the readings that SPMCSR makes of LPM.
#include "peripherals.h"

#include <string.h>

enum { SPMCSR = 0x57 };
enum {
  SPMIE = 0x80,
  RWWSB = 0x40,
  SIGRD = 0x20,
  RWWSRE = 0x10,
  BLBSET = 0x08,
  PGWRT = 0x04,
  PGERS = 0x02,
  SPMEN = 0x01
};
#define COMMAND 0x3f

// The datasheet gives 3.7 to 4.5 ms.
#define PAGE_US 4100

struct self_programming {
  uint8_t page[MOST_PAGE_BYTES];
  alarm_t expiry, operation_end;
};

// The fuses are unknown. A bootloader's own start stands for them, and otherwise they are as from the factory.
uint32_t self_programming_boot_start(const peripherals_t *p) {
  return p->chip->avr->reset_pc ? p->chip->avr->reset_pc : p->model->nrww_start;
}

static void update_request(peripherals_t *p) {
  interrupts_request(p, p->family->vectors.spm, (p->io[SPMCSR] & SPMIE) && !(p->io[SPMCSR] & SPMEN));
}

static void finish_command(void *context) {
  peripherals_t *p = context;
  alarm_cancel(p->chip, &p->self_programming->expiry);
  p->io[SPMCSR] &= ~COMMAND;
  update_request(p);
}

static void clear_page_buffer(peripherals_t *p) { memset(p->self_programming->page, 0xff, MOST_PAGE_BYTES); }

static void program_page(peripherals_t *p, uint32_t start, bool erases) {
  chip_t *chip = p->chip;
  struct self_programming *state = p->self_programming;
  uint32_t end = start + p->model->page_bytes;
  // Writing can only clear bits.
  for (uint32_t at = start; at < end; at++)
    chip->avr->flash[at] = erases ? 0xff : chip->avr->flash[at] & state->page[at - start];
  if (!erases) clear_page_buffer(p);
  cpu_forget(chip, start, end);
  code_declare(chip, start, end);

  uint64_t cycles = (uint64_t)PAGE_US * chip->settings.clock_hz / 1000000;
  alarm_cancel(chip, &state->expiry);
  alarm_set_after(chip, &state->operation_end, cycles);
  if (start >= p->model->nrww_start)
    cpu_stall(chip, (unsigned)(cycles >> chip->cpu.prescaler_shift));
  else
    p->io[SPMCSR] |= RWWSB;
}

void self_programming_spm(peripherals_t *p) {
  chip_t *chip = p->chip;
  const avr_t *avr = chip->avr;
  if (chip->cpu.executing < self_programming_boot_start(p) || !p->self_programming->expiry.is_set) return;
  uint32_t address = (data_word(chip, R_ZL) | (avr->rampz ? avr->data[avr->rampz] << 16 : 0)) & avr->flashend;
  uint32_t offset = address % p->model->page_bytes & ~1u;
  uint8_t command = p->io[SPMCSR] & COMMAND & ~SPMEN;
  if (command == PGERS || command == PGWRT) {
    program_page(p, address - address % p->model->page_bytes, command == PGERS);
    return;
  }
  if (command == BLBSET)
    report_unmodelled(chip, "set the boot lock bits through SPMCSR, which the emulator does not model");
  if (command == 0) memcpy(p->self_programming->page + offset, avr->data, 2);
  if (command == RWWSRE) clear_page_buffer(p);
  if (command == 0 || command == RWWSRE) p->io[SPMCSR] &= ~RWWSB;
  finish_command(p);
}

static uint8_t read_special(peripherals_t *p, uint32_t address) {
  bool is_signature = (p->io[SPMCSR] & SIGRD) && address <= 4 && address % 2 == 0;
  if (!is_signature)
    report_unmodelled(p->chip, "read a fuse, a lock bit or a calibration byte through SPMCSR. The emulator has none, "
                               "and gives 0xff");
  finish_command(p);
  return is_signature ? p->model->signature[address / 2] : 0xff;
}

uint8_t self_programming_lpm(peripherals_t *p, uint32_t address) {
  chip_t *chip = p->chip;
  if (p->io[SPMCSR] & (SIGRD | BLBSET)) return read_special(p, address);
  if ((p->io[SPMCSR] & RWWSB) && address < p->model->nrww_start)
    report_unmodelled(chip,
                      "read the RWW section while RWWSB is set in SPMCSR. The chip cannot, but the emulator does");
  return chip->avr->flash[address];
}

static void write_control(void *context, uint16_t address, uint8_t value) {
  peripherals_t *p = context;
  struct self_programming *state = p->self_programming;
  registers_store(p, SPMCSR, value);
  uint8_t operation = value & COMMAND & ~SPMEN;
  bool is_command = (value & SPMEN) && (operation & (operation - 1)) == 0;
  if (is_command && !state->operation_end.is_set && !eeprom_is_writing(p)) {
    p->io[SPMCSR] = blend(COMMAND, value, p->io[SPMCSR]);
    // SPM must end within four cycles, and LPM begin within three.
    alarm_set_after(p->chip, &state->expiry, operation & (SIGRD | BLBSET) ? 4 : 5);
  }
  update_request(p);
}

void self_programming_reset(peripherals_t *p) {
  clear_page_buffer(p);
  alarm_cancel(p->chip, &p->self_programming->expiry);
  alarm_cancel(p->chip, &p->self_programming->operation_end);
}

void self_programming_attach(peripherals_t *p) {
  struct self_programming *state = p->self_programming = allocate(1, sizeof *state);
  state->expiry = (alarm_t){.clock = &p->clocks.io, .ring = finish_command, .context = p};
  state->operation_end = (alarm_t){.clock = &p->chip->oscillator, .ring = finish_command, .context = p};
  registers_define(p, SPMCSR, (io_register_t){NULL, write_control, p, .writable = SPMIE});
}
