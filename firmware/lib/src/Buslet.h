/*
 * Buslet: typed states, methods and fetches on a Jet bus. This is the one header that a sketch includes.
 *
 *   BL_STATE(led, "led", bool, setLed);
 *   void setLed(bool on) { digitalWrite(13, on); }
 *   void setup() { Serial.begin(115200); bl_begin(Serial); }
 *   void loop() { bl_poll(); }
 *
 * What is here is compiled with the sketch, so the sketch may define these two settings before the include.
 */
#ifndef BUSLET_H
#define BUSLET_H

#include "jet/bl_jet_macros.h"

/* The longest JSON text that the board can receive. What it sends has no limit. */
#ifndef BL_MAX_MESSAGE
#define BL_MAX_MESSAGE 200
#endif

/* Sent in the hello, so that the other side can tell which firmware it is talking to. */
#ifndef BL_BUILD_ID
#define BL_BUILD_ID 0
#endif

BL_CHECK(BL_MAX_MESSAGE >= 32 && BL_MAX_MESSAGE <= 16384, "Buslet: BL_MAX_MESSAGE is from 32 to 16384");
BL_CHECK(BL_MAX_MESSAGE <= BL_JSON_MAX_LENGTH, "Buslet: a BL_MAX_MESSAGE over 255 needs -DBL_JSON_WIDE=1");

#define BL_BUILD_NIBBLE(place) ((uint32_t)(BL_BUILD_ID) >> 4 * place & 15)
#define BL_BUILD_DIGIT(place) (char)(BL_BUILD_NIBBLE(place) + (BL_BUILD_NIBBLE(place) > 9 ? 'a' - 10 : '0'))

/* For the two ways to begin, once they have given the link its stream. */
static inline void bl_begin_link(const bl_framing *framing) {
  static char text[BL_LINK_BUFFER_SIZE(BL_MAX_MESSAGE)];
  static const char build[] BL_IN_FLASH = {BL_BUILD_DIGIT(7), BL_BUILD_DIGIT(6), BL_BUILD_DIGIT(5),
                                           BL_BUILD_DIGIT(4), BL_BUILD_DIGIT(3), BL_BUILD_DIGIT(2),
                                           BL_BUILD_DIGIT(1), BL_BUILD_DIGIT(0), '\0'};
  bl_link *link = bl_jet_link();
  link->framing = framing;
  link->text = text;
  link->max = BL_MAX_MESSAGE;
  bl_jet_begin(BL_AS_FLASH(build));
}

/* Begins on two callbacks. The framing is BL_LINES, BL_LINES_CRC, BL_LENGTH or BL_JSONET. */
static inline void bl_begin_io(bl_read_byte read, bl_write_byte write, void *context, const bl_framing *framing) {
  bl_link *link = bl_jet_link();
  link->read = read;
  link->write = write;
  link->flush = NULL;
  link->context = context;
  bl_begin_link(framing);
}

#ifdef __cplusplus
#include "link/bl_stream.h"

/* Begins on a Stream that is open or a Client that is connected. */
template <class Port> static void bl_begin(Port &port, const bl_framing *framing = BL_LINES) {
  bl_attach(*bl_jet_link(), port);
  bl_begin_link(framing);
}
#endif

#endif
