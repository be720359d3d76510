// The processor. libsimavr carries out the instructions; this checks them first, and mends the few that it gets wrong.
#ifndef CPU_H
#define CPU_H

#include "../base.h"

typedef struct {
  // simavr counts the cycles of the instructions that have run. With these two that count gives the time.
  cycle_t origin;
  unsigned prescaler_shift;
  // The count at which the processor next lets the peripherals have a turn.
  uint64_t deadline;
  bool has_turn;
  // At this count one more instruction runs before any interrupt, as after SEI.
  uint64_t interrupts_held_at;
  // The address of the instruction that is running, or that ran last.
  uint32_t executing;
  // For each word of flash, what its instruction needs besides simavr.
  uint8_t *kinds;
} cpu_t;

void cpu_attach(chip_t *chip);
void cpu_reset(chip_t *chip);
uint16_t cpu_flash_word(const chip_t *chip, uint32_t address);
// These bytes of flash have changed.
void cpu_forget(chip_t *chip, uint32_t start, uint32_t end);

void cpu_set_deadline(chip_t *chip, cycle_t time);
// Ends the processor's turn once the instruction is over.
static inline void cpu_yield(cpu_t *cpu) { cpu->deadline = 0; }
void cpu_run_to_deadline(chip_t *chip);
void cpu_run_instruction(chip_t *chip);
// Pushes the return address, and goes to the vector with interrupts off.
void cpu_enter_interrupt(chip_t *chip, uint32_t vector_address);

// Puts the next instruction off by so many cycles of the system clock.
void cpu_stall(chip_t *chip, unsigned cycles);
// After a sleep, the next instruction starts at the present time.
void cpu_resume(chip_t *chip);
// From the present time on, a cycle of the system clock is 2^shift of the oscillator's.
void cpu_set_prescaler(chip_t *chip, unsigned shift);

#endif
