// The I/O registers, as the processor reaches them.
//
// A write takes effect at the end of its instruction, and a read sees the start of the instruction's last cycle.
#include "../core/instructions.h"
#include "peripherals.h"

#define FIRST_REGISTER 0x20
#define TIMED_SEQUENCE_CYCLES 4

enum { GPIOR0 = MARK_REGISTER, GPIOR1 = 0x4a, GPIOR2 = 0x4b };

// Brings the peripherals to that many cycles into the running instruction.
static void advance(chip_t *chip, unsigned cycles) {
  clocks_advance(chip, cpu_time(chip) + ((cycle_t)cycles << chip->cpu.prescaler_shift));
}

static uint8_t read_register(avr_t *avr, avr_io_addr_t address, void *context) {
  peripherals_t *p = context;
  const io_register_t *definition = &p->registers[address];
  uint16_t word = cpu_flash_word(p->chip, avr->pc);
  advance(p->chip, is_in(word) || is_sbis_or_sbic(word) ? 0 : 1);
  if (p->stopped & definition->power_bit) return 0;
  return definition->read ? definition->read(definition->context, address) : p->io[address];
}

static void write_register(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context) {
  peripherals_t *p = context;
  const io_register_t *definition = &p->registers[address];
  uint16_t word = cpu_flash_word(p->chip, avr->pc);
  advance(p->chip, is_out(word) ? 1 : 2);
  if (p->stopped & definition->power_bit) return;
  // simavr writes back all that it has read, but SBI and CBI touch their own bit alone.
  if (is_sbi_or_cbi(word)) value &= ~definition->flags | 1u << (word & 7);
  if (definition->write)
    definition->write(definition->context, address, value);
  else
    registers_store(p, address, value);
  // This is where avr-gdb looks.
  avr->data[address] = p->io[address];
}

uint8_t registers_store(peripherals_t *p, uint16_t address, uint8_t value) {
  const io_register_t *definition = &p->registers[address];
  uint8_t before = p->io[address];
  p->io[address] = blend(definition->writable, value, before) & ~(value & definition->flags);
  return before;
}

void registers_define(peripherals_t *p, uint16_t address, io_register_t definition) {
  p->registers[address] = definition;
}

void timed_sequence_start(peripherals_t *p, timed_sequence_t *sequence) {
  sequence->last_cycle = p->chip->now + (TIMED_SEQUENCE_CYCLES << p->chip->cpu.prescaler_shift);
}

void registers_reset(peripherals_t *p) {
  for (unsigned address = FIRST_REGISTER; address < REGISTER_SPACE; address++)
    p->io[address] = p->registers[address].initial;
}

static void write_mark(void *context, uint16_t address, uint8_t value) {
  peripherals_t *p = context;
  p->io[address] = value;
  marks_report(p->chip, value);
}

// An address that no peripheral defines is reserved: it reads as zero, and keeps nothing.
void registers_attach(peripherals_t *p) {
  avr_t *avr = p->chip->avr;
  for (unsigned address = FIRST_REGISTER; address <= avr->ioend; address++) {
    bool is_processors = (address >= R_SPL && address <= R_SREG) || address == avr->rampz || address == avr->eind;
    if (is_processors) continue;
    avr_register_io_read(avr, address, read_register, p);
    avr_register_io_write(avr, address, write_register, p);
  }
  registers_define(p, GPIOR0, (io_register_t){.write = write_mark, .context = p});
  registers_define(p, GPIOR1, (io_register_t){.writable = 0xff});
  registers_define(p, GPIOR2, (io_register_t){.writable = 0xff});
}
