/* Private: what the packer's files share. */
#ifndef BL_PACK_OUTPUT_H
#define BL_PACK_OUTPUT_H

#include "bl_pack.h"

/* Writes one byte to wherever the packer writes. */
void bl_pack_put(bl_packer *packer, char byte);

/* Call this before every key and value. It writes a comma if one is needed. */
void bl_pack_separate(bl_packer *packer);

/*
 * A number is formatted with no bounds check between its digits. bl_pack_reserve writes the comma and the sign, and
 * returns space for `most` more bytes (up to 20): in the buffer if they fit, and otherwise in `scratch`. Pass the end
 * of what was written there to bl_pack_commit.
 */
char *bl_pack_reserve(bl_packer *packer, uint8_t most, bool negative);
void bl_pack_commit(bl_packer *packer, char *end);

/* Writes a number's digits and returns their end. */
char *bl_pack_digits(char *out, uint32_t number);

/* Whether `length` bytes can go straight into the buffer, with one check for them all. */
#define BL_PACK_HAS_ROOM(packer, length) ((uintptr_t)(packer)->end - (uintptr_t)(packer)->at >= (length))

#endif
