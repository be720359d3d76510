// What stands in for the chip when a sketch runs on the host: time, a UART and pins. steps.c gives the protocol.
//
// These names share a program with the sketch's, so they have a prefix. For the same reason nothing here calls a libc
// function with a name that a sketch might give to a variable, such as `read` or `poll`.
#ifndef NATIVE_CHIP_H
#define NATIVE_CHIP_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

// The cycles charged for a call of the Arduino API and for a pass through loop(). A chip takes as long, or longer.
#define NATIVE_CALL_COST 16
#define NATIVE_LOOP_COST 64

#define NATIVE_NEVER UINT64_MAX
#define NATIVE_MAX_PINS 256

typedef struct {
  // The port bit, such as "PB5". It is empty for an analog-only input, and for a number that is not a pin.
  char port[4];
  // Each is -1 if the pin has none. `analog_number` is the 3 of A3.
  int adc, analog_number, interrupt;
  // The cycles in a period of analogWrite(), or 0 if the pin has no timer.
  unsigned pwm_period;
} native_pin_info;

// Made from the device's profile, for each build. Pins are in the order of their numbers.
extern const struct native_device {
  uint32_t clock_hz, millivolts;
  unsigned pin_count;
  native_pin_info pins[NATIVE_MAX_PINS];
} native_device;

// steps.c
// The current time and the time of the last reset, in cycles since the process began.
extern uint64_t native_now, native_started_at;
// Advances time, running interrupts meanwhile. At the end of a step, the process waits here for the next one.
void native_advance(uint64_t cycles);
// Stops the sketch and advances time without end. The UART, the timers and interrupts keep running.
void native_halt(void) __attribute__((noreturn));
// Stops the sketch, the UART, the timers and interrupts until the next reset.
void native_stop_until_reset(void) __attribute__((noreturn));
// Writes one event line, stamped with the cycle.
void native_report(const char *format, ...) __attribute__((format(printf, 1, 2)));
// Ends the process with a message. This is for errors that the sketch did not cause.
void native_fail(const char *what) __attribute__((noreturn));

// busy_loops.c
void native_busy_loops_watch(int commands);
void native_busy_loops_unwatch(void);
void native_busy_loops_note_progress(void);

// faults.c
void native_faults_install_handler(void);

// uart.c
void native_uart_connect(uint32_t host_baud);
void native_uart_queue(uint8_t byte);
void native_uart_discard_queue(void);
void native_uart_save(FILE *file);
void native_uart_restore(FILE *file);
uint64_t native_uart_next_event(void);
void native_uart_update(void);
void native_uart_begin(uint32_t baud, unsigned bits_per_byte);
void native_uart_end(void);
int native_uart_available(void);
int native_uart_peek(void);
int native_uart_read(void);
int native_uart_room(void);
void native_uart_write(uint8_t byte);
void native_uart_flush(void);

// pins.c
void native_pins_drive(const char *port, bool level);
void native_pins_set_voltage(unsigned channel, unsigned millivolts);
void native_pins_save(FILE *file);
void native_pins_restore(FILE *file);
uint64_t native_pins_next_event(void);
void native_pins_update(void);

// interrupts.c
void native_interrupts_note_level(int number, bool level);
// Whether any handler ran.
bool native_interrupts_run(void);

#ifdef __cplusplus
}
#endif

#endif
