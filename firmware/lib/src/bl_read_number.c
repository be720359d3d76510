/* Numbers. A number is read as its digits and a count of places: how many of them stand before the decimal point once
 * the exponent is applied. So 12.5 has 2 places, 12.5e3 has 5 and 12.5e-3 has -1. */
#include "bl_bignum.h"
#include "bl_read.h"

#include <string.h>

/* An exponent is capped at a size that no number of digits could offset. This type can hold ten times that cap. */
#define EXPONENT_LIMIT ((places_t)BL_JSON_MAX_LENGTH + 100)
#if !BL_JSON_WIDE
typedef int16_t places_t;
#elif SIZE_MAX <= 0xFFFF
typedef int32_t places_t;
#else
typedef int64_t places_t;
#endif

static inline bool is_digit(char c) { return (uint8_t)(c - '0') < 10; }

static places_t count_places(const char *at) {
  places_t places = 0, exponent = 0;
  for (; is_digit(*at); at++) places++;
  while (*at == '.' || is_digit(*at)) at++;
  if ((*at++ | 0x20) != 'e') return places;
  char sign = *at;
  if (!is_digit(sign)) at++;
  for (; is_digit(*at) && exponent < EXPONENT_LIMIT; at++) exponent = (places_t)(exponent * 10 + (*at - '0'));
  return sign == '-' ? places - exponent : places + exponent;
}

bl_read_status bl_read_int32(const char *text, const bl_token *token, int32_t *out) {
  if (bl_read_type(text, token) != BL_TYPE_NUMBER) return BL_READ_WRONG_TYPE;
  const char *at = text + token->start;
  bool negative = *at == '-';
  at += negative;
  uint32_t magnitude = 0;
  for (places_t places = count_places(at);; places--) {
    uint8_t digit = 0;
    if (*at == '.') at++;
    if (is_digit(*at))
      digit = (uint8_t)(*at++ - '0');
    else if (places <= 0 || !magnitude)
      break;
    if (places > 0) {
      if (magnitude > INT32_MAX / 10) return BL_READ_OVERFLOW;
      magnitude = magnitude * 10 + digit;
    } else if (digit) {
      return BL_READ_FRACTION;
    }
  }
  if (magnitude > (uint32_t)INT32_MAX + negative) return BL_READ_OVERFLOW;
  *out = (int32_t)(negative ? -magnitude : magnitude);
  return BL_READ_OK;
}

bl_read_status bl_read_int16(const char *text, const bl_token *token, int16_t *out) {
  int32_t value;
  bl_read_status status = bl_read_int32(text, token, &value);
  if (status != BL_READ_OK) return status;
  if (value < INT16_MIN || value > INT16_MAX) return BL_READ_OVERFLOW;
  *out = (int16_t)value;
  return BL_READ_OK;
}

enum { SIZE = 8, TOP = SIZE - 1 };

/* mantissa * 2^exponent, with bits to spare so that it is rounded to a float only once. */
typedef struct {
  uint8_t mantissa[SIZE];
  int16_t exponent;
  uint8_t lost; /* nonzero if low bits were dropped, in which case an apparent tie must be rounded up */
} long_float;

/* Moves the first set bit to the top. There must be one. */
static void normalize(long_float *number) {
  for (; !number->mantissa[TOP]; number->exponent -= 8) {
    memmove(number->mantissa + 1, number->mantissa, TOP);
    number->mantissa[0] = 0;
  }
  for (; number->mantissa[TOP] < 0x80; number->exponent--) bl_bignum_multiply(number->mantissa, SIZE, 2, 0);
}

static void scale_by_power_of_ten(long_float *number, int8_t power) {
  for (; power > 0; power--) {
    uint8_t overflow = bl_bignum_multiply(number->mantissa, SIZE, 10, 0);
    if (!overflow) continue;
    number->lost |= number->mantissa[0];
    memmove(number->mantissa, number->mantissa + 1, TOP);
    number->mantissa[TOP] = overflow;
    number->exponent += 8;
  }
  for (normalize(number); power < 0; power++) {
    number->lost |= bl_bignum_divide_by_ten(number->mantissa, SIZE);
    normalize(number);
  }
}

/* The bits of the nearest float, ties to even; those of infinity or above if there is none. */
static uint32_t round_to_float(const long_float *number) {
  const uint8_t *bytes = number->mantissa;
  uint8_t lost = number->lost | bytes[0] | bytes[1] | bytes[2] | bytes[3];
  uint32_t top = 0;
  for (uint8_t i = TOP; i > 3; i--) top = top << 8 | bytes[i];
  int16_t exponent = number->exponent + (SIZE * 8 - 1) + BL_FLOAT_BIAS;
  for (; exponent < 1; exponent++) { /* a subnormal has fewer bits */
    lost |= top & 1;
    top >>= 1;
  }
  /* The mantissa's leading bit adds one to the exponent field, and so does a carry out of the rounding. */
  uint32_t bits = ((uint32_t)(exponent - 1) << 23) + (top >> 8);
  uint8_t rest = (uint8_t)top;
  if (rest > 0x80 || (rest == 0x80 && (lost || (bits & 1)))) bits++;
  return bits;
}

bl_read_status bl_read_float(const char *text, const bl_token *token, float *out) {
  if (bl_read_type(text, token) != BL_TYPE_NUMBER) return BL_READ_WRONG_TYPE;
  const char *at = text + token->start;
  bool negative = *at == '-';
  at += negative;
  long_float number = {{0}, 0, 0};
  uint8_t nonzero = 0;
  places_t power = count_places(at);
  for (; *at == '.' || is_digit(*at); at++) {
    if (*at == '.') continue;
    uint8_t digit = (uint8_t)(*at - '0');
    nonzero |= digit;
    if (number.mantissa[TOP] < 255 / 10) {
      bl_bignum_multiply(number.mantissa, SIZE, 10, digit);
      power--;
    } else {
      number.lost |= digit;
    }
  }
  bl_float_bits result = {.bits = 0};
  /* The mantissa is from 1 to 2e19 and floats are from 1e-45 to 3e38, so other powers need no arithmetic. */
  if (nonzero && power > -66) {
    if (power > 38) return BL_READ_OVERFLOW;
    scale_by_power_of_ten(&number, (int8_t)power);
    result.bits = round_to_float(&number);
    if (result.bits >= (uint32_t)BL_FLOAT_NOT_FINITE << 23) return BL_READ_OVERFLOW;
  }
  if (negative) result.bits |= (uint32_t)1 << 31;
  *out = result.value;
  return BL_READ_OK;
}
