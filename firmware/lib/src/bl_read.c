/* Reads the types of values, and finds the contents of arrays and objects. */
#include "bl_read.h"

bl_type bl_read_type(const char *text, const bl_token *token) {
  if (!token) return BL_TYPE_MISSING;
  char first = text[token->start];
  if (first == '"') return BL_TYPE_STRING;
  if (first == '{') return BL_TYPE_OBJECT;
  if (first == '[') return BL_TYPE_ARRAY;
  if (first == 'n') return BL_TYPE_NULL;
  if (first > '9') return BL_TYPE_BOOL;
  return first ? BL_TYPE_NUMBER : BL_TYPE_MISSING; /* bl_read_unescape leaves a NUL here */
}

const bl_token *bl_read_next(const char *text, const bl_token *container, const bl_token *previous) {
  if (!container) return NULL;
  const bl_token *next = container + 1;
  if (previous) next = bl_read_skip(text[container->start] == '{' ? previous + 1 : previous);
  return next < bl_read_skip(container) ? next : NULL;
}

size_t bl_read_count(const char *text, const bl_token *container) {
  size_t count = 0;
  for (const bl_token *item = NULL; (item = bl_read_next(text, container, item));) count++;
  return count;
}

const bl_token *bl_read_element(const char *text, const bl_token *array, size_t index) {
  if (bl_read_type(text, array) != BL_TYPE_ARRAY) return NULL;
  const bl_token *element = NULL;
  do element = bl_read_next(text, array, element);
  while (element && index--);
  return element;
}

const bl_token *bl_read_member(const char *text, const bl_token *object, const bl_flash *key) {
  if (bl_read_type(text, object) != BL_TYPE_OBJECT) return NULL;
  const bl_token *value = NULL;
  for (const bl_token *name = NULL; (name = bl_read_next(text, object, name));) {
    if (bl_read_equals_flash(text, name, key)) value = name + 1;
  }
  return value;
}

bl_read_status bl_read_bool(const char *text, const bl_token *token, bool *out) {
  if (bl_read_type(text, token) != BL_TYPE_BOOL) return BL_READ_WRONG_TYPE;
  *out = text[token->start] == 't';
  return BL_READ_OK;
}
