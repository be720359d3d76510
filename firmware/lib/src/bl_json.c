/* The tokenizer is a state machine whose states are labels, so the program counter is its state.
 *
 * - There is no length check. The NUL after the text is valid in no state but the last, which checks where it was.
 * - There is no stack. Until a container closes, its token keeps what must be restored then.
 * - There is no table of byte classes: on an AVR a look-up costs more than the comparisons it would replace.
 * - Each state tests for what compact JSON has there, and for white space only when that fails.
 * - Bytes are signed, so one comparison sets control bytes and UTF-8 apart from plain text.
 *
 * The order of the states keeps the common branches within an AVR's short reach. Measure before moving one. */
#include "bl_json.h"

/* All that differs between the tuned path and portable C:
 *
 * NEXT      reads a byte into `c`.
 * PUT       sets a field of the current token. The fields are put in order, and PUT_LAST moves on to the next token.
 * IN_X      keeps the text pointer in the register that NEXT needs.
 * OPAQUE    hides what the compiler knows of a variable, and so stops it keeping copies.
 *
 * An AVR loads or stores and advances in one instruction, which avr-gcc 5 does not find by itself. */
#if defined(__AVR_HAVE_MUL__) && !defined(BL_JSON_PORTABLE)
#define TUNED 1
#define NEXT() __asm__ volatile("ld %0, X+" : "=d"(c), "+x"(at) : : "memory")
#define IN_X __asm__("r26")
#define OPAQUE(variable) __asm__("" : "+d"(variable))
#else
#define TUNED 0
#define NEXT() (c = *at++)
#define IN_X
#define OPAQUE(variable) (void)0
#endif

#if TUNED && !BL_JSON_WIDE
#define PUT(field, value) __asm__ volatile("st Z+, %1" : "+z"(token) : "r"((uint8_t)(value)) : "memory")
#define PUT_LAST(field, value) PUT(field, value)
#else
#define PUT(field, value) (token->field = (bl_offset)(value))
#define PUT_LAST(field, value) (token++->field = (bl_offset)(value))
#endif

/* The offset of `c`. Only as much of the address is subtracted as an offset holds, which on an AVR is one byte. */
#define OFFSET() ((bl_offset)((bl_offset)(uintptr_t)at - origin))

/* A token begins when `c` is its first byte, and ends when `c` is the byte after its last. */
#define BEGIN_TOKEN()                                                                                                  \
  do {                                                                                                                 \
    if (--left == 0) goto too_many_tokens;                                                                             \
    PUT(start, OFFSET());                                                                                              \
  } while (0)

#define END_SCALAR()                                                                                                   \
  do {                                                                                                                 \
    PUT(end, OFFSET());                                                                                                \
    PUT_LAST(span, 1);                                                                                                 \
  } while (0)

/* Until the container closes, its `end` and `span` hold the saved state of the enclosing container. */
#define OPEN_CONTAINER(bracket)                                                                                        \
  do {                                                                                                                 \
    BEGIN_TOKEN();                                                                                                     \
    PUT(end, left_at_open);                                                                                            \
    PUT_LAST(span, closer);                                                                                            \
    left_at_open = left;                                                                                               \
    closer = (bracket);                                                                                                \
  } while (0)

#define EXPECT(byte)                                                                                                   \
  do {                                                                                                                 \
    NEXT();                                                                                                            \
    if (c != (byte)) goto invalid;                                                                                     \
  } while (0)

/*
 * Most keys and many strings are lower-case words. Every byte that needs special handling is at or below the backslash,
 * so one comparison accepts a letter. The loop reads two bytes a pass, because a branch that is not taken is one cycle
 * shorter.
 */
#define SKIP_LOWER_CASE()                                                                                              \
  do {                                                                                                                 \
    NEXT();                                                                                                            \
    if (c <= '\\') break;                                                                                              \
    NEXT();                                                                                                            \
  } while (c > '\\')

#define IS_SPACE(c) ((c) == ' ' || (c) == '\n' || (c) == '\r' || (c) == '\t')
#define IS_DIGIT(c) ((c) >= '0' && (c) <= '9')
#define IS_HEX_DIGIT(c) (IS_DIGIT(c) || (uint8_t)(((c) | 0x20) - 'a') < 6)

/* The limit is all ones, so on an AVR this tests one byte. */
#define IS_TOO_LONG(size) ((size) & ~(size_t)BL_JSON_MAX_LENGTH)

/* Not inlined: it needs nearly every register, and would lose some to its caller. */
__attribute__((noinline)) int bl_json_parse(const char *text, size_t length, bl_token *tokens, size_t capacity) {
  if (IS_TOO_LONG(length)) return BL_JSON_TOO_LONG;
  if (IS_TOO_LONG(capacity)) capacity = BL_JSON_MAX_LENGTH; /* no text has more tokens than bytes */

  register const int8_t *at IN_X = (const int8_t *)text;
  const bl_offset origin = (bl_offset)((bl_offset)(uintptr_t)text + 1); /* `at` is always one past `c` */
  bl_offset stop = (bl_offset)length;
  OPAQUE(stop);
  bl_token *token = tokens;
  bl_offset left = (bl_offset)(capacity + 1); /* counts tokens down, since a decrement tests for zero for free */
  bl_offset left_at_open = left;              /* `left` when the innermost container opened */
  int8_t closer = '\0';                       /* what ends that container: '}', ']', or at the top level the NUL */
  int8_t c;
  goto value;

key:
  NEXT();
  if (c != '"') goto not_key;
  BEGIN_TOKEN();
  SKIP_LOWER_CASE();
  if (c != '"') {
    closer = ':'; /* makes the string states return to key_closed, without another register */
    goto string_byte;
  }
key_closed:
  NEXT();
  END_SCALAR();
colon:
  if (c != ':') goto not_colon;

value:
  NEXT();
  if (c != '"') goto not_string;
  BEGIN_TOKEN();
  SKIP_LOWER_CASE();
  if (c != '"') goto string_byte;
scalar_closed:
  NEXT();
scalar_ended:
  END_SCALAR();

after_value:
  if (c == ',') {
    if (closer > ']') goto key; /* means == '}', for which avr-gcc would reload the constant */
    if (closer != '\0') goto value;
    goto invalid;
  }
  if (c != closer) goto not_separator;
  if (closer == '\0') {
    if (OFFSET() != stop) goto invalid; /* a NUL inside the text */
    return (int)(bl_offset)(left_at_open - left);
  }

close_container : {
  bl_offset span = (bl_offset)(left_at_open - left + 1);
  bl_token *container = token - span;
  left_at_open = container->end;
  closer = (int8_t)container->span;
  NEXT();
  container->end = OFFSET();
  container->span = span;
  goto after_value;
}

not_key:
  if (IS_SPACE(c)) goto key;
  if (c != '}') goto invalid;
early_closer:
  /*
   * A closing bracket may replace a key or value only if the container is empty, that is, if no token has begun since
   * it opened. Checking that here saves a test for emptiness in every container.
   */
  OPAQUE(left);
  OPAQUE(left_at_open);
  if (left == left_at_open) goto close_container;
  goto invalid;

not_colon:
  if (!IS_SPACE(c)) goto invalid;
  NEXT();
  goto colon;

not_string:
  if (c > '9') goto container_or_word;
  if (c <= '0') goto zero_minus_or_space;
  BEGIN_TOKEN();

  /* A number is  -? (0 | [1-9][0-9]*) (. [0-9]+)? ([eE] [+-]? [0-9]+)?
   * The side on which a byte falls out of the digits leaves one thing to test for: '.' is below them and 'e' above. */
whole_digits:
  do {
    NEXT();
    if (c < '0') goto fraction;
  } while (c <= '9');
  goto exponent;

zero_minus_or_space:
  if (c != '0' && c != '-') {
    if (IS_SPACE(c)) goto value;
    goto invalid;
  }
  BEGIN_TOKEN();
  if (c == '-') {
    NEXT();
    if (c >= '1' && c <= '9') goto whole_digits;
    if (c != '0') goto invalid;
  }
  NEXT();
  if (c > '9') goto exponent;

fraction:
  if (c != '.') goto scalar_ended;
  NEXT();
  if (!IS_DIGIT(c)) goto invalid;
  do {
    NEXT();
    if (c < '0') goto scalar_ended;
  } while (c <= '9');

exponent:
  if (c != 'e' && c != 'E') goto scalar_ended;
  NEXT();
  if (c == '+' || c == '-') NEXT();
  if (!IS_DIGIT(c)) goto invalid;
  do NEXT();
  while (IS_DIGIT(c));
  goto scalar_ended;

container_or_word:
  if (c == '{') {
    OPEN_CONTAINER('}');
    goto key;
  }
  if (c == '[') {
    OPEN_CONTAINER(']');
    goto value;
  }
  if (c == closer && c == ']') goto early_closer;
  BEGIN_TOKEN();
  if (c == 't') {
    EXPECT('r');
    EXPECT('u');
    EXPECT('e');
  } else if (c == 'f') {
    EXPECT('a');
    EXPECT('l');
    EXPECT('s');
    EXPECT('e');
  } else if (c == 'n') {
    EXPECT('u');
    EXPECT('l');
    EXPECT('l');
  } else
    goto invalid;
  goto scalar_closed;

  /*
   * The rest of a key or string that is not all lower case. This does not return to the fast loop, because more such
   * bytes tend to follow.
   */
string:
  NEXT();
string_byte:
  if (c > '"') {
    if (c != '\\') goto string;
    goto escape;
  }
  if (c == '"') {
    if (closer != ':') goto scalar_closed;
    closer = '}';
    goto key_closed;
  }
  if (c >= ' ') goto string;

  /* A control byte, or UTF-8 (RFC 3629). The second byte rules out overlong forms, surrogates and all past U+10FFFF. */
  uint8_t lead = (uint8_t)c;
  if (lead < 0xC2 || lead > 0xF4) goto invalid;
  NEXT();
  if ((uint8_t)c < 0xA0 ? lead == 0xE0 : lead == 0xED) goto invalid;
  if ((uint8_t)c < 0x90 ? lead == 0xF0 : lead == 0xF4) goto invalid;
continuation:
  if (c > (int8_t)0xBF) goto invalid; /* as signed bytes, 0x80 to 0xBF are the lowest */
  lead = (uint8_t)(lead << 1);        /* after its first, the lead has a one bit for each byte that follows */
  if (!(lead & 0x40)) goto string;
  NEXT();
  goto continuation;

escape:
  NEXT();
  if (c == '"' || c == 'n' || c == '\\' || c == '/' || c == 'r' || c == 't' || c == 'b' || c == 'f') goto string;
  if (c != 'u') goto invalid;
  for (uint8_t digits = 4; digits; digits--) {
    NEXT();
    if (!IS_HEX_DIGIT(c)) goto invalid;
  }
  goto string;

not_separator:
  if (!IS_SPACE(c)) goto invalid;
  NEXT();
  goto after_value;

invalid:
  return BL_JSON_INVALID;
too_many_tokens:
  return BL_JSON_TOO_MANY_TOKENS;
}
