// usage: runner [--self-check]
//
// The emulator: a scenario's AVR chips in one process, which ends when its stdin does. protocol.h gives the commands.
#define _POSIX_C_SOURCE 200809L
#include "protocol.h"
#include "self_check.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define EVENT_BUFFER_BYTES 65536

// Returns false once stdin has ended. While a chip is served, it returns true as soon as no command is waiting.
static bool obey_commands(runner_t *runner) {
  char *command = NULL;
  size_t capacity = 0;
  while (getline(&command, &capacity, stdin) > 0) {
    protocol_obey(runner, command);
    fflush(runner->events);
  }
  free(command);
  bool ended = feof(stdin) || !runner->terminal.chip;
  clearerr(stdin);
  return !ended;
}

int main(int argc, char **argv) {
  // libsimavr prints to stdout here and there, so the events get a descriptor of their own.
  runner_t runner = {.events = fdopen(dup(STDOUT_FILENO), "w")};
  if (!runner.events || dup2(STDERR_FILENO, STDOUT_FILENO) < 0) fail("cannot open the event stream");
  setvbuf(runner.events, allocate(EVENT_BUFFER_BYTES, 1), _IOFBF, EVENT_BUFFER_BYTES);

  if (argc == 2 && strcmp(argv[1], "--self-check") == 0) {
    self_check(runner.events);
    return EXIT_SUCCESS;
  }
  if (argc > 1) fail("usage: runner [--self-check]");
  while (obey_commands(&runner)) {
    terminal_run_slice(&runner.terminal);
    fflush(runner.events);
  }
  return EXIT_SUCCESS;
}
