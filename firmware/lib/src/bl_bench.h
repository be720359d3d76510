/*
 * Marks regions of firmware for `boardrig bench`, which counts their cycles and stack in the emulator. On an AVR a mark
 * uses GPIOR0 and takes 9 cycles, which the results leave out. On other chips it compiles to nothing.
 */
#ifndef BL_BENCH_H
#define BL_BENCH_H

/**
 * Begins a region whose cycles and stack `boardrig bench` measures. It does nothing on chips other than AVRs.
 *
 * @param name A string literal that names the region in the results.
 *
 * @code
 * BL_BENCH_BEGIN("filter");
 * level = filter(sample);
 * BL_BENCH_END("filter");
 * @endcode
 */
#define BL_BENCH_BEGIN(name) BL_BENCH_MARK('(', name)

/**
 * Ends the region that `BL_BENCH_BEGIN` began.
 *
 * @param name The same string literal as at the beginning.
 */
#define BL_BENCH_END(name) BL_BENCH_MARK(')', name)

#ifdef __AVR__
#include <avr/io.h>
#include <avr/pgmspace.h>
#endif

#if defined(__AVR__) && defined(GPIOR0)
/* Three writes: the kind of mark, and the address of its name in flash. It is assembly so that its cost is the same
 * under any optimisation, and holds interrupts off so that a handler's marks cannot come between the writes. */
/* clang-format off */
#define BL_BENCH_MARK(kind, name)                                                                                      \
  do {                                                                                                                 \
    static const char bl_bench_name[] PROGMEM = "" name;                                                               \
    __asm__ volatile("in __tmp_reg__, __SREG__ \n cli \n"                                                              \
                     "ldi r26, %1 \n out %0, r26 \n"                                                                   \
                     "ldi r26, lo8(%2) \n out %0, r26 \n"                                                              \
                     "ldi r26, hi8(%2) \n out %0, r26 \n"                                                              \
                     "out __SREG__, __tmp_reg__"                                                                       \
                     : : "I"(_SFR_IO_ADDR(GPIOR0)), "M"(kind), "i"(bl_bench_name) : "r26", "memory");                  \
  } while (0)
/* clang-format on */
#else
#define BL_BENCH_MARK(kind, name) ((void)sizeof("" name))
#endif

#endif
