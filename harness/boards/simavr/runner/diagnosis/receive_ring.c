// Arduino's receive buffer. Its interrupt handler always empties the UART, and drops the byte if the buffer is full.
//
// A HardwareSerial holds the addresses of its six registers, a flag, and then the index at which it stores the next
// byte. So it can be found in RAM without symbols, and a handler that reads a byte and leaves that index has lost it.
#include "../chip.h"

#define REGISTERS 6
#define HEAD_OFFSET (2 * REGISTERS + 1)

void receive_ring_find(chip_t *chip, const uint16_t registers[REGISTERS]) {
  chip->receive_ring = (receive_ring_t){0};
  for (uint16_t at = chip->ram_start; at + HEAD_OFFSET <= chip->avr->ramend; at++) {
    unsigned same = 0;
    while (same < REGISTERS && data_word(chip, at + 2 * same) == registers[same]) same++;
    if (same < REGISTERS) continue;
    chip->receive_ring.head = at + HEAD_OFFSET;
    return;
  }
}

void receive_ring_handler_read(chip_t *chip) {
  receive_ring_t *ring = &chip->receive_ring;
  ring->has_read = ring->head != 0;
  ring->head_before = chip->avr->data[ring->head];
}

void receive_ring_handler_ended(chip_t *chip) {
  receive_ring_t *ring = &chip->receive_ring;
  if (!ring->has_read) return;
  ring->has_read = false;
  if (chip->avr->data[ring->head] != ring->head_before)
    ring->has_moved = true;
  else if (ring->has_moved)
    report(chip, "overrun");
}
