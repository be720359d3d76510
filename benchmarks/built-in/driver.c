/* Hands each input to bench_run. The harness puts the inputs in flash at INPUTS_ADDRESS, each after a byte that gives
 * its length, with a zero after the last. */
#include "driver.h"

#include <avr/io.h>
#include <avr/pgmspace.h>

static void send(const void *bytes, size_t size) {
  for (const uint8_t *at = bytes; size; size--) {
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = *at++;
  }
}

void bench_reply(int result, const void *output, size_t size) {
  send(&result, sizeof result);
  send(&size, sizeof size);
  send(output, size);
}

int main(void) {
  static char input[UINT8_MAX + 1];
  UCSR0A = _BV(U2X0); /* 2 Mbaud at 16 MHz */
  UBRR0 = 0;
  UCSR0B = _BV(TXEN0);

  const char *next = (const char *)INPUTS_ADDRESS;
  for (uint8_t length; (length = pgm_read_byte(next++)); next += length) {
    for (uint8_t i = 0; i < length; i++) input[i] = (char)pgm_read_byte(next + i);
    input[length] = '\0';
    bench_run(input, length);
  }
  return 0;
}
