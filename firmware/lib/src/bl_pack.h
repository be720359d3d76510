/*
 * Writes JSON to a buffer or a callback, or only counts its length.
 *
 * The packer adds commas and colons, and each value is valid JSON whatever it holds. It does not check the order of the
 * calls: close what you open, and give each key one value.
 */
#ifndef BL_PACK_H
#define BL_PACK_H

#include "bl_flash.h"
#include "bl_json.h"
#include "bl_tuning.h"

/**
 * Receives a packer's output, one byte at a time.
 *
 * @param context The pointer that was given to `bl_pack_to_sink`.
 * @param byte The next byte.
 */
typedef void (*bl_sink)(void *context, uint8_t byte);

/** Writes one JSON document. Start it with one of the `bl_pack_to_` functions. The fields are private. */
typedef struct {
  char *at, *end;  /* the free part of the buffer, less a byte for the NUL */
  size_t overflow; /* how many bytes did not fit the buffer; they went to the sink if there is one */
  bl_sink sink;
  void *context; /* the sink's, or else the start of the buffer */
  bool needs_comma;
  char scratch[22]; /* where a number is formatted when it might not fit the buffer */
} bl_packer;

#ifdef __cplusplus
extern "C" {
#endif

/**
 * Starts a document whose bytes go to a callback as they are written.
 *
 * @param packer The packer to initialize.
 * @param sink Is called with each byte.
 * @param context Is passed to `sink`.
 */
void bl_pack_to_sink(bl_packer *packer, bl_sink sink, void *context);

/**
 * Starts a document that is only measured: `bl_pack_finish` returns its length. To send a length before a message
 * without a buffer, make the same calls twice, first to a counter and then to a sink.
 *
 * @param packer The packer to initialize.
 */
void bl_pack_to_counter(bl_packer *packer);

/**
 * Starts a document in a buffer. End it with `bl_pack_finish`.
 *
 * @param packer The packer to initialize.
 * @param buffer Receives the text.
 * @param size The size of the buffer in bytes, including the NUL.
 *
 * @code
 * bl_packer packer;
 * bl_pack_to_buffer(&packer, out, sizeof out);
 * bl_pack_begin_object(&packer);
 * bl_pack_key(&packer, "level");
 * bl_pack_int16(&packer, 21);
 * bl_pack_end_object(&packer);
 * size_t length = bl_pack_finish(&packer);
 * @endcode
 */
BL_INLINE void bl_pack_to_buffer(bl_packer *packer, char *buffer, size_t size) {
  packer->context = packer->at = size ? buffer : NULL;
  packer->end = size ? buffer + size - 1 : NULL;
  packer->overflow = 0;
  packer->sink = NULL;
  packer->needs_comma = false;
}

/**
 * Ends a document, and NUL-terminates its buffer. With a sink, the call is needed only to learn the length.
 *
 * @param packer The packer.
 * @return The document's length. If the document and its NUL did not fit the buffer, the result is 0 and the buffer
 *   holds an empty string.
 */
BL_INLINE size_t bl_pack_finish(bl_packer *packer) {
  if (packer->sink) return packer->overflow;
  char *start = (char *)packer->context;
  if (!start) return 0;
  char *end = packer->overflow ? start : packer->at;
  *end = '\0';
  return (size_t)(end - start);
}

/** Opens an object in `packer`. Write a key and a value for each member, then call `bl_pack_end_object`. */
void bl_pack_begin_object(bl_packer *packer);

/** Closes the innermost object in `packer`. */
void bl_pack_end_object(bl_packer *packer);

/** Opens an array in `packer`. Write its elements, then call `bl_pack_end_array`. */
void bl_pack_begin_array(bl_packer *packer);

/** Closes the innermost array in `packer`. */
void bl_pack_end_array(bl_packer *packer);

/**
 * Writes a key and its colon. The key is escaped as in `bl_pack_string`.
 *
 * @param packer The packer.
 * @param key The key, which must not be NULL.
 */
void bl_pack_key(bl_packer *packer, const char *key);

/**
 * Like `bl_pack_key`, for a key in flash.
 *
 * @param packer The packer.
 * @param key The key, such as `BL_FLASH("id")`. It must not be NULL.
 */
void bl_pack_key_flash(bl_packer *packer, const bl_flash *key);

/**
 * Writes a string, quoted and escaped. Each byte that is not valid UTF-8 becomes U+FFFD.
 *
 * @param packer The packer.
 * @param string The string. NULL is written as null.
 */
void bl_pack_string(bl_packer *packer, const char *string);

/**
 * Like `bl_pack_string`, for a string in flash.
 *
 * @param packer The packer.
 * @param string The string, such as `BL_FLASH("on")`. NULL is written as null.
 */
void bl_pack_string_flash(bl_packer *packer, const bl_flash *string);

/** Writes `null` to `packer`. */
void bl_pack_null(bl_packer *packer);

/** Writes `value` to `packer` as `true` or `false`. */
void bl_pack_bool(bl_packer *packer, bool value);

/** Writes the 16-bit integer `value` to `packer`. */
void bl_pack_int16(bl_packer *packer, int16_t value);

/** Writes the 32-bit integer `value` to `packer`. */
void bl_pack_int32(bl_packer *packer, int32_t value);

/** Writes the unsigned 32-bit integer `value` to `packer`. */
void bl_pack_uint32(bl_packer *packer, uint32_t value);

/**
 * Writes a float with enough digits to read back as the same float, such as 0.1, 21.5 or 3e38. On an AVR, a value near
 * either end of the range takes milliseconds.
 *
 * @param packer The packer.
 * @param value The number. NaN and the infinities are written as null.
 */
void bl_pack_float(bl_packer *packer, float value);

/**
 * Writes a float with a fixed number of decimals, such as 21.500. This is much faster than `bl_pack_float`.
 *
 * @param packer The packer.
 * @param value The number. From a magnitude of 2^32 up, it is written as by `bl_pack_float`.
 * @param decimals How many decimals to round to. More than 9 count as 9.
 */
void bl_pack_fixed(bl_packer *packer, float value, uint8_t decimals);

/**
 * Copies a parsed value of any type, as it was written but without line breaks.
 *
 * @param packer The packer.
 * @param text The text that `bl_json_parse` accepted.
 * @param token The value. A missing token is written as null.
 */
void bl_pack_token(bl_packer *packer, const char *text, const bl_token *token);

/**
 * Writes fixed JSON text from flash, which is the fastest and smallest way to write the constant parts of a message.
 * The text is not checked, and no comma is added on either side.
 *
 * @param packer The packer.
 * @param literal A string literal of up to 255 bytes.
 *
 * @code
 * BL_PACK_LITERAL(&packer, "{\"id\":");
 * bl_pack_int16(&packer, id);
 * BL_PACK_LITERAL(&packer, "}");
 * @endcode
 */
#define BL_PACK_LITERAL(packer, literal)                                                                               \
  bl_pack_literal(packer, BL_FLASH(literal), sizeof(char[sizeof(literal) <= 256 ? (int)sizeof(literal) : -1]) - 1)

/**
 * The function behind `BL_PACK_LITERAL`, for a text that is not a string literal.
 *
 * @param packer The packer.
 * @param literal The JSON text, in flash.
 * @param length Its length in bytes.
 */
void bl_pack_literal(bl_packer *packer, const bl_flash *literal, uint8_t length);

#ifdef __cplusplus
}
#endif

#endif
