/*
 * Joins the SHET client to a serial port, or to any other Stream or Client.
 *
 *   shet_io_arduino_serial_init(&io, &Serial);
 *   shet_state_init(&shet, "\"my app\"", shet_io_arduino_serial_tx, &io);
 *   shet_io_arduino_serial_rx(&io, &shet);  in the loop
 */
#ifndef SHET_IO_ARDUINO_SERIAL_H
#define SHET_IO_ARDUINO_SERIAL_H

#ifdef ARDUINO
#include <Arduino.h>
#endif

#include "shet/bl_shet.h"

/** Connects a SHET client to a stream, and holds the line that is arriving. Its fields are private. */
typedef struct {
  bl_link link;
  void (*write)(const char *line, void *context);
  bool is_polling;
  char text[BL_LINK_BUFFER_SIZE(SHET_BUF_SIZE)];
} shet_io_arduino_serial_t;

/**
 * Initializes the connection with a pair of callbacks. Use it in C, or wherever there is no Arduino `Stream`.
 *
 * @param io The connection to initialize.
 * @param read Returns the next byte, or a negative number if none is waiting. It must not block.
 * @param write Sends one NUL-terminated line.
 * @param context Is passed to both callbacks.
 */
static inline void shet_io_arduino_serial_init_io(shet_io_arduino_serial_t *io, bl_read_byte read,
                                                  void (*write)(const char *line, void *context), void *context) {
  memset(io, 0, sizeof *io);
  io->write = write;
  io->link.read = read;
  io->link.context = context;
  io->link.text = io->text;
  io->link.max = SHET_BUF_SIZE;
}

/**
 * Sends a line. Pass this function to `shet_state_init` as `transmit`.
 *
 * @param line The NUL-terminated line.
 * @param user The address of the `shet_io_arduino_serial_t`.
 */
static inline void shet_io_arduino_serial_tx(const char *line, void *user) {
  shet_io_arduino_serial_t *io = (shet_io_arduino_serial_t *)user;
  io->write(line, io->link.context);
}

/**
 * Handles the lines that have arrived and runs their callbacks. Call it on every pass through `loop()`. It keeps a
 * partial line for the next call, and never waits for input. Inside a callback it does nothing.
 *
 * @param io The connection.
 * @param state The client.
 */
static inline void shet_io_arduino_serial_rx(shet_io_arduino_serial_t *io, shet_state_t *state) {
  /* A callback that polled would overwrite the line that it is handling. */
  if (io->is_polling) return;
  io->is_polling = true;
  bl_shet_poll(state, &io->link);
  io->is_polling = false;
}

#ifdef __cplusplus
extern "C++" {
#include "link/bl_stream.h"

template <class Port> static void bl_shet_write(const char *line, void *port) {
  static_cast<Port *>(port)->write(reinterpret_cast<const uint8_t *>(line), strlen(line));
}

/**
 * Initializes the connection with a port. Call it before `shet_state_init`.
 *
 * @param io The connection to initialize.
 * @param port An open `Stream` or a connected `Client`.
 *
 * @code
 * shet_io_arduino_serial_init(&io, &Serial);
 * shet_state_init(&shet, "\"my app\"", shet_io_arduino_serial_tx, &io);
 * @endcode
 */
template <class Port> static void shet_io_arduino_serial_init(shet_io_arduino_serial_t *io, Port *port) {
  shet_io_arduino_serial_init_io(io, bl_stream<Port>::read, bl_shet_write<Port>, port);
}
}
#endif

#endif
