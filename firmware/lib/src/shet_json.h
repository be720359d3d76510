/*
 * JSON for SHET callbacks. A shet_json_t is a line and one of its tokens, and lasts until the callback returns.
 *
 * A type is SHET_INT, SHET_FLOAT, SHET_BOOL, SHET_STRING, SHET_NULL, SHET_ARRAY or SHET_OBJECT. In a list, the types
 * between SHET_ARRAY_BEGIN and SHET_ARRAY_END are the items of one array. Those two and SHET_NULL use no variable, so
 * any name will do for them.
 */
#ifndef SHET_JSON_H
#define SHET_JSON_H

#include "shet/bl_shet_meta.h"

/* Tokens have the form that the jsmn library gives them. */
typedef enum __attribute__((packed)) { JSMN_PRIMITIVE, JSMN_OBJECT, JSMN_ARRAY, JSMN_STRING } jsmntype_t;

typedef struct {
  jsmntype_t type;
#if BL_JSON_WIDE
  int start, end, size;
#else
  uint8_t start, end, size;
#endif
} jsmntok_t;

typedef struct {
  char *line;
  jsmntok_t *token;
} shet_json_t;

#ifdef __cplusplus
extern "C" {
#endif

/* How many tokens a value has, its own included. */
unsigned int shet_count_tokens(shet_json_t json);

/* The position after a value and all it contains. */
shet_json_t shet_next_token(shet_json_t json);

/* Private, for the macros. */

/* Tokenizes one value within valid JSON, into as many tokens as bl_shet_capacity gave for it. */
size_t bl_shet_capacity(char *value);
shet_json_t bl_shet_tokenize(char *value, jsmntok_t *tokens);

bool bl_shet_is_type(shet_json_t json, char initial);
bool bl_shet_fits(shet_json_t json, const bl_flash *signature);

/* Each reads a value that is known to be of its type, and moves the cursor on. */
int bl_shet_take_int(shet_json_t *cursor);
double bl_shet_take_float(shet_json_t *cursor);
bool bl_shet_take_bool(shet_json_t *cursor);
const char *bl_shet_take_string(shet_json_t *cursor);
shet_json_t bl_shet_take_json(shet_json_t *cursor);
static inline void bl_shet_take_null(shet_json_t *cursor) { cursor->token++; }
static inline void bl_shet_take_begin(shet_json_t *cursor) { cursor->token++; }
static inline void bl_shet_take_end(shet_json_t *cursor) { (void)cursor; }

#ifdef __cplusplus
}
#endif

#define SHET_JSON_IS_TYPE(json, type) bl_shet_is_type(json, BL_SHET_DO(BL_SHET_WORD, ~, type)[0])

/* The C value of a token that is known to be of the type. */
#define SHET_PARSE_JSON_VALUE(json, type)                                                                              \
  __extension__({                                                                                                      \
    shet_json_t bl_parsed = json;                                                                                      \
    BL_SHET_DO(BL_SHET_PARSE, &bl_parsed, type);                                                                       \
  })
#define BL_SHET_PARSE_VALUE(cursor, suffix, word) bl_shet_take##suffix(cursor)
#define BL_SHET_PARSE_MARK(cursor, suffix, word) (bl_shet_take##suffix(cursor), (void *)0)

/* SHET_UNPACK_JSON(json, on_error, variable, type, ...) sets every variable, or else none and runs `on_error`. */
#define SHET_UNPACK_JSON(json, on_error, ...)                                                                          \
  do {                                                                                                                 \
    BL_SHET_CHECK((__VA_ARGS__))                                                                                       \
    shet_json_t bl_cursor = json;                                                                                      \
    if (bl_shet_fits(bl_cursor, BL_FLASH(BL_SHET_SIGNATURE((__VA_ARGS__))))) {                                         \
      BL_SHET_FOR(BL_SHET_TAKE, (__VA_ARGS__))                                                                         \
    } else {                                                                                                           \
      on_error;                                                                                                        \
    }                                                                                                                  \
  } while (0)
#define BL_SHET_TAKE_VALUE(variable, suffix, word) variable = bl_shet_take##suffix(&bl_cursor);
#define BL_SHET_TAKE_MARK(variable, suffix, word) bl_shet_take##suffix(&bl_cursor);

/* SHET_PACK_JSON(out, value, type, ...) writes the values with commas between them. `out` is an array, or points to
 * SHET_PACK_JSON_LENGTH(value, type, ...) bytes. */
#define SHET_PACK_JSON(out, ...)                                                                                       \
  do {                                                                                                                 \
    BL_SHET_CHECK((__VA_ARGS__))                                                                                       \
    bl_shet_text bl_outer = bl_shet_out;                                                                               \
    bl_shet_open(out, __builtin_object_size(out, 1));                                                                  \
    BL_SHET_FOR(BL_SHET_PUT, (__VA_ARGS__))                                                                            \
    bl_shet_close();                                                                                                   \
    bl_shet_out = bl_outer;                                                                                            \
  } while (0)

#define SHET_PACK_JSON_LENGTH(...) (0 BL_SHET_FOR(BL_SHET_ROOM, (__VA_ARGS__)))

#endif
