#include "HardwareSerial.h"

#include "../chip/chip.h"

// Its constructor is constexpr, so it is ready before any of the sketch's run.
HardwareSerial Serial;

template <class Result, class... Arguments>
static Result call(Result (*function)(Arguments...), Arguments... arguments) {
  native_advance(NATIVE_CALL_COST);
  return function(arguments...);
}

void HardwareSerial::begin(unsigned long baud, uint8_t format) {
  call(native_uart_begin, uint32_t(baud), unsigned(format));
}

void HardwareSerial::end() { call(native_uart_end); }
int HardwareSerial::available() { return call(native_uart_available); }
int HardwareSerial::peek() { return call(native_uart_peek); }
int HardwareSerial::read() { return call(native_uart_read); }
int HardwareSerial::availableForWrite() { return call(native_uart_room); }
void HardwareSerial::flush() { call(native_uart_flush); }

size_t HardwareSerial::write(uint8_t byte) {
  call(native_uart_write, byte);
  return 1;
}
