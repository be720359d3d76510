/* Tokenizes a message on an AVR. */
#include "bl_bench.h"
#include "driver.h"
#include "tokenizers.h"

/* On the stack and outside the region, so that they count as neither: the harness adds those that a message needs. */
void bench_run(const char *input, uint8_t length) {
  token tokens[MOST_TOKENS];
  BL_BENCH_BEGIN("run");
  int count = tokenize(input, length, tokens);
  BL_BENCH_END("run");
  bench_reply(count, tokens, count > 0 && sizeof(token) > 1 ? (size_t)count * sizeof(token) : 0);
}
