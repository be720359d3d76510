#include "../chip.h"
#include "instructions.h"

#include <simavr/sim_core.h>
#include <string.h>

#define REGISTER_COUNT 32

typedef enum {
  // It has not run yet, or it must be looked at each time.
  UNKNOWN,
  PLAIN,
  DATA_ACCESS,
  PUSH,
  POP,
  CALL,
  RETURN,
  SET_INTERRUPT_FLAG,
  SKIP_OVER_ADIW,
  LOAD_PROGRAM,
  CONTROL,
  BREAKPOINT,
  UNDEFINED,
} kind_t;

uint16_t cpu_flash_word(const chip_t *chip, uint32_t address) {
  const avr_t *avr = chip->avr;
  return address < avr->flashend ? avr->flash[address] | avr->flash[address + 1] << 8 : ERASED_WORD;
}

static bool is_ordinary_data(const chip_t *chip, uint16_t address) {
  return address >= REGISTER_COUNT && address <= chip->avr->ramend && (address < R_SPL || address > R_SREG);
}

static kind_t classify(const chip_t *chip, uint32_t pc) {
  const avr_t *avr = chip->avr;
  uint16_t word = cpu_flash_word(chip, pc), next = cpu_flash_word(chip, pc + 2);
  if (is_undefined(word) || (is_elpm(word) && !avr->rampz) || (is_eijmp_or_eicall(word) && !avr->eind))
    return UNDEFINED;
  if (is_ld_or_st(word) || is_ldd_or_std(word)) return DATA_ACCESS;
  if (is_lds_or_sts(word)) return is_ordinary_data(chip, next) ? PLAIN : DATA_ACCESS;
  if (is_out(word)) return is_ordinary_data(chip, io_address(word)) ? PLAIN : DATA_ACCESS;
  if (is_push(word)) return PUSH;
  if (is_pop(word)) return POP;
  if (is_call(word)) return CALL;
  if (word == RET || word == RETI) return RETURN;
  if (word == SEI) return SET_INTERRUPT_FLAG;
  if (is_skip(word) && is_adiw_or_sbiw(next)) return SKIP_OVER_ADIW;
  if (is_lpm(word) || is_elpm(word)) return LOAD_PROGRAM;
  if (word == SLEEP || word == WDR || word == SPM) return chip->peripheral_set->control ? CONTROL : PLAIN;
  return word == BREAK ? BREAKPOINT : PLAIN;
}

static void run_in_simavr(avr_t *avr) { avr->pc = avr_run_one(avr); }

static void pass_over(avr_t *avr, unsigned cycles) {
  avr->pc += 2;
  avr->cycle += cycles;
}

static void hold_interrupts(chip_t *chip) {
  chip->cpu.interrupts_held_at = chip->avr->cycle;
  cpu_yield(&chip->cpu);
}

static uint16_t data_address(const chip_t *chip, uint16_t word) {
  if (is_out(word)) return io_address(word);
  if (is_ldd_or_std(word))
    return data_word(chip, word & 8 ? R_YL : R_ZL) + ((word & 7) | (word >> 7 & 0x18) | (word >> 8 & 0x20));
  if (is_lds_or_sts(word)) return cpu_flash_word(chip, chip->avr->pc + 2);
  bool decrements_first = (word & 3) == 2;
  return data_word(chip, word & 4 ? R_XL : word & 8 ? R_YL : R_ZL) - decrements_first;
}

static void access_data(chip_t *chip, uint16_t word) {
  avr_t *avr = chip->avr;
  uint16_t address = data_address(chip, word);
  bool writes = is_out(word) || is_store(word), had_interrupts = avr->sreg[S_I];
  // The registers lie at address 0, where a null pointer leads.
  if (address > avr->ramend || (writes && address < REGISTER_COUNT && chip->code.watching)) {
    crash_report(chip, writes ? "write" : "read", address, avr->pc);
    return;
  }
  run_in_simavr(avr);
  if (!writes) return;
  if (address == R_SPL || address == R_SPH) stack_pointer_written(chip, address);
  if (!had_interrupts && avr->sreg[S_I]) hold_interrupts(chip);
}

static bool can_push(chip_t *chip) {
  uint16_t sp = data_word(chip, R_SPL);
  if (sp > chip->avr->ramend) crash_report(chip, "write", sp, chip->avr->pc);
  return chip->state != CRASHED;
}

static bool can_pop(chip_t *chip, unsigned bytes) {
  uint32_t sp = data_word(chip, R_SPL), ram_end = chip->avr->ramend;
  if (sp + bytes > ram_end) crash_report(chip, "read", (sp > ram_end ? sp : ram_end) + 1, chip->avr->pc);
  return chip->state != CRASHED;
}

static void call(chip_t *chip, uint16_t word) {
  if (!can_push(chip)) return;
  run_in_simavr(chip->avr);
  if (!code_arrive(chip, chip->avr->pc)) return;
  stack_pushed(chip, chip->cpu.executing);
  if (!is_rcall_in_place(word)) calls_enter(chip, chip->cpu.executing, false);
}

static void return_from_call(chip_t *chip, uint16_t word) {
  avr_t *avr = chip->avr;
  if (!can_pop(chip, avr->address_size)) return;
  run_in_simavr(avr);
  // First, so that a return to nowhere is told with the call that it should have returned to.
  if (!code_arrive(chip, avr->pc)) return;
  calls_return(chip);
  stack_popped(chip);
  if (word != RETI) return;
  hold_interrupts(chip);
  receive_ring_handler_ended(chip);
}

// simavr 1.6 and 1.7 take some ADIW and SBIW for instructions of two words.
static void skip_one_word(avr_t *avr) {
  uint32_t pc = avr->pc;
  run_in_simavr(avr);
  if (avr->pc != pc + 6) return;
  avr->pc -= 2;
  avr->cycle--;
}

// simavr reads past its flash where the chip's addresses wrap round.
static void load_program(chip_t *chip, uint16_t word) {
  avr_t *avr = chip->avr;
  uint32_t address = data_word(chip, R_ZL) | (is_elpm(word) ? avr->data[avr->rampz] << 16 : 0);
  uint32_t wrapped = address & avr->flashend;
  bool into_r0 = word == LPM_R0 || word == ELPM_R0;
  if (!into_r0 && (word & 1)) {
    address++;
    avr->data[R_ZL] = (uint8_t)address;
    avr->data[R_ZH] = (uint8_t)(address >> 8);
    if (is_elpm(word)) avr->data[avr->rampz] = (uint8_t)(address >> 16);
  }
  const peripheral_set_t *set = chip->peripheral_set;
  avr->data[into_r0 ? 0 : word >> 4 & 0x1f] =
      set->load_program ? set->load_program(chip, wrapped) : avr->flash[wrapped];
  pass_over(avr, 3);
}

// Returns UNKNOWN if the chip has crashed by getting here.
static kind_t examine(chip_t *chip, uint32_t pc) {
  if (!code_visit(chip, pc)) return UNKNOWN;
  kind_t kind = classify(chip, pc);
  // Each jump to the start is of interest, and a debugger may change any word.
  if (pc != 0 && !chip->avr->gdb) chip->cpu.kinds[pc / 2] = kind;
  return kind;
}

static void run_with_care(chip_t *chip, kind_t kind) {
  avr_t *avr = chip->avr;
  if (kind == UNKNOWN && (kind = examine(chip, avr->pc)) == UNKNOWN) return;
  chip->cpu.executing = avr->pc;
  uint16_t word = cpu_flash_word(chip, avr->pc);
  switch (kind) {
  case DATA_ACCESS: access_data(chip, word); break;
  case PUSH:
    if (!can_push(chip)) break;
    run_in_simavr(avr);
    stack_pushed(chip, chip->cpu.executing);
    break;
  case POP:
    if (!can_pop(chip, 1)) break;
    run_in_simavr(avr);
    stack_popped(chip);
    break;
  case CALL: call(chip, word); break;
  case RETURN: return_from_call(chip, word); break;
  case SET_INTERRUPT_FLAG:
    run_in_simavr(avr);
    hold_interrupts(chip);
    break;
  case SKIP_OVER_ADIW: skip_one_word(avr); break;
  case LOAD_PROGRAM: load_program(chip, word); break;
  case CONTROL:
    pass_over(avr, 1);
    clocks_advance(chip, cpu_time(chip));
    chip->peripheral_set->control(chip, word);
    break;
  case BREAKPOINT:
    pass_over(avr, 1);
    if (avr->gdb) debugger_break(chip);
    break;
  case UNDEFINED:
    report_unmodelled(chip, "ran an instruction that this chip does not have, which the emulator takes for a NOP");
    pass_over(avr, 1);
    break;
  default: run_in_simavr(avr);
  }
}

static inline void step(chip_t *chip, avr_t *avr) {
  uint32_t pc = avr->pc;
  kind_t kind = pc < avr->flashend ? chip->cpu.kinds[pc / 2] : UNKNOWN;
  if (kind != PLAIN) {
    run_with_care(chip, kind);
    return;
  }
  chip->cpu.executing = pc;
  run_in_simavr(avr);
}

void cpu_run_instruction(chip_t *chip) {
  if (chip->avr->gdb && !debugger_begin_instruction(chip)) return;
  step(chip, chip->avr);
  if (chip->avr->gdb) debugger_end_instruction(chip);
}

void cpu_run_to_deadline(chip_t *chip) {
  avr_t *avr = chip->avr;
  if (avr->gdb)
    cpu_run_instruction(chip);
  else
    while (avr->cycle < chip->cpu.deadline) step(chip, avr);
}

void cpu_enter_interrupt(chip_t *chip, uint32_t vector_address) {
  avr_t *avr = chip->avr;
  uint32_t interrupted = avr->pc;
  if (!code_arrive(chip, interrupted) || !can_push(chip)) return;
  _avr_push_addr(avr, interrupted);
  avr->sreg[S_I] = 0;
  avr->pc = vector_address;
  avr->cycle += 2 + avr->address_size;
  stack_interrupted(chip, interrupted);
}

void cpu_set_deadline(chip_t *chip, cycle_t time) {
  chip->cpu.deadline = chip->avr->cycle + ((time - cpu_time(chip) - 1) >> chip->cpu.prescaler_shift) + 1;
}

void cpu_stall(chip_t *chip, unsigned cycles) {
  chip->cpu.origin += (cycle_t)cycles << chip->cpu.prescaler_shift;
  cpu_yield(&chip->cpu);
}

void cpu_resume(chip_t *chip) {
  chip->cpu.origin += chip->now - cpu_time(chip);
  chip->state = RUNNING;
}

void cpu_set_prescaler(chip_t *chip, unsigned shift) {
  cpu_t *cpu = &chip->cpu;
  uint64_t count = (chip->now - cpu->origin) >> cpu->prescaler_shift;
  cpu->origin = chip->now - (count << shift);
  cpu->prescaler_shift = shift;
  cpu_yield(cpu);
}

void cpu_forget(chip_t *chip, uint32_t start, uint32_t end) {
  // The kind of an instruction depends on the word after it too.
  uint32_t first = start > 0 ? start / 2 - 1 : 0;
  memset(chip->cpu.kinds + first, UNKNOWN, end / 2 - first);
}

void cpu_reset(chip_t *chip) {
  // simavr 1.8 zeroes its count at a reset, and the older ones do not.
  chip->avr->cycle = 0;
  avr_reset(chip->avr);
  chip->cpu = (cpu_t){.origin = chip->now, .interrupts_held_at = NEVER, .kinds = chip->cpu.kinds};
}

void cpu_attach(chip_t *chip) { chip->cpu.kinds = allocate(chip->avr->flashend / 2 + 1, 1); }
