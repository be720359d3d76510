/* A strict JSON tokenizer: RFC 8259 with UTF-8 validation, no copy, no heap, no recursion. */
#ifndef BL_JSON_H
#define BL_JSON_H

#include <stddef.h>
#include <stdint.h>

/*
 * `BL_JSON_WIDE` selects the width of a token's offsets. It defaults to 0 (one byte) on an AVR and to 1 elsewhere.
 * Override it with a compiler flag such as `-DBL_JSON_WIDE=1`, because a sketch's `#define` does not reach the
 * library's files. An override renames `bl_json_parse`, so files that disagree fail to link.
 */
#ifdef __AVR__
#ifndef BL_JSON_WIDE
/** Offsets are one byte, so a text has at most 255 bytes. For more, compile every file with `-DBL_JSON_WIDE=1`. */
#define BL_JSON_WIDE 0
#elif BL_JSON_WIDE
#define bl_json_parse bl_json_parse_built_with_BL_JSON_WIDE_1
#endif
#else
#ifndef BL_JSON_WIDE
/** Offsets are wide. For tokens of 3 bytes and texts of up to 255, compile every file with `-DBL_JSON_WIDE=0`. */
#define BL_JSON_WIDE 1
#elif !BL_JSON_WIDE
#define bl_json_parse bl_json_parse_built_with_BL_JSON_WIDE_0
#endif
#endif

#if !BL_JSON_WIDE
typedef uint8_t bl_offset;
/** The longest text that `bl_json_parse` accepts, in bytes. It depends on `BL_JSON_WIDE`. */
#define BL_JSON_MAX_LENGTH 255u
#elif SIZE_MAX <= 0xFFFF
typedef uint16_t bl_offset;
/** The longest text that `bl_json_parse` accepts, in bytes. It depends on `BL_JSON_WIDE`. */
#define BL_JSON_MAX_LENGTH 0x7FFFu
#else
typedef uint32_t bl_offset;
/** The longest text that `bl_json_parse` accepts, in bytes. It depends on `BL_JSON_WIDE`. */
#define BL_JSON_MAX_LENGTH 0x7FFFFFFFu
#endif

/**
 * One value, key, array or object. Tokens are in the order of the text, so a container is followed by its contents, and
 * a key by its value. The byte at `start` tells the type.
 */
typedef struct {
  /** The offset of the first byte. For a string, that is the opening quote. */
  bl_offset start;
  /** The offset after the last byte. */
  bl_offset end;
  /** The number of tokens that this one covers, including itself. It is 1 except for a container with contents. */
  bl_offset span;
} bl_token;

/** The errors that `bl_json_parse` returns. */
enum {
  /** The text is not JSON, or not UTF-8. */
  BL_JSON_INVALID = -1,
  /** The text has more than `capacity` tokens. The rest of it was not checked. */
  BL_JSON_TOO_MANY_TOKENS = -2,
  /** The text is longer than `BL_JSON_MAX_LENGTH`, and was not read. */
  BL_JSON_TOO_LONG = -3
};

#ifdef __cplusplus
extern "C" {
#endif

/**
 * Validates one JSON document and splits it into tokens. The text is neither copied nor changed.
 *
 * @param text The document. `text[length]` must be NUL.
 * @param length Its length in bytes.
 * @param tokens Receives the tokens, of which the first is the whole document. After an error they are meaningless.
 * @param capacity The number of elements in `tokens`. `length / 2 + 1` is enough for any valid text.
 * @return The number of tokens, or one of the negative errors `BL_JSON_INVALID`, `BL_JSON_TOO_MANY_TOKENS` and
 *   `BL_JSON_TOO_LONG`.
 *
 * @code
 * bl_token tokens[16];
 * if (bl_json_parse(text, strlen(text), tokens, 16) < 0) return;
 * @endcode
 */
int bl_json_parse(const char *text, size_t length, bl_token *tokens, size_t capacity);

#ifdef __cplusplus
}
#endif

#endif
