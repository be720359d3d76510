/* Packs a message on an AVR. The input is the bytes of its value, whose type is int16_t, int32_t or float. */
#include "bl_bench.h"
#include "bl_pack.h"
#include "driver.h"

#include <stdio.h>

#if defined(OF_INT16)
typedef int16_t number;
#define FORMAT "%d"
#define pack_number bl_pack_int16
#elif defined(OF_INT32)
typedef int32_t number;
#define FORMAT "%ld"
#define pack_number bl_pack_int32
#else
typedef float number;
#define FORMAT "%.3f"
#define pack_number(packer, value) bl_pack_fixed(packer, value, 3)
#endif

#define HEAD "{\"method\":\"change\",\"params\":{\"path\":\"analog/1\",\"value\":"
#define TAIL "}}"

static char out[96];

/* The packer is static, so that it shows in the figure for RAM. */
#if defined(WITH_LITERALS)
BL_INLINE size_t pack(number value) {
  static bl_packer packer;
  bl_pack_to_buffer(&packer, out, sizeof out);
  BL_PACK_LITERAL(&packer, HEAD);
  pack_number(&packer, value);
  BL_PACK_LITERAL(&packer, TAIL);
  return bl_pack_finish(&packer);
}

#elif defined(WITH_CALLS)
BL_INLINE size_t pack(number value) {
  static bl_packer packer;
  bl_pack_to_buffer(&packer, out, sizeof out);
  bl_pack_begin_object(&packer);
  bl_pack_key_flash(&packer, BL_FLASH("method"));
  bl_pack_string_flash(&packer, BL_FLASH("change"));
  bl_pack_key_flash(&packer, BL_FLASH("params"));
  bl_pack_begin_object(&packer);
  bl_pack_key_flash(&packer, BL_FLASH("path"));
  bl_pack_string_flash(&packer, BL_FLASH("analog/1"));
  bl_pack_key_flash(&packer, BL_FLASH("value"));
  pack_number(&packer, value);
  bl_pack_end_object(&packer);
  bl_pack_end_object(&packer);
  return bl_pack_finish(&packer);
}

#elif defined(WITH_SNPRINTF)
#define pack(value) (size_t) snprintf_P(out, sizeof out, PSTR(HEAD FORMAT TAIL), value)

#else /* none, to learn the size of the rest of the program */
#define pack(value) ((void)(value), 0)
#endif

void bench_run(const char *input, uint8_t length) {
  (void)length;
  number value;
  __builtin_memcpy(&value, input, sizeof value);
  BL_BENCH_BEGIN("run");
  size_t size = pack(value);
  BL_BENCH_END("run");
  bench_reply((int)size, out, size + 1);
}
