// The functions of the Arduino API that are built only from its other functions.
#include "wiring.h"

#include <stdio.h>

void shiftOut(uint8_t data, uint8_t clock, uint8_t order, uint8_t value) {
  for (int i = 0; i < 8; i++) {
    digitalWrite(data, value >> (order == LSBFIRST ? i : 7 - i) & 1);
    digitalWrite(clock, HIGH);
    digitalWrite(clock, LOW);
  }
}

uint8_t shiftIn(uint8_t data, uint8_t clock, uint8_t order) {
  uint8_t value = 0;
  for (int i = 0; i < 8; i++) {
    digitalWrite(clock, HIGH);
    value |= digitalRead(data) << (order == LSBFIRST ? i : 7 - i);
    digitalWrite(clock, LOW);
  }
  return value;
}

void tone(uint8_t pin, unsigned hertz, unsigned long ms) { native_tone(pin, hertz, ms); }
void noTone(uint8_t pin) { digitalWrite(pin, LOW); }

unsigned long pulseIn(uint8_t pin, uint8_t level, unsigned long timeout_us) {
  const unsigned long start = micros();
  auto await = [=](bool in_pulse) {
    while ((digitalRead(pin) == (level != LOW)) != in_pulse)
      if (micros() - start >= timeout_us) return false;
    return true;
  };
  if (!await(false) || !await(true)) return 0;
  const unsigned long began = micros();
  return await(false) ? micros() - began : 0;
}

long map(long value, long from_low, long from_high, long to_low, long to_high) {
  return to_low + (value - from_low) * (to_high - to_low) / (from_high - from_low);
}

// Park and Miller's generator, which avr-libc uses too, so a seed gives the numbers that it gives on a chip.
static uint64_t random_state = 1;

void randomSeed(unsigned long seed) {
  if (uint32_t(seed) != 0) random_state = uint32_t(seed);
}

long random(long end) {
  if (end == 0) return 0;
  random_state = random_state * 16807 % INT32_MAX;
  return long(random_state) % end;
}

long random(long start, long end) { return start < end ? start + random(end - start) : start; }

char *ultoa(unsigned long value, char *text, int base) {
  int length = 0;
  if (base >= 2 && base <= 36)
    for (unsigned long rest = value; rest > 0 || length == 0; rest /= base) length++;
  text[length] = '\0';
  for (; length > 0; value /= base) text[--length] = "0123456789abcdefghijklmnopqrstuvwxyz"[value % base];
  return text;
}

// Only base 10 has a sign. The others show the bits, of which an AVR's long has 32 and its int 16.
char *ltoa(long value, char *text, int base) {
  if (value >= 0) return ultoa(value, text, base);
  if (base != 10) return ultoa(uint32_t(value), text, base);
  *text = '-';
  return ultoa(0ul - value, text + 1, base) - 1;
}

char *itoa(int value, char *text, int base) {
  return ltoa(base != 10 && value < 0 ? uint16_t(value) : value, text, base);
}

char *utoa(unsigned value, char *text, int base) { return ultoa(value, text, base); }

char *dtostrf(double value, signed char width, unsigned char decimals, char *text) {
  sprintf(text, "%*.*f", width, decimals, value);
  return text;
}
