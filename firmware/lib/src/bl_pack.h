/* Writes JSON to a buffer, to a sink, or nowhere, to learn its length.
 *
 * The packer adds commas and colons, and every value comes out as valid JSON whatever it holds. The order of the calls
 * is the caller's business: close what you open, and give each key one value. */
#ifndef BL_PACK_H
#define BL_PACK_H

#include "bl_flash.h"
#include "bl_json.h"
#include "bl_tuning.h"

typedef void (*bl_sink)(void *context, uint8_t byte);

/* The fields are private. */
typedef struct {
  char *at, *end;  /* the free part of the buffer, less a byte for the NUL */
  size_t overflow; /* how many bytes found no room there, and went to the sink if there is one */
  bl_sink sink;
  void *context; /* the sink's, or else the start of the buffer */
  bool needs_comma;
  char scratch[22]; /* where a number is spelled when the buffer may have no room for it */
} bl_packer;

#ifdef __cplusplus
extern "C" {
#endif

/* Each of these three starts a document. A sink is a buffer with no room, from which every byte spills. */
void bl_pack_to_sink(bl_packer *packer, bl_sink sink, void *context);
void bl_pack_to_counter(bl_packer *packer);

BL_INLINE void bl_pack_to_buffer(bl_packer *packer, char *buffer, size_t size) {
  packer->context = packer->at = size ? buffer : NULL;
  packer->end = size ? buffer + size - 1 : NULL;
  packer->overflow = 0;
  packer->sink = NULL;
  packer->needs_comma = false;
}

/* Returns the document's length. A buffer is NUL-terminated; if the document and its NUL did not fit, it is left
 * empty and the result is 0. A sink has had every byte already and needs no such call. */
BL_INLINE size_t bl_pack_finish(bl_packer *packer) {
  if (packer->sink) return packer->overflow;
  char *start = (char *)packer->context;
  if (!start) return 0;
  char *end = packer->overflow ? start : packer->at;
  *end = '\0';
  return (size_t)(end - start);
}

void bl_pack_begin_object(bl_packer *packer);
void bl_pack_end_object(bl_packer *packer);
void bl_pack_begin_array(bl_packer *packer);
void bl_pack_end_array(bl_packer *packer);

/* Keys and strings are escaped, and each byte that is not UTF-8 becomes U+FFFD. A NULL string is written as null; a
 * key must not be NULL. */
void bl_pack_key(bl_packer *packer, const char *key);
void bl_pack_key_flash(bl_packer *packer, const bl_flash *key);
void bl_pack_string(bl_packer *packer, const char *string);
void bl_pack_string_flash(bl_packer *packer, const bl_flash *string);

void bl_pack_null(bl_packer *packer);
void bl_pack_bool(bl_packer *packer, bool value);
void bl_pack_int16(bl_packer *packer, int16_t value);
void bl_pack_int32(bl_packer *packer, int32_t value);
void bl_pack_uint32(bl_packer *packer, uint32_t value);

/* Just enough digits to read back as the same float: 0.1, 21.5, 3e38. NaN and the infinities are written as null. */
void bl_pack_float(bl_packer *packer, float value);

/* Rounded to `decimals`, of which 9 is the most, and much faster: 21.500. From 2^32 up it is bl_pack_float. */
void bl_pack_fixed(bl_packer *packer, float value, uint8_t decimals);

/* A parsed value of any type, as it was spelled but on one line. A missing token is written as null. */
void bl_pack_token(bl_packer *packer, const char *text, const bl_token *token);

/* The fixed parts of a message, from flash: the fastest and smallest way to write them. A literal is up to 255 bytes,
 * is not checked, and gets no comma on either side.
 *   BL_PACK_LITERAL(packer, "{\"id\":"); bl_pack_int16(packer, id); BL_PACK_LITERAL(packer, "}"); */
#define BL_PACK_LITERAL(packer, literal)                                                                               \
  bl_pack_literal(packer, BL_FLASH(literal), sizeof(char[sizeof(literal) <= 256 ? (int)sizeof(literal) : -1]) - 1)
void bl_pack_literal(bl_packer *packer, const bl_flash *literal, uint8_t length);

#ifdef __cplusplus
}
#endif

#endif
