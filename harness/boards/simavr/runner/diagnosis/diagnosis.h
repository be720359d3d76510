// What the runner finds out about the firmware from outside: where it is, how it got there, and how it crashes.
#ifndef DIAGNOSIS_H
#define DIAGNOSIS_H

#include "../base.h"

// code.c

typedef struct {
  // Until this is set, all of the flash counts as code.
  bool watching;
  bool covering, start_expected;
  // For each word of flash.
  uint8_t *flags;
} code_t;

void code_attach(chip_t *chip);
void code_restart(chip_t *chip);
void code_declare(chip_t *chip, uint32_t start, uint32_t end);
// The processor is going to `pc`. Returns false if that is a crash.
bool code_arrive(chip_t *chip, uint32_t pc);
// The same, for an instruction that is about to run, perhaps for the first time.
bool code_visit(chip_t *chip, uint32_t pc);

// calls.c

// A PLACE of the protocol, with no more than so many calls.
#define PLACE_CALLS 24
typedef struct {
  char text[(PLACE_CALLS + 1) * sizeof ",4294967295c65535"];
} place_t;

typedef struct {
  // For each value of the stack pointer.
  struct frame *frames;
  // The stack pointer just after the innermost call, or 0 if there is none.
  uint16_t innermost;
  // The stack pointer has been loaded, and neither a call nor a return has shown yet whose stack this is.
  bool unconfirmed;
} calls_t;

void calls_attach(chip_t *chip);
// These two come after the instruction, or after the interrupt's push.
void calls_enter(chip_t *chip, uint32_t from, bool interrupt);
void calls_return(chip_t *chip);
// Forgets the calls whose return addresses are no longer on the stack.
void calls_unwind(chip_t *chip, uint16_t sp);
// Whether raising the stack pointer to `sp` only gives up variables of the innermost function.
bool calls_keep_innermost(const chip_t *chip, uint16_t sp);
// The stack pointer has been loaded anew, by a scheduler or by longjmp.
void calls_switch(chip_t *chip, uint16_t from_sp, uint16_t to_sp);
place_t calls_place(const chip_t *chip, uint32_t pc);
// The same, but it looks past an interrupt handler that has run for less than a millisecond.
place_t calls_lasting_place(const chip_t *chip, uint32_t pc);

// stack.c

typedef struct {
  // The bytes of the stack pointer that have been written since it was last whole. With only one, it points nowhere.
  uint8_t written;
  uint16_t last_whole;
  // A scheduler has moved the stack pointer to a task's stack, whose bounds nobody knows.
  bool on_task_stack;
  uint16_t globals_end, heap_end_variable, heap_end;
  // An interrupt came at this stack pointer, while malloc or free was writing the heap's end.
  uint16_t heap_torn_at;
  struct {
    uint16_t sp;
    bool reported;
    place_t place;
  } deepest;
} stack_watch_t;

void stack_attach(chip_t *chip);
void stack_restart(chip_t *chip);
// Either is 0 if it is unknown.
void stack_set_bounds(chip_t *chip, uint16_t globals_end, uint16_t heap_end_variable);
// These four come after the stack pointer has moved.
void stack_pushed(chip_t *chip, uint32_t pc);
void stack_popped(chip_t *chip);
void stack_pointer_written(chip_t *chip, uint16_t address);
void stack_interrupted(chip_t *chip, uint32_t interrupted);
void stack_report_peak(chip_t *chip);

// receive_ring.c

typedef struct {
  // The address of the index at which the next byte is stored, or 0 if the firmware has no such buffer.
  uint16_t head;
  uint8_t head_before;
  bool has_read;
  // Another core may keep something else there, which would never move.
  bool has_moved;
} receive_ring_t;

// `registers` are the addresses of UBRRH, UBRRL, UCSRA, UCSRB, UCSRC and UDR.
void receive_ring_find(chip_t *chip, const uint16_t registers[6]);
void receive_ring_handler_read(chip_t *chip);
void receive_ring_handler_ended(chip_t *chip);

// marks.c

typedef struct {
  uint16_t lowest_sp;
} marks_t;

#define MARK_REGISTER 0x3e

void marks_report(chip_t *chip, uint8_t value);

// crash.c

// The chip stands still until it is reset.
void crash_report(chip_t *chip, const char *kind, uint32_t address, uint32_t pc);

#endif
