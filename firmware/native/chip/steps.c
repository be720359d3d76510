// usage: PROGRAM BAUD
//
// The sketch runs only when told to. The commands on stdin and the events on stdout are the emulator's, as given in
// harness/boards/simavr/runner/protocol.h, and the process ends when stdin does. No command may follow a `run` before
// its `done`. There is no `mark`, and in place of `crash` there is
//
//   fault HEX         the sketch was stopped, and this is the text of the sanitizer's report
#include "chip.h"

#include <inttypes.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

uint64_t native_now, native_started_at;
static uint64_t step_end, coast_end;
static char **arguments;
static FILE *commands, *events, *errors;

void native_report(const char *format, ...) {
  coast_end = 0;
  va_list values;
  va_start(values, format);
  fprintf(events, "%" PRIu64 " ", native_now);
  vfprintf(events, format, values);
  fputc('\n', events);
  va_end(values);
}

void native_fail(const char *what) {
  fprintf(errors ? errors : stderr, "%s\n", what);
  fflush(NULL);
  _Exit(EXIT_FAILURE);
}

// A reset executes the program anew, which is the only way to reinitialize every variable. The state that survives a
// reset is passed on in a temporary file.
static void restart(void) {
  native_busy_loops_unwatch();
  FILE *kept = tmpfile();
  if (!kept) native_fail("cannot make a temporary file");
  fwrite(&native_now, sizeof native_now, 1, kept);
  fwrite(&step_end, sizeof step_end, 1, kept);
  native_pins_save(kept);
  native_uart_save(kept);
  if (fflush(NULL) != 0) native_fail("cannot write to a temporary file");
  rewind(kept);

  FILE *standard[] = {commands, events, errors};
  for (int number = 0; number < 3; number++) {
    dup2(fileno(standard[number]), number);
    fclose(standard[number]);
  }
  errors = NULL;
  // The signal handler that this may be called from would leave its signal blocked.
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
  char descriptor[16];
  snprintf(descriptor, sizeof descriptor, "%d", fileno(kept));
  execv("/proc/self/exe", (char *[]){arguments[0], arguments[1], descriptor, NULL});
  native_fail("cannot start the program again");
}

static void resume(int descriptor) {
  FILE *kept = fdopen(descriptor, "rb");
  if (!kept || !fread(&native_now, sizeof native_now, 1, kept) || !fread(&step_end, sizeof step_end, 1, kept))
    native_fail("cannot read what was kept over the reset");
  native_started_at = native_now;
  native_report("reset");
  native_pins_restore(kept);
  native_uart_restore(kept);
  fclose(kept);
}

static void await_step(void) {
  char command[64], port[4];
  unsigned first, second;
  bool reset_wanted = false;
  while (fgets(command, sizeof command, commands)) {
    native_busy_loops_note_progress();
    if (sscanf(command, "rx %u", &first) == 1) {
      native_uart_queue((uint8_t)first);
    } else if (sscanf(command, "run %" SCNu64, &step_end) == 1) {
      if (reset_wanted) restart();
      return;
    } else if (sscanf(command, "coast %" SCNu64, &coast_end) == 1) {
      continue;
    } else if (sscanf(command, "pin %3s %u", port, &first) == 2) {
      native_pins_drive(port, first != 0);
    } else if (sscanf(command, "adc %u %u", &first, &second) == 2) {
      native_pins_set_voltage(first, second);
    } else if (strcmp(command, "reset\n") == 0) {
      native_uart_discard_queue();
      reset_wanted = true;
    } else {
      native_fail("unknown command");
    }
  }
  _Exit(EXIT_SUCCESS);
}

static void end_step(void) {
  if (step_end < coast_end) {
    step_end = ((step_end + 1) * 1000 / native_device.clock_hz + 1) * native_device.clock_hz / 1000;
    return;
  }
  native_report("done");
  fflush(events);
  await_step();
}

static uint64_t earlier(uint64_t a, uint64_t b) { return a < b ? a : b; }

void native_advance(uint64_t cycles) {
  uint64_t until = native_now + cycles;
  do {
    native_busy_loops_note_progress();
    while (native_now >= step_end) end_step();
    // An interrupt that is triggered by a low level may be due again at once.
    if (native_interrupts_run()) continue;
    native_now = earlier(earlier(until, step_end), earlier(native_uart_next_event(), native_pins_next_event()));
    native_uart_update();
    native_pins_update();
  } while (native_now < until);
}

void native_halt(void) {
  for (;;) native_advance(UINT32_MAX);
}

void native_stop_until_reset(void) {
  for (;;) {
    if (native_now < step_end) native_now = step_end;
    end_step();
  }
}

static FILE *redirect(FILE *standard, const char *mode) {
  FILE *own = fdopen(dup(fileno(standard)), mode);
  // cppcheck-suppress leakReturnValNotUsed ; freopen returns the stream that it was given
  if (!own || !freopen("/dev/null", mode, standard)) native_fail("cannot take over the standard streams");
  return own;
}

// Runs before the sketch's own constructors, which may already use pins. glibc gives it the arguments of main().
__attribute__((constructor(101))) static void power_up(int argc, char **argv) {
  if (argc < 2) native_fail("usage: PROGRAM BAUD");
  arguments = argv;
  // As on a chip, the sketch's own printf() and getchar() are not connected to anything.
  commands = redirect(stdin, "r");
  events = redirect(stdout, "w");
  errors = redirect(stderr, "w");
  native_faults_install_handler();
  native_uart_connect((uint32_t)atol(argv[1]));
  if (argc > 2)
    resume(atoi(argv[2]));
  else
    await_step();
  atexit(native_halt);
  native_busy_loops_watch(fileno(commands));
}
