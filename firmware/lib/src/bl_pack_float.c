/* Floats, from their bits. Integer arithmetic is exact, the same on every machine, and needs no float library. */
#include "bl_bignum.h"
#include "bl_pack_output.h"

#include <string.h>

/* A finite float is mantissa * 2^(exponent - BL_FLOAT_BIAS - 23). */
typedef struct {
  uint32_t mantissa;
  uint8_t exponent;
  bool negative;
} float_parts;

BL_INLINE float_parts split_float(float value) {
  bl_float_bits number = {.value = value};
  uint16_t high = (uint16_t)(number.bits >> 16);
  BL_OPAQUE(high);
  float_parts parts = {number.bits & 0x7FFFFF, (uint8_t)(high >> 7), high >= 0x8000};
  if (parts.exponent)
    parts.mantissa |= 0x800000;
  else
    parts.exponent = 1; /* a subnormal */
  return parts;
}

BL_INLINE void store(uint8_t *bytes, uint32_t value) {
  bytes[0] = (uint8_t)value;
  bytes[1] = (uint8_t)(value >> 8);
  bytes[2] = (uint8_t)(value >> 16);
  bytes[3] = (uint8_t)(value >> 24);
}

BL_INLINE uint32_t load(const uint8_t *bytes) {
  return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

/* Fixed-point numbers with 7 bytes of fraction, then the whole part. */
enum { WHOLE = 7, SIZE = 8, MOST_DECIMALS = 9 };

/* value * 10^power. Any decimal nearer to it than `margin` reads back as the same float. */
typedef struct {
  uint8_t value[SIZE], margin[SIZE];
  int8_t power;
} decimal;

static void multiply(decimal *number, uint8_t factor) {
  bl_bignum_multiply(number->value, SIZE, factor, 0);
  bl_bignum_multiply(number->margin, SIZE, factor, 0);
}

/* Converts the power of two to a power of ten, leaving a value from 1 to 10. The mantissa must not be zero. */
static void to_decimal(decimal *number, uint32_t mantissa, uint8_t exponent) {
  memset(number, 0, sizeof *number);
  store(number->value + 4, mantissa << 1);
  /* Half the gap to the next float, less 2^-16 of it to cover what the divisions drop. Below a power of two the gap
   * is half as wide. */
  number->margin[3] = mantissa == 0x800000 && exponent > 1 ? 0x7F : 0xFF;
  number->margin[2] = 0xFF;
  while (exponent != BL_FLOAT_BIAS) {
    if (exponent > BL_FLOAT_BIAS) {
      exponent--;
      multiply(number, 2);
    } else {
      exponent++;
      multiply(number, 5); /* a half is five tenths */
      number->power--;
    }
    if (number->value[WHOLE] >= 10) {
      bl_bignum_divide_by_ten(number->value, SIZE);
      bl_bignum_divide_by_ten(number->margin, SIZE);
      number->power++;
    }
  }
  for (; !number->value[WHOLE]; number->power--) multiply(number, 10); /* a subnormal may still be under 1 */
}

/* Whether dropping the fraction (`flip` 0) or rounding it up (`flip` 0xFF) stays within the margin. */
static bool within_margin(const decimal *number, uint8_t flip) {
  if (number->margin[WHOLE]) return true;
  for (uint8_t i = WHOLE; i--;) {
    uint8_t distance = number->value[i] ^ flip;
    if (distance != number->margin[i]) return distance < number->margin[i];
  }
  return false;
}

/* Generates digits until they identify the float (Steele and White's method). Returns their number, at most 9. */
static int8_t take_digits(decimal *number, char *digits) {
  for (int8_t count = 0;; multiply(number, 10)) {
    uint8_t digit = number->value[WHOLE];
    number->value[WHOLE] = 0;
    bool down = within_margin(number, 0), up = within_margin(number, 0xFF);
    if (up && (!down || number->value[WHOLE - 1] >= 0x80)) digit++;
    /* This happens only to the first digit. For a later one, the previous digit would have been rounded up. */
    if (digit == 10) {
      digit = 1;
      number->power++;
    }
    digits[count++] = (char)('0' + digit);
    if (down || up) return count;
  }
}

void bl_pack_float(bl_packer *packer, float value) {
  float_parts parts = split_float(value);
  if (parts.exponent == BL_FLOAT_NOT_FINITE) {
    bl_pack_null(packer);
    return;
  }
  bl_pack_separate(packer);
  if (!parts.mantissa) {
    bl_pack_put(packer, '0');
    return;
  }
  if (parts.negative) bl_pack_put(packer, '-');
  decimal number;
  to_decimal(&number, parts.mantissa, parts.exponent);
  int8_t count = take_digits(&number, packer->scratch);

  bool scientific = number.power < -4 || number.power > 9;
  int8_t units = scientific ? 0 : number.power; /* the index of the digit before the point */
  for (int8_t i = units < 0 ? units : 0; i < count || i <= units; i++) {
    if (i == units + 1) bl_pack_put(packer, '.');
    bl_pack_put(packer, i >= 0 && i < count ? packer->scratch[i] : '0');
  }
  if (scientific) {
    BL_PACK_LITERAL(packer, "e");
    bl_pack_int16(packer, number.power);
  }
}

/* From here up a float has no fraction. */
enum { WHOLE_EXPONENT = BL_FLOAT_BIAS + 23 };

/* For floats with no fraction. They have the most digits, but their decimals are all zero. */
BL_OUT_OF_LINE void pack_whole(bl_packer *packer, float value, uint8_t decimals) {
  float_parts parts = split_float(value);
  uint32_t whole = parts.mantissa << (uint8_t)(parts.exponent - WHOLE_EXPONENT);
  char *out = bl_pack_digits(bl_pack_reserve(packer, (uint8_t)(sizeof "4294967295" + decimals), parts.negative), whole);
  if (decimals) *out++ = '.';
  for (; decimals; decimals--) *out++ = '0';
  bl_pack_commit(packer, out);
}

/* A multiplication by ten pushes one decimal out of the fraction, which has at least one byte. */
BL_INLINE uint8_t next_decimal(uint8_t *fraction, uint8_t size) {
  uint8_t carry = 0;
  do carry = bl_bignum_multiply_inline(fraction++, 1, 10, carry);
  while (--size);
  return carry;
}

BL_OUT_OF_LINE void pack_with_fraction(bl_packer *packer, float value, uint8_t decimals) {
  float_parts parts = split_float(value);

  /* Place the mantissa so that the point falls between two bytes. What is too small to be placed, or under half of
   * 16^-decimals, rounds to zero. */
  enum { SMALLEST = WHOLE_EXPONENT - WHOLE * 8 };
  uint8_t bytes[WHOLE + 4], lowest = WHOLE - 1;
  store(bytes + WHOLE - 4, 0); /* the bytes below these are either set next or never read */
  store(bytes + WHOLE, 0);
  if (parts.exponent >= SMALLEST && (uint8_t)(parts.exponent + 4 * decimals) >= BL_FLOAT_BIAS - 1) {
    uint8_t shift = parts.exponent - SMALLEST;
    BL_OPAQUE(shift);
    lowest = shift / 8;
    store(bytes + lowest, parts.mantissa << shift % 8);
  }

  uint8_t *fraction = bytes + lowest, size = WHOLE - lowest;
  BL_OPAQUE(fraction);
  uint8_t digits[MOST_DECIMALS], nonzero = 0, *last = digits;
  for (uint8_t i = decimals; i; i--) nonzero |= *last++ = next_decimal(fraction, size);
  uint32_t whole = load(bytes + WHOLE);
  if (bytes[WHOLE - 1] >= 0x80) { /* half or more is left: round up, carrying through the nines */
    uint8_t i = decimals;
    for (; i && ++*--last == 10; i--) *last = 0;
    if (!i) whole++;
    nonzero = 1;
  }

  char *out = bl_pack_reserve(packer, (uint8_t)(sizeof "8388608" + decimals), parts.negative && (whole || nonzero));
  out = bl_pack_digits(out, whole);
  if (decimals) {
    *out++ = '.';
    const uint8_t *digit = digits;
    do *out++ = (char)('0' + *digit++);
    while (--decimals);
  }
  bl_pack_commit(packer, out);
}

void bl_pack_fixed(bl_packer *packer, float value, uint8_t decimals) {
  uint8_t exponent = split_float(value).exponent;
  if (decimals > MOST_DECIMALS) decimals = MOST_DECIMALS;
  if (exponent < WHOLE_EXPONENT)
    pack_with_fraction(packer, value, decimals);
  else if (exponent < BL_FLOAT_BIAS + 32)
    pack_whole(packer, value, decimals);
  else
    bl_pack_float(packer, value);
}
