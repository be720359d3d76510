// The serial port with an Uno's buffers, and the wire to the host.
#include "chip.h"

#include <stdlib.h>

// The Arduino core's rings have 64 places, of which one stays empty.
#define RING_BYTES 63
// The chip holds two more on their way out: one in its data register, and one being shifted.
#define SENDING_BYTES (RING_BYTES + 2)
#define BAUD_TOLERANCE 0.045

typedef struct {
  uint8_t bytes[SENDING_BYTES];
  int first, count;
} ring;

static ring received, sending;
static uint64_t sent_at;
static uint32_t host_baud;
// 0 while the port is closed.
static unsigned cycles_per_bit;
static unsigned bits_per_byte = 10;

static struct {
  uint8_t *bytes;
  size_t next, count, capacity;
  // When bytes[next] has fully arrived. A byte rarely takes a whole number of cycles.
  double due;
} wire;

static void put(ring *to, uint8_t byte) { to->bytes[(to->first + to->count++) % SENDING_BYTES] = byte; }

static uint8_t take(ring *from) {
  uint8_t byte = from->bytes[from->first];
  from->first = (from->first + 1) % SENDING_BYTES;
  from->count--;
  return byte;
}

static double host_cycles_per_byte(void) { return (double)native_device.clock_hz * bits_per_byte / host_baud; }

static bool check_baud(void) {
  double baud = (double)native_device.clock_hz / cycles_per_bit;
  bool agrees = baud > host_baud * (1 - BAUD_TOLERANCE) && baud < host_baud * (1 + BAUD_TOLERANCE);
  if (!agrees) native_report("misbaud %.0f", baud);
  return agrees;
}

void native_uart_connect(uint32_t baud) { host_baud = baud; }

void native_uart_queue(uint8_t byte) {
  if (wire.count == wire.capacity) {
    wire.capacity += wire.capacity + 1024;
    uint8_t *larger = realloc(wire.bytes, wire.capacity);
    if (!larger) native_fail("out of memory");
    wire.bytes = larger;
  }
  if (wire.count == 0) wire.due = (double)native_now + host_cycles_per_byte();
  wire.bytes[wire.count++] = byte;
}

void native_uart_discard_queue(void) { wire.next = wire.count = 0; }

void native_uart_save(FILE *file) {
  for (size_t i = wire.next; i < wire.count; i++) fputc(wire.bytes[i], file);
}

void native_uart_restore(FILE *file) {
  for (int byte; (byte = fgetc(file)) != EOF;) native_uart_queue((uint8_t)byte);
}

uint64_t native_uart_next_event(void) {
  uint64_t arrival = wire.count > 0 ? (uint64_t)wire.due : NATIVE_NEVER;
  return sending.count > 0 && sent_at < arrival ? sent_at : arrival;
}

static void receive(uint8_t byte) {
  if (cycles_per_bit == 0 || !check_baud()) return;
  if (received.count < RING_BYTES)
    put(&received, byte);
  else
    native_report("overrun");
}

void native_uart_update(void) {
  if (sending.count > 0 && sent_at <= native_now) {
    uint8_t byte = take(&sending);
    if (check_baud()) native_report("tx %u", byte);
    sent_at += cycles_per_bit * bits_per_byte;
  }
  if (wire.count > 0 && (uint64_t)wire.due <= native_now) {
    receive(wire.bytes[wire.next++]);
    wire.due += host_cycles_per_byte();
    if (wire.next == wire.count) native_uart_discard_queue();
  }
}

// A chip can only divide its clock, by a multiple of 8, so 115200 baud is really 117647 at 16 MHz.
void native_uart_begin(uint32_t baud, unsigned bits) {
  uint32_t eighths = baud > 0 ? (native_device.clock_hz / 4 / baud + 1) / 2 : 0;
  cycles_per_bit = 8 * (eighths > 0 ? eighths : 1);
  bits_per_byte = bits;
}

void native_uart_end(void) {
  native_uart_flush();
  cycles_per_bit = 0;
  received.count = 0;
}

int native_uart_available(void) { return received.count; }
int native_uart_peek(void) { return received.count > 0 ? received.bytes[received.first] : -1; }
int native_uart_read(void) { return received.count > 0 ? take(&received) : -1; }

int native_uart_room(void) {
  int room = SENDING_BYTES - sending.count;
  return room < RING_BYTES ? room : RING_BYTES;
}

void native_uart_write(uint8_t byte) {
  while (sending.count == SENDING_BYTES) native_advance(sent_at - native_now);
  if (cycles_per_bit == 0) return;
  if (sending.count == 0) sent_at = native_now + cycles_per_bit * bits_per_byte;
  put(&sending, byte);
}

void native_uart_flush(void) {
  while (sending.count > 0) native_advance(sent_at - native_now);
}
