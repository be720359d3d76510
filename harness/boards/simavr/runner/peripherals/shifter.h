// The shift register of an SPI: one byte goes out while another comes in. The SPI and the USARTs each have one.
#ifndef SHIFTER_H
#define SHIFTER_H

#include "../base.h"

#define EDGES_A_BYTE 16

typedef struct {
  uint8_t data;
  bool lsb_first;
  // CPHA.
  bool samples_on_trailing_edge;
  // How many bits of this byte have come in.
  unsigned bits;
  bool output;
} shifter_t;

static inline void shifter_present_bit(shifter_t *shifter) {
  shifter->output = shifter->data & (shifter->lsb_first ? 0x01 : 0x80);
}

static inline void shifter_load(shifter_t *shifter, uint8_t byte) {
  shifter->data = byte;
  shifter->bits = 0;
  if (!shifter->samples_on_trailing_edge) shifter_present_bit(shifter);
}

// Returns true if this edge of the clock has brought in the last bit of a byte.
static inline bool shifter_take_edge(shifter_t *shifter, bool is_leading, bool input) {
  if (is_leading == shifter->samples_on_trailing_edge) {
    shifter_present_bit(shifter);
    return false;
  }
  shifter->data = shifter->lsb_first ? shifter->data >> 1 | input << 7 : shifter->data << 1 | input;
  shifter->bits = (shifter->bits + 1) % 8;
  return shifter->bits == 0;
}

// For a master, whose edges count from 1. It leaves the last bit on the line.
static inline void shifter_make_edge(shifter_t *shifter, unsigned edge, bool input) {
  if (edge < EDGES_A_BYTE || shifter->samples_on_trailing_edge) shifter_take_edge(shifter, edge % 2, input);
}

#endif
