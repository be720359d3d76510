// Tells instructions apart by their first word, as the AVR Instruction Set Manual encodes them.
#ifndef INSTRUCTIONS_H
#define INSTRUCTIONS_H

#include "../base.h"

enum { SEI = 0x9478, RET = 0x9508, RETI = 0x9518, SLEEP = 0x9588, BREAK = 0x9598, WDR = 0x95a8, SPM = 0x95e8 };
enum { LPM_R0 = 0x95c8, ELPM_R0 = 0x95d8, ERASED_WORD = 0xffff };

static inline bool is_in(uint16_t word) { return (word & 0xf800) == 0xb000; }
static inline bool is_out(uint16_t word) { return (word & 0xf800) == 0xb800; }
// The data address that IN or OUT names.
static inline uint16_t io_address(uint16_t word) { return 0x20 + ((word & 0xf) | (word >> 5 & 0x30)); }
static inline bool is_sbi_or_cbi(uint16_t word) { return (word & 0xfd00) == 0x9800; }
static inline bool is_sbis_or_sbic(uint16_t word) { return (word & 0xfd00) == 0x9900; }

static inline bool is_skip(uint16_t word) {
  return (word & 0xfc00) == 0x1000 || (word & 0xfc08) == 0xfc00 || is_sbis_or_sbic(word);
}

static inline bool is_adiw_or_sbiw(uint16_t word) { return (word & 0xfe00) == 0x9600; }

// SUB, SUBI or SBIW.
static inline bool is_subtraction(uint16_t word) {
  return (word & 0xfc00) == 0x1800 || (word & 0xf000) == 0x5000 || (word & 0xff00) == 0x9700;
}

static inline bool is_lds_or_sts(uint16_t word) { return (word & 0xfc0f) == 0x9000; }
static inline bool is_ldd_or_std(uint16_t word) { return (word & 0xd000) == 0x8000; }

// LD or ST through X, -X, X+, -Y, Y+, -Z or Z+.
static inline bool is_ld_or_st(uint16_t word) { return (word & 0xfc00) == 0x9000 && (0x7606 >> (word & 0xf) & 1); }

// Of all of those three, the ones that write.
static inline bool is_store(uint16_t word) { return word & 0x0200; }

static inline bool is_push(uint16_t word) { return (word & 0xfe0f) == 0x920f; }
static inline bool is_pop(uint16_t word) { return (word & 0xfe0f) == 0x900f; }

// `rcall .+0` is no call: it only makes room on the stack.
static inline bool is_rcall_in_place(uint16_t word) { return word == 0xd000; }

// CALL, ICALL, EICALL or RCALL.
static inline bool is_call(uint16_t word) {
  return (word & 0xfe0e) == 0x940e || (word & 0xffef) == 0x9509 || (word & 0xf000) == 0xd000;
}

static inline bool is_elpm(uint16_t word) { return word == ELPM_R0 || (word & 0xfe0e) == 0x9006; }
static inline bool is_lpm(uint16_t word) { return word == LPM_R0 || (word & 0xfe0e) == 0x9004; }
static inline bool is_eijmp_or_eicall(uint16_t word) { return (word & 0xfeff) == 0x9419; }

// No classic AVR has it: it is reserved, or belongs to the XMEGA.
static inline bool is_undefined(uint16_t word) {
  if (word < 0x0100) return word != 0;
  if ((word & 0xfc00) == 0x9000) return (is_store(word) ? 0x09f8 : 0x0908) >> (word & 0xf) & 1;
  if ((word & 0xff0f) == 0x9508) return 0x88fc >> (word >> 4 & 0xf) & 1;
  if ((word & 0xfe0f) == 0x9409) return word & 0x00e0;
  return (word & 0xfe0f) == 0x9404 || (word & 0xfe0f) == 0x940b;
}

#endif
