/* Private: optimization hints for avr-gcc. None changes what the code does. */
#ifndef BL_TUNING_H
#define BL_TUNING_H

#define BL_INLINE __attribute__((always_inline)) static inline
#define BL_OUT_OF_LINE __attribute__((noinline)) static

/** Compile with `-DBL_JSON_PORTABLE` to use plain C on an AVR too, instead of the faster inline assembly. */
#if defined(__AVR_HAVE_MUL__) && !defined(BL_JSON_PORTABLE)
#define BL_TUNED 1
/* Keeps a pointer to a struct in Y or Z. avr-gcc 5 is apt to pick X, where each field costs two more instructions. */
#define BL_BASE_POINTER(pointer) __asm__("" : "+b"(pointer))
/*
 * Hides a value's origin from the optimizer. Otherwise avr-gcc 5 does wide arithmetic on a byte cut from a wide value.
 */
#define BL_OPAQUE(variable) __asm__("" : "+r"(variable))
#else
#define BL_TUNED 0
#define BL_BASE_POINTER(pointer) (void)0
#define BL_OPAQUE(variable) (void)0
#endif

#endif
