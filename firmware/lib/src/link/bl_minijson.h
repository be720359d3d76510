/*
 * Private: the minimum of JSON that every message needs, which is names, integers and fixed text. The general readers
 * and the packer are faster but take about 2 kB of flash, so they are linked in only if a sketch's types need them.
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

/* Reads a number with no fraction or exponent. For any other value, or one too large, `out` is left unchanged. */
bool bl_minijson_int16(const char *json, int16_t *out);

/* These write inside a bl_composer. A control character is sent as a space, so no text can end a line early. */

void bl_minijson_put_json(bl_link *link, const char *json, bool in_flash);
void bl_minijson_put_string(bl_link *link, const char *string, bool in_flash);
void bl_minijson_put_int16(bl_link *link, int16_t number);

#ifdef __cplusplus
}
#endif

#endif
