#ifndef HardwareSerial_h
#define HardwareSerial_h

#include "Stream.h"

#define HAVE_HWSERIAL0
#define SERIAL_RX_BUFFER_SIZE 64
#define SERIAL_TX_BUFFER_SIZE 64

// Each format's value is the number of bits in its frame.
enum {
  SERIAL_7N1 = 9,
  SERIAL_7N2 = 10,
  SERIAL_7E1 = 10,
  SERIAL_7E2 = 11,
  SERIAL_7O1 = 10,
  SERIAL_7O2 = 11,
  SERIAL_8N1 = 10,
  SERIAL_8N2 = 11,
  SERIAL_8E1 = 11,
  SERIAL_8E2 = 12,
  SERIAL_8O1 = 11,
  SERIAL_8O2 = 12,
};

/** The serial port, with an Uno's buffers. Bytes take as long to send and receive as the baud rate requires. */
class HardwareSerial : public Stream {
public:
  void begin(unsigned long baud, uint8_t format = SERIAL_8N1);
  void end();
  int available() override;
  int peek() override;
  int read() override;
  int availableForWrite() override;
  void flush() override;
  size_t write(uint8_t byte) override;
  size_t write(int byte) { return write(uint8_t(byte)); }
  size_t write(unsigned byte) { return write(uint8_t(byte)); }
  size_t write(long byte) { return write(uint8_t(byte)); }
  size_t write(unsigned long byte) { return write(uint8_t(byte)); }
  using Print::write;
  operator bool() { return true; }
};

extern HardwareSerial Serial;

#endif
