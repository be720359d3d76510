#include "bl_minijson.h"

bool bl_minijson_equals(const char *json, const char *name, bool in_flash) {
  if (*json++ != '"') return false;
  for (;;) {
    char wanted = bl_byte_at(name++, in_flash);
    char byte = *json++;
    if (byte == '"') return wanted == '\0';
    if (byte == '\\') {
      byte = *json++;
      if (byte >= 'a') return false; /* the other escapes are all small letters */
    }
    if (byte != wanted) return false;
  }
}

bool bl_minijson_int16(const char *json, int16_t *out) {
  bool is_negative = *json == '-';
  if (is_negative) json++;
  uint16_t magnitude = 0;
  uint8_t digit = (uint8_t)(*json - '0');
  if (digit > 9) return false;
  do {
    if (magnitude > INT16_MAX / 10) return false;
    magnitude = (uint16_t)(magnitude * 10 + digit);
    digit = (uint8_t)(*++json - '0');
  } while (digit <= 9);
  if (*json == '.' || (*json | 0x20) == 'e') return false;
  if (magnitude > (uint16_t)INT16_MAX + is_negative) return false;
  *out = (int16_t)(is_negative ? 0u - magnitude : magnitude);
  return true;
}

static void put_text(bl_link *link, const char *text, bool in_flash, bool escape) {
  for (uint8_t byte; (byte = (uint8_t)bl_byte_at(text, in_flash)) != 0; text++) {
    if (escape && (byte == '"' || byte == '\\')) bl_link_put(link, '\\');
    bl_link_put(link, byte < ' ' ? ' ' : byte);
  }
}

void bl_minijson_put_json(bl_link *link, const char *json, bool in_flash) { put_text(link, json, in_flash, false); }

void bl_minijson_put_string(bl_link *link, const char *string, bool in_flash) {
  bl_link_put(link, '"');
  put_text(link, string, in_flash, true);
  bl_link_put(link, '"');
}

void bl_minijson_put_int16(bl_link *link, int16_t number) {
  uint16_t rest = (uint16_t)number;
  if (number < 0) {
    bl_link_put(link, '-');
    rest = (uint16_t)(0u - rest);
  }
  char digits[sizeof "32768"];
  char *first = digits + sizeof digits - 1;
  *first = '\0';
  do *--first = (char)('0' + rest % 10);
  while ((rest /= 10) != 0);
  bl_minijson_put_json(link, first, false);
}
