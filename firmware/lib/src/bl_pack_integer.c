/* Integers. An AVR multiplies bytes in 2 cycles and divides in 200 or more, so each division here is a multiplication
 * by a reciprocal: either exact over the range it is used for, or a little short and then corrected. */
#include "bl_pack_output.h"

BL_INLINE char *reserve(bl_packer *packer, uint8_t most, bool negative) {
  BL_BASE_POINTER(packer);
  char *out = BL_PACK_HAS_ROOM(packer, (uint8_t)(most + 2)) ? packer->at : packer->scratch;
  if (packer->needs_comma) *out++ = ',';
  packer->needs_comma = true;
  if (negative) *out++ = '-';
  return out;
}

BL_OUT_OF_LINE void put_scratch(bl_packer *packer, const char *end) {
  for (const char *at = packer->scratch; at != end; at++) bl_pack_put(packer, *at);
}

BL_INLINE void commit(bl_packer *packer, char *end) {
  bool is_in_scratch = (uintptr_t)end - (uintptr_t)packer->scratch <= sizeof packer->scratch;
  if (is_in_scratch)
    put_scratch(packer, end);
  else
    packer->at = end;
}

char *bl_pack_reserve(bl_packer *packer, uint8_t most, bool negative) { return reserve(packer, most, negative); }
void bl_pack_commit(bl_packer *packer, char *end) { commit(packer, end); }

/* byte * factor / 256 */
BL_INLINE uint8_t scale(uint8_t byte, uint8_t factor) {
  BL_OPAQUE(byte);
  byte = (uint8_t)((uint16_t)byte * factor >> 8);
  BL_OPAQUE(byte);
  return byte;
}

/* Under 100; if `padded`, two digits. */
BL_INLINE char *format_pair(char *out, uint8_t pair, bool padded) {
  if (padded || pair >= 10) {
    uint8_t tens = scale(pair, 103) >> 2;
    *out++ = (char)('0' + tens);
    pair = (uint8_t)(pair - tens * 10);
  }
  *out++ = (char)('0' + pair);
  return out;
}

/* If `padded`, at least four digits. */
BL_OUT_OF_LINE char *format_short(char *out, uint16_t number, bool padded) {
  if (padded || number >= 1000) {
    uint8_t thousands = scale((uint8_t)(number >> 8), 65);
    number = (uint16_t)(number - thousands * 1000u);
    if (number >= 1000) {
      number -= 1000;
      thousands++;
    }
    out = format_pair(out, thousands, false);
    padded = true;
  }
  uint8_t pair = (uint8_t)number;
  if (padded || number >= 100) {
    uint8_t hundreds = scale((uint8_t)(number >> 2), 41) >> 2;
    *out++ = (char)('0' + hundreds);
    pair = (uint8_t)(pair - hundreds * 100);
    padded = true;
  }
  return format_pair(out, pair, padded);
}

/* From 10,000 up, in groups of four digits. */
BL_OUT_OF_LINE char *format_long(char *out, uint32_t number) {
  bool padded = number >= 100000000;
  if (padded) {
    uint8_t top = scale((uint8_t)(number >> 24), 42);
    for (number -= top * UINT32_C(100000000); number >= 100000000; number -= 100000000) top++;
    out = format_pair(out, top, false);
  }
  /*
   * Estimates number / 10000 as number / 2^11 * 53687 / 2^18. The first shift is split in two, because a shift by a
   * whole byte costs nothing.
   */
  uint32_t upper = number >> 8;
  BL_OPAQUE(upper);
  uint16_t factor = (uint16_t)(upper >> 3);
  BL_OPAQUE(factor);
  uint16_t middle = (uint16_t)((uint32_t)factor * 53687 >> 16) >> 2;
  uint16_t low = (uint16_t)((uint16_t)number - middle * 10000u);
  if (low >= 10000) {
    low -= 10000;
    middle++;
  }
  return format_short(format_short(out, middle, padded), low, true);
}

char *bl_pack_digits(char *out, uint32_t number) {
  return number > UINT16_MAX ? format_long(out, number) : format_short(out, (uint16_t)number, false);
}

void bl_pack_int16(bl_packer *packer, int16_t value) {
  char *out = reserve(packer, 5, value < 0);
  uint16_t magnitude = (uint16_t)value;
  if (value < 0) magnitude = (uint16_t)-magnitude;
  commit(packer, format_short(out, magnitude, false));
}

void bl_pack_int32(bl_packer *packer, int32_t value) {
  char *out = bl_pack_reserve(packer, 10, value < 0);
  bl_pack_commit(packer, bl_pack_digits(out, value < 0 ? -(uint32_t)value : (uint32_t)value));
}

void bl_pack_uint32(bl_packer *packer, uint32_t value) {
  bl_pack_commit(packer, bl_pack_digits(bl_pack_reserve(packer, 10, false), value));
}
