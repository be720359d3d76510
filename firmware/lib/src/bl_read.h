/* Reads values out of a text that bl_json_parse accepted.
 *
 * Every function takes that text and one of its tokens. NULL stands for a missing token and is always allowed, so
 * look-ups chain and only the last result needs a check. */
#ifndef BL_READ_H
#define BL_READ_H

#include "bl_flash.h"
#include "bl_json.h"

/** The type of a JSON value. `BL_TYPE_MISSING` is the type of a NULL token. */
typedef enum __attribute__((packed)) {
  BL_TYPE_MISSING,
  BL_TYPE_NULL,
  BL_TYPE_BOOL,
  BL_TYPE_NUMBER,
  BL_TYPE_STRING,
  BL_TYPE_ARRAY,
  BL_TYPE_OBJECT
} bl_type;

/** The result of a reader. Unless it is `BL_READ_OK`, the reader's output is unchanged. */
typedef enum __attribute__((packed)) {
  /** The output has been set. */
  BL_READ_OK,
  /** The token is missing or has another type. */
  BL_READ_WRONG_TYPE,
  /** The number or string does not fit. */
  BL_READ_OVERFLOW,
  /** An integer was wanted, and the number is not whole. */
  BL_READ_FRACTION
} bl_read_status;

#ifdef __cplusplus
extern "C" {
#endif

/**
 * Tells the type of a value.
 *
 * @param text The text that `bl_json_parse` accepted.
 * @param token One of its tokens, or NULL.
 * @return The type, which is `BL_TYPE_MISSING` for NULL.
 */
bl_type bl_read_type(const char *text, const bl_token *token);

/**
 * Skips a token and everything that it contains.
 *
 * @param token A token. Unlike in the other readers, it must not be NULL.
 * @return The position after it, which may be one past the last token.
 */
static inline const bl_token *bl_read_skip(const bl_token *token) { return token + token->span; }

/**
 * Iterates over the elements of an array or the keys of an object. A key's value is at `key + 1`.
 *
 * @param text The text that `bl_json_parse` accepted.
 * @param container The array or object, or NULL.
 * @param previous The result of the previous call, or NULL to begin.
 * @return The next element or key, or NULL at the end.
 *
 * @code
 * for (const bl_token *key = NULL; (key = bl_read_next(text, object, key));) {
 *   if (bl_read_equals(text, key, "on")) bl_read_bool(text, key + 1, &on);
 * }
 * @endcode
 */
const bl_token *bl_read_next(const char *text, const bl_token *container, const bl_token *previous);

/**
 * Counts the elements of an array or the keys of an object.
 *
 * @param text The text that `bl_json_parse` accepted.
 * @param container The array or object, or NULL.
 * @return The count, or 0 if the token is not a container.
 */
size_t bl_read_count(const char *text, const bl_token *container);

/**
 * Finds an element of an array.
 *
 * @param text The text that `bl_json_parse` accepted.
 * @param array The array, or NULL.
 * @param index The position, counted from 0.
 * @return The element, or NULL if there is none.
 */
const bl_token *bl_read_element(const char *text, const bl_token *array, size_t index);

/**
 * Finds the value of a key in an object. If the key is repeated, the last one counts, as in JavaScript.
 *
 * @param text The text that `bl_json_parse` accepted.
 * @param object The object, or NULL.
 * @param key The key, in flash.
 * @return The value, or NULL if there is none. Look-ups can be chained, with one check at the end.
 *
 * @code
 * const bl_token *params = bl_read_member(text, tokens, BL_FLASH("params"));
 * if (bl_read_int16(text, bl_read_member(text, params, BL_FLASH("level")), &level) != BL_READ_OK) return;
 * @endcode
 */
const bl_token *bl_read_member(const char *text, const bl_token *object, const bl_flash *key);

/**
 * Compares a string token with a string in RAM.
 *
 * @param text The text that `bl_json_parse` accepted.
 * @param token One of its tokens, or NULL.
 * @param expected The string to compare with.
 * @return True if the token is a string that equals `expected` once it is unescaped.
 */
bool bl_read_equals(const char *text, const bl_token *token, const char *expected);

/**
 * Compares a string token with a string in flash.
 *
 * @param text The text that `bl_json_parse` accepted.
 * @param token One of its tokens, or NULL.
 * @param expected The string to compare with, such as `BL_FLASH("on")`.
 * @return True if the token is a string that equals `expected` once it is unescaped.
 */
bool bl_read_equals_flash(const char *text, const bl_token *token, const bl_flash *expected);

/**
 * Copies a string, unescaped and NUL-terminated. Half of a surrogate pair becomes U+FFFD.
 *
 * @param text The text that `bl_json_parse` accepted.
 * @param token One of its tokens, or NULL.
 * @param out Receives the string. It is unchanged after a failure.
 * @param size The size of `out` in bytes, including the NUL.
 * @return `BL_READ_OK`, `BL_READ_WRONG_TYPE`, or `BL_READ_OVERFLOW` if the string does not fit or contains U+0000.
 */
bl_read_status bl_read_string(const char *text, const bl_token *token, char *out, size_t size);

/**
 * Unescapes a string in place, which needs no buffer. Afterwards the token reads as missing. The containers around it
 * can still be read, but must not be given to `bl_pack_token`.
 *
 * @param text The text that `bl_json_parse` accepted. The string's part of it is overwritten.
 * @param token One of its tokens, or NULL.
 * @param length Receives the length of the result in bytes. It may be NULL.
 * @return The NUL-terminated string, which lies within `text`, or NULL if the token is not a string.
 */
char *bl_read_unescape(char *text, const bl_token *token, size_t *length);

/**
 * Reads `true` or `false`.
 *
 * @param text The text that `bl_json_parse` accepted.
 * @param token One of its tokens, or NULL.
 * @param out Receives the value. It is unchanged after a failure.
 * @return `BL_READ_OK` or `BL_READ_WRONG_TYPE`.
 */
bl_read_status bl_read_bool(const char *text, const bl_token *token, bool *out);

/**
 * Reads a 16-bit integer. A whole number is accepted in any notation, such as 1200, 1200.0 or 1.2e3.
 *
 * @param text The text that `bl_json_parse` accepted.
 * @param token One of its tokens, or NULL.
 * @param out Receives the value. It is unchanged after a failure.
 * @return `BL_READ_OK`, `BL_READ_WRONG_TYPE`, `BL_READ_OVERFLOW` or `BL_READ_FRACTION`.
 */
bl_read_status bl_read_int16(const char *text, const bl_token *token, int16_t *out);

/**
 * Reads a 32-bit integer. A whole number is accepted in any notation, such as 1200, 1200.0 or 1.2e3.
 *
 * @param text The text that `bl_json_parse` accepted.
 * @param token One of its tokens, or NULL.
 * @param out Receives the value. It is unchanged after a failure.
 * @return `BL_READ_OK`, `BL_READ_WRONG_TYPE`, `BL_READ_OVERFLOW` or `BL_READ_FRACTION`.
 */
bl_read_status bl_read_int32(const char *text, const bl_token *token, int32_t *out);

/**
 * Reads a number as the nearest float. A number that is too small for a float reads as zero.
 *
 * @param text The text that `bl_json_parse` accepted.
 * @param token One of its tokens, or NULL.
 * @param out Receives the value. It is unchanged after a failure.
 * @return `BL_READ_OK`, `BL_READ_WRONG_TYPE`, or `BL_READ_OVERFLOW` if the number is too large.
 */
bl_read_status bl_read_float(const char *text, const bl_token *token, float *out);

#ifdef __cplusplus
}
#endif

#endif
