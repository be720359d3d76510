/* A benchmark program is driver.c and one file that defines bench_run. */
#ifndef BENCH_DRIVER_H
#define BENCH_DRIVER_H

#include <stddef.h>
#include <stdint.h>

/* Works on one NUL-terminated input inside a marked region, and then replies once. */
void bench_run(const char *input, uint8_t length);

/* Sends the harness what to check: a function's result, and the first `size` bytes of its output. */
void bench_reply(int result, const void *output, size_t size);

#endif
