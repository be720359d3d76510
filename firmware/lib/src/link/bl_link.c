#include "../bl_link.h"

#include <string.h>

static void emit(bl_link *link, uint8_t byte) { link->write(link->context, byte); }

static bool drop(bl_link *link) {
  link->dropped++;
  link->length = 0;
  return false;
}

/* Every message is an object or an array, so no other byte begins one. */
static bool opens_message(uint8_t byte) { return byte == '{' || byte == '['; }

void bl_link_open(bl_link *link) {
  link->length = 0;
  link->expected = 0;
  link->sent = 0;
  if (link->framing->is_line) emit(link, '\n');
}

uint16_t bl_link_receive(bl_link *link, uint8_t *budget) {
  while (*budget > 0) {
    int byte = link->read(link->context);
    if (byte < 0) break;
    --*budget;
    if (link->framing->receive(link, (uint8_t)byte)) {
      uint16_t length = link->length;
      link->length = 0;
      if (length <= link->max) {
        link->text[length] = '\0';
        return length;
      }
      link->dropped++;
    }
  }
  return 0;
}

void bl_link_send(bl_link *link, bl_composer compose, const void *message) {
  link->framing->send(link, compose, message);
  if (link->flush) link->flush(link->context);
}

void bl_link_put(bl_link *link, uint8_t byte) {
  link->sent = bl_link_sum(link->sent, byte);
  (link->tap ? link->tap : emit)(link, byte);
}

/* lines: the text, then LF or CR LF. */

static bool receive_line(bl_link *link, uint8_t byte) {
  uint16_t length = link->length;
  if (byte == '\n') {
    if (length == 0) return false;
    if (link->text[length - 1] == '\r') link->length = length - 1;
    return true;
  }
  if (length == 0 && !opens_message(byte)) return false;
  if (length == BL_LINK_BUFFER_SIZE(link->max)) {
    /* The line is too long. Overwrite a possible CR, or removing it could make the line seem to fit. */
    link->text[length - 1] = '\0';
  } else {
    link->text[length] = (char)byte;
    link->length = length + 1;
  }
  return false;
}

static void send_line(bl_link *link, bl_composer compose, const void *message) {
  compose(message);
  emit(link, '\n');
}

const bl_framing bl_framing_lines = {receive_line, send_line, true};

/* lines+crc: the text, '*', its CRC-16/CCITT-FALSE as four upper-case hex digits, then the line's end. */

enum { CRC_START = 0xFFFF, CRC_DIGITS = 4 };

/* The polynomial 0x1021, a byte at a time without a table. */
static uint16_t crc_add(uint16_t crc, uint8_t byte) {
  uint8_t x = (uint8_t)(crc >> 8) ^ byte;
  x ^= x >> 4;
  return (uint16_t)((crc << 8) ^ ((uint16_t)x << 12) ^ ((uint16_t)x << 5) ^ x);
}

/* Takes the most significant digit off `crc`. */
static char shift_digit(uint16_t *crc) {
  uint8_t digit = *crc >> 12;
  *crc = (uint16_t)(*crc << 4);
  return (char)(digit < 10 ? '0' + digit : 'A' - 10 + digit);
}

static bool receive_checked_line(bl_link *link, uint8_t byte) {
  if (!receive_line(link, byte)) return false;
  if (link->length <= 1 + CRC_DIGITS) return drop(link);
  link->length -= 1 + CRC_DIGITS;
  const char *next = link->text;
  uint16_t crc = CRC_START;
  for (uint16_t left = link->length; left > 0; left--) crc = crc_add(crc, (uint8_t)*next++);
  if (*next++ != '*') return drop(link);
  for (uint8_t i = 0; i < CRC_DIGITS; i++)
    if (*next++ != shift_digit(&crc)) return drop(link);
  return true;
}

static void emit_and_sum(bl_link *link, uint8_t byte) {
  link->tally = crc_add(link->tally, byte);
  emit(link, byte);
}

static void send_checked_line(bl_link *link, bl_composer compose, const void *message) {
  link->tally = CRC_START;
  link->tap = emit_and_sum;
  compose(message);
  link->tap = NULL;
  emit(link, '*');
  for (uint8_t i = 0; i < CRC_DIGITS; i++) emit(link, (uint8_t)shift_digit(&link->tally));
  emit(link, '\n');
}

const bl_framing bl_framing_lines_crc = {receive_checked_line, send_checked_line, true};

/* length: a 32-bit big-endian length, then the text. jsonet: the same after a signature. */

static const uint8_t jsonet_signature[] = {0x0A, 0x5F, 0x5C, 0x14};

/*
 * The length's upper half is zero for any frame that a board can hold, and JSON has no NUL. So a NUL inside a text
 * shows that the frame was cut short, and the next header is found however many bytes were lost.
 */
static bool receive_counted(bl_link *link, uint8_t byte, bool header_allowed) {
  const uint8_t *header = link->recent + sizeof jsonet_signature;
  if (link->expected == 0 && header_allowed && opens_message(byte) && header[0] == 0 && header[1] == 0) {
    link->expected = (uint16_t)((uint16_t)header[2] << 8 | header[3]);
    /*
     * If a header's last byte is a bracket, a stray NUL before it makes a false header. Its length is under 3, which is
     * too short for any message.
     */
    if (link->expected < 3) link->expected = 0;
  }
  memmove(link->recent, link->recent + 1, sizeof link->recent - 1);
  link->recent[sizeof link->recent - 1] = byte;

  if (link->expected == 0) return false;
  if (byte == 0) {
    link->expected = 0;
    return drop(link);
  }
  if (link->length < link->max) link->text[link->length] = (char)byte;
  if (++link->length < link->expected) return false;
  link->expected = 0;
  return true;
}

static bool receive_length(bl_link *link, uint8_t byte) { return receive_counted(link, byte, true); }

static bool receive_jsonet(bl_link *link, uint8_t byte) {
  return receive_counted(link, byte, memcmp(link->recent, jsonet_signature, sizeof jsonet_signature) == 0);
}

static void count(bl_link *link, uint8_t byte) {
  (void)byte;
  link->tally++;
}

static void send_length(bl_link *link, bl_composer compose, const void *message) {
  uint16_t sent = link->sent;
  link->tally = 0;
  link->tap = count;
  compose(message);
  link->tap = NULL;
  link->sent = sent;
  emit(link, 0);
  emit(link, 0);
  emit(link, (uint8_t)(link->tally >> 8));
  emit(link, (uint8_t)link->tally);
  compose(message);
}

static void send_jsonet(bl_link *link, bl_composer compose, const void *message) {
  for (uint8_t i = 0; i < sizeof jsonet_signature; i++) emit(link, jsonet_signature[i]);
  send_length(link, compose, message);
}

const bl_framing bl_framing_length = {receive_length, send_length, false};
const bl_framing bl_framing_jsonet = {receive_jsonet, send_jsonet, false};
