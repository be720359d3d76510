// Publishes its uptime once a second. Between times it polls, or with SLEEPS waits for the next interrupt. With PWM
// all six of an Uno's PWM pins run meanwhile.
#include <Buslet.h>
#include <avr/sleep.h>

BL_STATE(uptime, "uptime", int16);

void setup() {
#if PWM
  static const uint8_t PINS[] = {3, 5, 6, 9, 10, 11};
  for (const uint8_t pin : PINS) analogWrite(pin, 20 * pin);
#else
  // simavr's own model of these two wakes every 32 cycles, which would hold the bare loop back.
  TCCR1B = TCCR2B = 0;
#endif
  Serial.begin(115200);
  bl_begin(Serial);
}

void loop() {
  static uint32_t countedAt;
  static int16_t seconds;
  bl_poll();
  if (millis() - countedAt >= 1000) {
    countedAt += 1000;
    bl_update(uptime, ++seconds);
  }
#if SLEEPS
  sleep_mode();
#endif
}
