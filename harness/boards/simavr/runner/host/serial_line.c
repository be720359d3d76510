// The host's end of the serial line. It keeps its own baud rate, and takes the frame format that the chip is set to.
#include "../chip.h"

#include <stdlib.h>

// With 8 data bits a receiver keeps in step up to a difference of about 4.5%.
#define BAUD_TOLERANCE 0.045

unsigned serial_frame_bits(const serial_format_t *format) {
  return 1 + format->data_bits + (format->parity != NO_PARITY) + format->stop_bits;
}

uint16_t serial_frame(const serial_format_t *format, uint16_t data) {
  unsigned bits = format->data_bits, frame = data & ((1u << bits) - 1);
  if (format->parity != NO_PARITY)
    frame |= (unsigned)(__builtin_parity(frame) ^ (format->parity == ODD_PARITY)) << bits++;
  return (uint16_t)((frame | UINT16_MAX << bits) << 1);
}

// What is left of a byte after its crossing. A receiver at another rate samples its eight bits at the wrong times.
static uint8_t cross(chip_t *chip, const serial_format_t *format, uint8_t byte, bool to_host) {
  double chip_baud = (double)chip->settings.clock_hz / format->cycles_per_bit;
  double ratio = chip_baud / chip->line.baud;
  chip->line.misbaud = ratio <= 1 - BAUD_TOLERANCE || ratio >= 1 + BAUD_TOLERANCE;
  if (!chip->line.misbaud) return byte;
  report(chip, "misbaud %.0f", chip_baud);

  uint8_t sampled = 0;
  for (unsigned bit = 0; bit < 8; bit++) {
    // Which of the sender's bits is on the line: 0 is the start bit, and from 9 on the line is high.
    unsigned sent = (unsigned)((bit + 1.5) * (to_host ? ratio : 1 / ratio));
    if (sent > 8 || (sent > 0 && (byte >> (sent - 1) & 1))) sampled |= 1u << bit;
  }
  return sampled;
}

static uint64_t millisecond_of(const chip_t *chip, cycle_t time) { return (time * 1000 - 1) / chip->settings.clock_hz; }

void serial_line_receive(chip_t *chip, uint8_t byte, bool more) {
  serial_line_t *line = &chip->line;
  serial_format_t format = chip->peripheral_set->serial_format(chip);
  byte = cross(chip, &format, byte, true);
  if (line->listener) {
    line->listener(line->listener_context, byte);
    return;
  }
  // The host takes bytes in runs, which end with a line or with a millisecond.
  cycle_t next = chip->now + format.cycles_per_bit * serial_frame_bits(&format);
  bool run_goes_on = more && byte != '\n' && millisecond_of(chip, next) == millisecond_of(chip, chip->now);
  report(chip, "tx %u%s", byte, run_goes_on ? " more" : "");
  if (line->watched && !run_goes_on) chip_end_run(chip);
}

static void set_level(chip_t *chip, bool level) {
  if (chip->peripheral_set->receive_level) chip->peripheral_set->receive_level(chip, level);
}

static void send_bit(chip_t *chip) {
  serial_line_t *line = &chip->line;
  if (line->bits_left == 0) {
    serial_format_t format = chip->peripheral_set->serial_format(chip);
    line->frame = serial_frame(&format, line->bytes[line->next]);
    line->bits_left = serial_frame_bits(&format);
    line->began_unheard = !format.receiving;
  }
  line->bit_end += (double)chip->settings.clock_hz / line->baud;
  alarm_set_at(chip, &line->alarm, (cycle_t)line->bit_end);
  set_level(chip, line->frame & 1);
}

static void finish_frame(chip_t *chip) {
  serial_format_t format = chip->peripheral_set->serial_format(chip);
  uint8_t byte = chip->line.bytes[chip->line.next++];
  if (!format.receiving) return;
  byte = cross(chip, &format, byte, false);
  if (chip->peripheral_set->receive_byte) chip->peripheral_set->receive_byte(chip, byte);
}

static void finish_bit(void *context) {
  chip_t *chip = context;
  serial_line_t *line = &chip->line;
  line->frame >>= 1;
  if (--line->bits_left == 0) finish_frame(chip);
  if (line->next < line->count)
    send_bit(chip);
  else
    line->next = line->count = 0;
}

static void begin_frame_now(chip_t *chip) {
  set_level(chip, true);
  chip->line.bits_left = 0;
  chip->line.bit_end = (double)chip->now;
  send_bit(chip);
}

void serial_line_send(chip_t *chip, uint8_t byte) {
  serial_line_t *line = &chip->line;
  if (line->count == line->capacity) {
    line->capacity = 2 * line->capacity + 256;
    uint8_t *larger = realloc(line->bytes, line->capacity);
    if (!larger) fail("out of memory");
    line->bytes = larger;
  }
  line->bytes[line->count++] = byte;
  if (line->count == 1) begin_frame_now(chip);
}

void serial_line_repeat_unheard_frame(chip_t *chip) {
  if (chip->line.count > 0 && chip->line.began_unheard) begin_frame_now(chip);
}

void serial_line_discard(chip_t *chip) {
  serial_line_t *line = &chip->line;
  alarm_cancel(chip, &line->alarm);
  line->next = line->count = line->bits_left = 0;
  set_level(chip, true);
}

void serial_line_attach(chip_t *chip) {
  chip->line.baud = chip->settings.baud;
  chip->line.alarm = (alarm_t){.clock = &chip->oscillator, .ring = finish_bit, .context = chip};
}
