/* The tokenizer that a program is built for, as `tokenize` and its `token`. */
#ifndef BENCH_TOKENIZERS_H
#define BENCH_TOKENIZERS_H

#include <string.h>

enum { MOST_TOKENS = 128 }; /* in a message of 255 bytes */

#if defined(WITH_BUSLET)
#include "bl_json.h"
typedef bl_token token;
#define tokenize(text, length, tokens) bl_json_parse(text, length, tokens, MOST_TOKENS)

#elif defined(WITH_JSMN) /* the harness includes the system's jsmn.h */
typedef jsmntok_t token;
/* Not inlined, or the registers it saves would be saved outside the measured region. */
__attribute__((noinline)) static int tokenize(const char *text, size_t length, token *tokens) {
  jsmn_parser parser;
  jsmn_init(&parser);
  return jsmn_parse(&parser, text, length, tokens, MOST_TOKENS);
}

#elif defined(WITH_STRLEN)
typedef char token;
#define tokenize(text, length, tokens) ((void)(length), (int)strlen(text))

#else /* none, to learn the size of the rest of the program */
typedef char token;
#define tokenize(text, length, tokens) ((void)(text), (length))
#endif

#endif
