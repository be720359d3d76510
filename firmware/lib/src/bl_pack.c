/* The packer's output, and every value that is neither a string nor a number. */
#include "bl_pack_output.h"

void bl_pack_to_sink(bl_packer *packer, bl_sink sink, void *context) {
  packer->at = packer->end = NULL;
  packer->overflow = 0;
  packer->sink = sink;
  packer->context = context;
  packer->needs_comma = false;
}

static void discard(void *context, uint8_t byte) {
  (void)context;
  (void)byte;
}

void bl_pack_to_counter(bl_packer *packer) { bl_pack_to_sink(packer, discard, NULL); }

void bl_pack_put(bl_packer *packer, char byte) {
  BL_BASE_POINTER(packer);
  char *at = packer->at;
  if (at != packer->end) {
    *at = byte;
    packer->at = at + 1;
  } else if (packer->sink) {
    packer->overflow++;
    packer->sink(packer->context, (uint8_t)byte);
  } else {
    packer->overflow = 1; /* not counted, so that it cannot wrap to zero */
  }
}

void bl_pack_separate(bl_packer *packer) {
  bool due = packer->needs_comma;
  packer->needs_comma = true;
  if (due) bl_pack_put(packer, ',');
}

#if BL_TUNED
#define COPY_1 "lpm __tmp_reg__, Z+ \n st X+, __tmp_reg__ \n"
#define COPY_2 COPY_1 COPY_1
#define COPY_4 COPY_2 COPY_2

/*
 * This takes about 5 cycles a byte, where memcpy_P takes 9. It copies 1, 2 and 4 bytes according to the length's low
 * three bits, and then loops over blocks of eight.
 */
BL_INLINE char *copy_flash(char *to, const char *from, uint8_t length) {
  /* clang-format off */
  __asm__ volatile("   lsr %[length] \n brcc 1f \n" COPY_1
                   "1: lsr %[length] \n brcc 2f \n" COPY_2
                   "2: lsr %[length] \n brcc 3f \n" COPY_4
                   "3: breq 5f \n"
                   "4: " COPY_4 COPY_4 "dec %[length] \n brne 4b \n"
                   "5:"
                   : "+x"(to), "+z"(from), [length] "+r"(length) : : "memory");
  /* clang-format on */
  return to;
}
#else
BL_INLINE char *copy_flash(char *to, const char *from, uint8_t length) {
  for (; length; length--) *to++ = BL_FLASH_BYTE(from++);
  return to;
}
#endif

/* Not inlined, so that the caller's fast path does not have to save registers for the calls in this loop. */
BL_OUT_OF_LINE void put_flash(bl_packer *packer, const char *from, uint8_t length) {
  for (; length; length--) bl_pack_put(packer, BL_FLASH_BYTE(from++));
}

void bl_pack_literal(bl_packer *packer, const bl_flash *literal, uint8_t length) {
  packer->needs_comma = false;
  if (BL_PACK_HAS_ROOM(packer, length))
    packer->at = copy_flash(packer->at, (const char *)literal, length);
  else
    put_flash(packer, (const char *)literal, length);
}

static void begin(bl_packer *packer, char bracket) {
  bl_pack_separate(packer);
  packer->needs_comma = false;
  bl_pack_put(packer, bracket);
}

static void end(bl_packer *packer, char bracket) {
  packer->needs_comma = true;
  bl_pack_put(packer, bracket);
}

void bl_pack_begin_object(bl_packer *packer) { begin(packer, '{'); }
void bl_pack_end_object(bl_packer *packer) { end(packer, '}'); }
void bl_pack_begin_array(bl_packer *packer) { begin(packer, '['); }
void bl_pack_end_array(bl_packer *packer) { end(packer, ']'); }

static void pack_word(bl_packer *packer, const bl_flash *word, uint8_t length) {
  bl_pack_separate(packer);
  put_flash(packer, (const char *)word, length);
}

void bl_pack_null(bl_packer *packer) { pack_word(packer, BL_FLASH("null"), 4); }

void bl_pack_bool(bl_packer *packer, bool value) {
  if (value)
    pack_word(packer, BL_FLASH("true"), 4);
  else
    pack_word(packer, BL_FLASH("false"), 5);
}

void bl_pack_token(bl_packer *packer, const char *text, const bl_token *token) {
  if (!token || !text[token->start]) {
    bl_pack_null(packer);
    return;
  }
  bl_pack_separate(packer);
  for (const char *at = text + token->start, *stop = text + token->end; at != stop; at++) {
    /* In valid JSON a control byte can only be white space, and a line break would end the frame. */
    if ((uint8_t)*at >= ' ') bl_pack_put(packer, *at);
  }
}
