#include "bl_shet_text.h"
#include "../bl_pack.h"
#include "../bl_read.h"

#include <float.h>
#include <limits.h>
#include <string.h>

/* ---- Reading ---- */

/* Not inlined, so that its tokens have left the stack before any callback runs. */
__attribute__((noinline)) bool bl_shet_is_json(const char *text, size_t length) {
  bl_offset capacity = (bl_offset)length / 2 + 1; /* a token takes two bytes of text at least */
  bl_token tokens[capacity];
  return bl_json_parse(text, length, tokens, capacity) > 0;
}

__attribute__((noinline)) char *bl_shet_item(char *at) {
  while (*at == ',' || (uint8_t)(*at - 1) < ' ') at++;
  return at;
}

char *bl_shet_end(char *at) {
  bl_offset depth = 0;
  for (uint8_t quoted = 0, byte; (byte = (uint8_t)*at) != '\0'; at++) {
    if (byte == '"') quoted = (uint8_t)~quoted;
    if (quoted) {
      if (byte == '\\' && at[1]) at++;
      continue;
    }
    uint8_t brace = byte | 0x20; /* maps [ to { and ] to } */
    if (brace == '{') depth++;
    if (brace == '}' && depth-- == 0) break;
    if (depth == 0 && (byte == ',' || byte <= ' ')) break;
  }
  return at;
}

char bl_shet_type(char first) {
  if (first == '"') return 's';
  if (first <= '9') return 'i';
  if (first == '[') return 'a';
  if (first == '{') return 'o';
  return first == 't' || first == 'f' ? 'b' : first;
}

bool bl_shet_match(char *at, const bl_flash *signature, bl_shet_value *values) {
  const char *next = (const char *)signature;
  for (char previous = '\0', wanted; (wanted = BL_FLASH_BYTE(next++)) != '\0'; previous = wanted) {
    if (previous != ' ' && previous != '[' && wanted != ']') continue;
    if (!bl_shet_type_matches(wanted, bl_shet_type(*at))) return false;
    values->text = at;
    if (wanted == 'i' && !bl_shet_read_int(at, &values->number)) return false;
    values++;
    at = bl_shet_item(wanted < 'a' ? at + 1 : bl_shet_end(at));
  }
  return *at == ']';
}

/* Buslet's own readers refuse a fraction, and SHET takes any number for an int. */
bool bl_shet_read_int(const char *at, int *out) {
  bool is_negative = *at == '-';
  if (is_negative) at++;

  /* The exponent, which then becomes the number of digits before the point. */
  const char *next = at;
  char byte;
  do byte = *next++;
  while (byte >= '.' && byte <= '9');
  int16_t places = 0;
  if ((byte | 0x20) == 'e') {
    char sign = *next;
    if (sign < '0') next++;
    while (bl_shet_is_digit(byte = *next++) && places < 2048) places = (int16_t)(places * 10 + (byte & 15));
    if (sign == '-') places = -places;
  }
  for (next = at; bl_shet_is_digit(*next++);) places++;

  unsigned int magnitude = 0;
  for (; places > 0; places--) {
    if (magnitude > INT_MAX / 10) return false;
    if (*at == '.') at++;
    magnitude *= 10;
    if (bl_shet_is_digit(*at)) magnitude += *at++ & 15;
  }
  /* The magnitude fits an int if the result has the expected sign. */
  int value = (int)(is_negative ? 0u - magnitude : magnitude);
  *out = value;
  return is_negative ? value <= 0 : value >= 0;
}

double bl_shet_read_float(char *number) {
  const bl_token token = {0, (bl_offset)(bl_shet_end(number) - number), 1};
  float value = *number == '-' ? -__builtin_inff() : __builtin_inff(); /* the result if the number is too large */
  bl_read_float(number, &token, &value);
  return value;
}

const char *bl_shet_read_string(char *string) {
  bl_shet_end(string)[-1] = '\0';
  return string + 1;
}

/* ---- Writing ---- */

bl_shet_text bl_shet_out;

/* The first byte too many goes in the place reserved for the NUL, and marks the text as invalid. */
__attribute__((noinline)) void bl_shet_put(char byte) {
  bl_shet_text *text = &bl_shet_out;
  BL_BASE_POINTER(text);
  if (text->room < 0) return;
  text->room--;
  *text->at++ = byte;
}

void bl_shet_close(void) {
  if (bl_shet_out.room < 0) {
    *bl_shet_out.start = '?';
    bl_shet_out.at = bl_shet_out.start + (bl_shet_out.at - bl_shet_out.start > 1);
  }
  *bl_shet_out.at = '\0';
}

bool bl_shet_is_json_since(const char *start) {
  if (bl_shet_out.room < 0) return false;
  char *end = bl_shet_out.at;
  *end = '\0';
  return bl_shet_is_json(start, (size_t)(end - start));
}

void bl_shet_put_raw(const char *raw, bool in_flash) {
  for (uint8_t byte; (byte = (uint8_t)bl_byte_at(raw++, in_flash)) != 0;) bl_shet_put(byte < ' ' ? ' ' : (char)byte);
}

void bl_shet_separate(void) {
  if (bl_shet_out.at != bl_shet_out.start && bl_shet_out.at[-1] != '[') bl_shet_put(',');
}

static void put_word(const bl_flash *word) {
  bl_shet_separate();
  bl_shet_put_raw((const char *)word, true);
}

void bl_shet_put_null(void) { put_word(BL_FLASH("null")); }
void bl_shet_put_bool(bool value) { put_word(value ? BL_FLASH("true") : BL_FLASH("false")); }
void bl_shet_put_begin(void) { put_word(BL_FLASH("[")); }

/* For an int of any width, in a fraction of the packer's flash. */
void bl_shet_put_int(int value) {
  char text[sizeof(int) * 3 + 1], *first = text + sizeof text;
  *--first = '\0';
  unsigned int magnitude = value < 0 ? 0u - (unsigned int)value : (unsigned int)value;
  do *--first = (char)('0' + magnitude % 10);
  while ((magnitude /= 10) > 0);
  if (value < 0) *--first = '-';
  bl_shet_separate();
  bl_shet_put_raw(first, false);
}

static void sink(void *context, uint8_t byte) {
  (void)context;
  bl_shet_put((char)byte);
}

void bl_shet_put_float(double value) {
  bl_shet_separate();
  if (!__builtin_isfinite(value)) value = 0;
  /* The packer takes a float, so a double beyond its range is scaled down and given an exponent. */
  int16_t exponent = 0;
  if (sizeof(double) > sizeof(float) && __builtin_fabs(value) > FLT_MAX)
    for (; __builtin_fabs(value) >= 10; value /= 10) exponent++;
  bl_packer packer;
  bl_pack_to_sink(&packer, sink, NULL);
  bl_pack_fixed(&packer, (float)value, 6);
  if (exponent == 0) return;
  BL_PACK_LITERAL(&packer, "e");
  bl_pack_int16(&packer, exponent);
}

/* Sketches are told to escape their strings, so one that is valid between quotes must not be escaped again. */
void bl_shet_put_string(const char *string) {
  bl_shet_separate();
  if (string) {
    bl_shet_text before = bl_shet_out;
    bl_shet_put('"');
    for (const char *at = string; *at; at++) bl_shet_put(*at);
    bl_shet_put('"');
    if (bl_shet_is_json_since(before.at)) return;
    bl_shet_out = before;
  }
  bl_packer packer;
  bl_pack_to_sink(&packer, sink, NULL);
  bl_pack_string(&packer, string);
}

void bl_shet_put_json(const char *json) {
  if (!json || !*json) {
    bl_shet_put_null();
    return;
  }
  bl_shet_separate();
  char *start = bl_shet_out.at;
  bl_shet_put_raw(json, false);
  if (bl_shet_is_json_since(start) || bl_shet_out.room < 0) return;
  bl_shet_out.room = 0;
  bl_shet_put('?');
}

void bl_shet_wrap_in_array(char *mark) {
  if (bl_shet_out.at == mark) bl_shet_put_null();
  if (bl_shet_out.room < 0) return;
  *bl_shet_out.at = '\0';
  char *first = bl_shet_item(mark);
  if (*bl_shet_item(bl_shet_end(first)) == '\0') return;
  bl_shet_put(' ');
  memmove(first + 1, first, (size_t)(bl_shet_out.at - first - 1));
  *first = '[';
  bl_shet_put_end();
}

size_t bl_shet_room_string(const char *string) {
  bl_packer packer;
  bl_pack_to_counter(&packer);
  bl_pack_string(&packer, string);
  return bl_pack_finish(&packer) + 1;
}

size_t bl_shet_room_json(const char *json) { return json && *json ? strlen(json) + 1 : sizeof "null"; }
