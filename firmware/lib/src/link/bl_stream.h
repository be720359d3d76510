/* Private: connects a link to an Arduino Stream or Client. The templates accept any class with read() and write(). */
#ifndef BL_STREAM_H
#define BL_STREAM_H

#include "../bl_link.h"

template <class Port> struct bl_stream {
  static int read(void *port) { return static_cast<Port *>(port)->read(); }
  static void write(void *port, uint8_t byte) { static_cast<Port *>(port)->write(byte); }
};

/* A Client may send a packet for each write, so its bytes are buffered. Ports of one class share the buffer. */
template <class Port> struct bl_client {
  static uint8_t bytes[64];
  static uint8_t count;

  static void flush(void *port) {
    if (count > 0) static_cast<Port *>(port)->write(bytes, count);
    count = 0;
  }
  static void write(void *port, uint8_t byte) {
    bytes[count++] = byte;
    if (count == sizeof bytes) flush(port);
  }
};
template <class Port> uint8_t bl_client<Port>::bytes[64];
template <class Port> uint8_t bl_client<Port>::count;

/* The `int` parameter makes overload resolution prefer this function for a port that has connected(). */
template <class Port> auto bl_choose_writer(bl_link &link, Port &port, int) -> decltype(port.connected(), void()) {
  link.write = bl_client<Port>::write;
  link.flush = bl_client<Port>::flush;
}

template <class Port> void bl_choose_writer(bl_link &link, Port &, long) {
  link.write = bl_stream<Port>::write;
  link.flush = nullptr;
}

template <class Port> void bl_attach(bl_link &link, Port &port) {
  link.context = &port;
  link.read = bl_stream<Port>::read;
  bl_choose_writer(link, port, 0);
}

#endif
