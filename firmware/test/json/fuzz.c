/* A libFuzzer target for the tokenizer, the readers and the packer. docs/architecture.md says how to run it.
 * With -DFUZZ_REPLAY it is an ordinary program that runs the files it is given. */
#undef NDEBUG
#include "bl_pack.h"
#include "bl_read.h"

#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A second opinion on what is JSON, written the plain way. Each function returns the end of what it read, or NULL. */

static const char *space(const char *at) { return at + strspn(at, " \t\r\n"); }

static const char *digits(const char *at) {
  size_t count = strspn(at, "0123456789");
  return count ? at + count : NULL;
}

static const char *number(const char *at) {
  if (*at == '-') at++;
  at = *at == '0' ? at + 1 : digits(at);
  if (at && *at == '.') at = digits(at + 1);
  if (at && (*at == 'e' || *at == 'E')) at = digits(at + 1 + (at[1] == '+' || at[1] == '-'));
  return at;
}

static const char *multibyte(const char *at) {
  static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
  uint8_t lead = (uint8_t)*at++;
  if (lead < 0xC0 || lead >= 0xF8) return NULL;
  int more = 1 + (lead >= 0xE0) + (lead >= 0xF0);
  uint32_t code = lead & (0x3Fu >> more);
  for (int i = 0; i < more; i++) {
    if ((*at & 0xC0) != 0x80) return NULL;
    code = code << 6 | (*at++ & 0x3F);
  }
  return code >= least[more] && code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF) ? at : NULL;
}

static const char *string(const char *at) {
  if (*at++ != '"') return NULL;
  while (at && *at != '"') {
    if ((uint8_t)*at < ' ') return NULL;
    if ((uint8_t)*at >= 0x80)
      at = multibyte(at);
    else if (*at != '\\')
      at++;
    else if (at[1] == 'u')
      at = strspn(at + 2, "0123456789abcdefABCDEF") >= 4 ? at + 6 : NULL;
    else
      at = at[1] && strchr("\"\\/bfnrt", at[1]) ? at + 2 : NULL;
  }
  return at ? at + 1 : NULL;
}

static const char *value(const char *at) {
  at = space(at);
  if (!strncmp(at, "true", 4) || !strncmp(at, "null", 4)) return at + 4;
  if (!strncmp(at, "false", 5)) return at + 5;
  if (*at == '"') return string(at);
  if (*at != '[' && *at != '{') return number(at);
  char closer = *at == '[' ? ']' : '}';
  if (*space(at + 1) == closer) return space(at + 1) + 1;
  do {
    if (closer == '}' && (!(at = string(space(at + 1))) || *(at = space(at)) != ':')) return NULL;
    if (!(at = value(at + 1))) return NULL;
  } while (*(at = space(at)) == ',');
  return *at == closer ? at + 1 : NULL;
}

static bool is_json(const char *text, size_t length) {
  const char *end = value(text);
  return end && space(end) == text + length;
}

static void check_number(const char *text, const bl_token *token) {
  float real = 0, expected = strtof(text + token->start, NULL);
  bool fits = bl_read_float(text, token, &real) == BL_READ_OK;
  /* A number that is all but halfway between two floats may take either. */
  double exact = strtod(text + token->start, NULL);
  float found = fits ? real : copysignf(INFINITY, expected);
  assert(found == (float)(exact * (1 - 1e-15)) || found == (float)(exact * (1 + 1e-15)));
  int32_t whole;
  if (bl_read_int32(text, token, &whole) == BL_READ_OK) assert(whole == exact);
}

static void check_string(char *text, const bl_token *token) {
  size_t size = (size_t)(token->end - token->start - 1), length;
  char *copy = malloc(size);
  bool copied = bl_read_string(text, token, copy, size) == BL_READ_OK;
  assert(!copied || bl_read_equals(text, token, copy));
  const char *in_place = bl_read_unescape(text, token, &length);
  assert(copied ? !strcmp(in_place, copy) : strlen(in_place) < length);
  free(copy);
}

static void check_token(char *text, const bl_token *token) {
  assert(value(text + token->start) == text + token->end);
  const bl_token *next = token + 1;
  for (const bl_token *item = NULL; (item = bl_read_next(text, token, item));) {
    assert(item == next);
    next = bl_read_skip(text[token->start] == '{' ? item + 1 : item);
  }
  assert(next == bl_read_skip(token));
  if (bl_read_type(text, token) == BL_TYPE_NUMBER) check_number(text, token);
  if (bl_read_type(text, token) == BL_TYPE_STRING) check_string(text, token);
}

static void pack_all(bl_packer *packer, const char *text, const bl_token *document, float real) {
  bl_pack_begin_array(packer);
  bl_pack_float(packer, real);
  bl_pack_fixed(packer, real, (uint8_t)text[0] % 11);
  bl_pack_string(packer, text);
  bl_pack_token(packer, text, document);
  bl_pack_end_array(packer);
}

/* Whatever the input is, it packs as JSON into exactly as many bytes as were counted, and not into fewer. */
static void check_packer(const char *text, size_t length, const bl_token *document) {
  float real = 0;
  memcpy(&real, text, length < sizeof real ? length : sizeof real);
  bl_packer packer;
  bl_pack_to_counter(&packer);
  pack_all(&packer, text, document, real);
  size_t needed = bl_pack_finish(&packer);
  for (size_t size = needed; size <= needed + 1; size++) {
    char *buffer = malloc(size);
    bl_pack_to_buffer(&packer, buffer, size);
    pack_all(&packer, text, document, real);
    assert(bl_pack_finish(&packer) == (size > needed ? needed : 0));
    if (size > needed) assert(is_json(buffer, needed) && (!isfinite(real) || strtof(buffer + 1, NULL) == real));
    free(buffer);
  }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t length) {
  char *text = calloc(length + 1, 1);
  bl_token *tokens = malloc(length * sizeof *tokens);
  memcpy(text, data, length);
  int count = bl_json_parse(text, length, tokens, length);
  if (length > BL_JSON_MAX_LENGTH)
    assert(count == BL_JSON_TOO_LONG);
  else
    assert(is_json(text, length) ? count > 0 : count == BL_JSON_INVALID);
  if (count > 0) {
    assert(bl_read_skip(tokens) == tokens + count);
    bl_token *too_few = malloc((size_t)(count - 1) * sizeof *tokens);
    assert(bl_json_parse(text, length, too_few, (size_t)(count - 1)) == BL_JSON_TOO_MANY_TOKENS);
    free(too_few);
  }
  check_packer(text, length, count > 0 ? tokens : NULL);
  for (int i = 0; i < count; i++) check_token(text, tokens + i);
  free(tokens);
  free(text);
  return 0;
}

#ifdef FUZZ_REPLAY
int main(int count, char **paths) {
  for (int i = 1; i < count; i++) {
    static uint8_t data[4096];
    FILE *file = fopen(paths[i], "rb");
    assert(file);
    size_t length = fread(data, 1, sizeof data, file);
    fclose(file);
    puts(paths[i]);
    fflush(stdout);
    LLVMFuzzerTestOneInput(data, length);
  }
  return 0;
}
#endif
