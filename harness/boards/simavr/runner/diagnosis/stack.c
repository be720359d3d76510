// Follows the stack pointer: for the deepest that it gets, what it runs into, and its moves from one task to another.
#include "../chip.h"
#include "../core/instructions.h"

#define FRAME_SETUP_BYTES 32

enum { LOW = 1, HIGH = 2 };

static uint16_t lowest_free_address(chip_t *chip) {
  stack_watch_t *stack = &chip->stack;
  if (stack->heap_end_variable && !stack->heap_torn_at) stack->heap_end = data_word(chip, stack->heap_end_variable);
  bool has_heap = stack->heap_end > stack->globals_end && stack->heap_end <= chip->avr->ramend;
  return has_heap ? stack->heap_end : stack->globals_end;
}

// Whether the stack pointer has just been read and lowered, as for a function's variables, and not loaded anew.
static bool made_frame(const chip_t *chip, uint32_t pc) {
  bool read = false;
  for (uint32_t at = pc > FRAME_SETUP_BYTES ? pc - FRAME_SETUP_BYTES : 0; at < pc; at += 2) {
    uint16_t word = cpu_flash_word(chip, at);
    if (read && is_subtraction(word)) return true;
    read = read || (is_in(word) && io_address(word) == R_SPL);
  }
  return false;
}

static uint16_t settle(chip_t *chip) {
  stack_watch_t *stack = &chip->stack;
  uint16_t sp = stack->last_whole = data_word(chip, R_SPL);
  stack->written = 0;
  if (sp < chip->marks.lowest_sp) chip->marks.lowest_sp = sp;
  if (sp >= stack->heap_torn_at) stack->heap_torn_at = 0;
  return sp;
}

void stack_pushed(chip_t *chip, uint32_t pc) {
  stack_watch_t *stack = &chip->stack;
  uint16_t sp = settle(chip);
  if (!chip->code.watching || stack->on_task_stack) return;
  uint16_t limit = lowest_free_address(chip);
  // The stack pointer is one below the last byte in use. A frame larger than the RAM takes it round past zero.
  if (sp + 1 < limit || sp > chip->avr->ramend) {
    crash_report(chip, limit > stack->globals_end ? "heap" : "stack", limit, pc);
  } else if (sp < stack->deepest.sp) {
    stack->deepest.sp = sp;
    stack->deepest.reported = false;
    stack->deepest.place = calls_place(chip, pc);
  }
}

void stack_popped(chip_t *chip) { calls_unwind(chip, settle(chip)); }

void stack_pointer_written(chip_t *chip, uint16_t address) {
  stack_watch_t *stack = &chip->stack;
  stack->written |= address == R_SPL ? LOW : HIGH;
  if (stack->written != (LOW | HIGH)) return;

  uint16_t before = stack->last_whole, sp = data_word(chip, R_SPL);
  bool gave_up_variables = sp >= before && (sp == before || calls_keep_innermost(chip, sp));
  if (!gave_up_variables && !made_frame(chip, chip->cpu.executing)) {
    calls_switch(chip, before, sp);
    stack->on_task_stack = sp < lowest_free_address(chip) || sp > chip->avr->ramend;
  }
  stack_pushed(chip, chip->cpu.executing);
}

void stack_interrupted(chip_t *chip, uint32_t interrupted) {
  stack_watch_t *stack = &chip->stack;
  uint16_t before = data_word(chip, R_SPL) + chip->avr->address_size, word = cpu_flash_word(chip, interrupted);
  bool writes_heap_end = is_lds_or_sts(word) && is_store(word) &&
                         (uint16_t)(cpu_flash_word(chip, interrupted + 2) - stack->heap_end_variable) < 2;
  if (writes_heap_end && before > stack->heap_torn_at) stack->heap_torn_at = before;
  stack_pushed(chip, interrupted);
  calls_enter(chip, interrupted, true);
}

void stack_report_peak(chip_t *chip) {
  stack_watch_t *stack = &chip->stack;
  if (!stack->deepest.reported)
    report_quietly(chip, "peak %u %s", chip->avr->ramend - stack->deepest.sp, stack->deepest.place.text);
  stack->deepest.reported = true;
}

void stack_set_bounds(chip_t *chip, uint16_t globals_end, uint16_t heap_end_variable) {
  // Globals in external RAM are out of the stack's way.
  bool in_ram = globals_end >= chip->ram_start && globals_end <= chip->avr->ramend + 1;
  chip->stack.globals_end = in_ram ? globals_end : chip->ram_start;
  chip->stack.heap_end_variable = heap_end_variable;
}

void stack_restart(chip_t *chip) {
  stack_watch_t *stack = &chip->stack;
  stack->written = stack->heap_torn_at = 0;
  stack->last_whole = chip->avr->ramend;
  stack->on_task_stack = false;
  chip->calls.innermost = 0;
}

void stack_attach(chip_t *chip) {
  stack_set_bounds(chip, 0, 0);
  chip->stack.deepest.sp = UINT16_MAX;
  chip->stack.deepest.reported = true;
}
