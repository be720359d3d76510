/* Values on their way out: a plain C value together with the function that writes it as JSON. */
#ifndef BL_JET_VALUE_H
#define BL_JET_VALUE_H

#include "../bl_pack.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Writes the value at `data`. It runs in the middle of a frame, perhaps twice, so it must do nothing else. */
typedef void (*bl_writer)(const void *data);

/* For a writer of one's own: starts a packer whose output goes into the frame. */
void bl_jet_start_packer(bl_packer *packer);

void bl_write_bool(const void *data);
void bl_write_int16(const void *data);
void bl_write_int32(const void *data);
void bl_write_float(const void *data);
void bl_write_string(const void *data);
void bl_write_flash_string(const void *data);
void bl_write_json(const void *data);

/* A string or a JSON text is borrowed, not copied. */
typedef struct {
  bl_writer write;
  union {
    bool flag;
    int16_t int16;
    int32_t int32;
    float real;
    const char *text;
    const bl_flash *flash;
  } data;
} bl_value;

#define BL_VALUE_MAKER(name, type, writer, member)                                                                     \
  static inline bl_value name(type data) {                                                                             \
    bl_value value;                                                                                                    \
    value.write = writer;                                                                                              \
    value.data.member = data;                                                                                          \
    return value;                                                                                                      \
  }

BL_VALUE_MAKER(bl_bool, bool, bl_write_bool, flag)
BL_VALUE_MAKER(bl_int16, int16_t, bl_write_int16, int16)
BL_VALUE_MAKER(bl_int32, int32_t, bl_write_int32, int32)
BL_VALUE_MAKER(bl_float, float, bl_write_float, real)
BL_VALUE_MAKER(bl_string, const char *, bl_write_string, text)
BL_VALUE_MAKER(bl_flash_string, const bl_flash *, bl_write_flash_string, flash)
/* The text is sent unchecked. NULL and "" are sent as null. */
BL_VALUE_MAKER(bl_json_text, const char *, bl_write_json, text)

static inline bl_value bl_null(void) { return bl_json_text(NULL); }

#ifdef __cplusplus
}
#endif

#endif
