/*
 * The little of JSON that every message needs, in the least flash: names, whole numbers and fixed text. The readers
 * and the packer are general and fast, and cost some 2 kB; with these, only a sketch whose types need them pays that.
 */
#ifndef BL_MINIJSON_H
#define BL_MINIJSON_H

#include "../bl_flash.h"
#include "../bl_link.h"

#ifdef __cplusplus
extern "C" {
#endif

/* `json` points to a value within valid JSON, or to a NUL. */

/* Whether it is the string `name`. Of the escapes, only \", \\ and \/ can match. */
bool bl_minijson_equals(const char *json, const char *name, bool in_flash);

/* Reads a number that has neither a fraction nor an exponent. If it is none, or too large, `out` stays as it was. */
bool bl_minijson_int16(const char *json, int16_t *out);

/* For composers. A control character is sent as a space, so no text can end a line early. */

void bl_minijson_put_json(bl_link *link, const char *json, bool in_flash);
void bl_minijson_put_string(bl_link *link, const char *string, bool in_flash);
void bl_minijson_put_int16(bl_link *link, int16_t number);

#ifdef __cplusplus
}
#endif

#endif
