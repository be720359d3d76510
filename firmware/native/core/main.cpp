#include "../chip/chip.h"
#include "HardwareSerial.h"
#include "wiring.h"

void serialEvent() __attribute__((weak));

int main() {
  setup();
  for (;;) {
    loop();
    native_advance(NATIVE_LOOP_COST);
    if (serialEvent && native_uart_available() > 0) serialEvent();
  }
}
