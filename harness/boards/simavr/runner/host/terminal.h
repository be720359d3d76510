// The host's end of a chip's serial line as a pseudo-terminal, which behaves like an Arduino's USB serial port.
#ifndef TERMINAL_H
#define TERMINAL_H

#include "../base.h"

typedef struct {
  chip_t *chip;
  int master, watcher;
  // How many have the port open.
  unsigned holders;
  // On the wall's clock, in nanoseconds.
  int64_t slice_due, awaits_rate_until;
} terminal_t;

// Returns the path of the port.
const char *terminal_open(terminal_t *terminal, chip_t *chip);
// Waits for the wall, and runs the chip for a millisecond.
void terminal_run_slice(terminal_t *terminal);

#endif
