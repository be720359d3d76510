// Pins by their function. digitalWrite() and digitalRead() would disconnect a timer's output, and take too long.
#pragma once
#include <avr/io.h>

#define waitCycles __builtin_avr_delay_cycles

enum PinRegister {
  B = 0x23,
  C = 0x26,
  D = 0x29,
  E = 0x2c,
  F = 0x2f,
  G = 0x32,
  H = 0x100,
  J = 0x103,
  K = 0x106,
  L = 0x109
};

template <PinRegister address, uint8_t bit> struct Pin {
  static const uint8_t number = bit;
  static bool read() { return _SFR_MEM8(address) & _BV(bit); }
  static void output() { _SFR_MEM8(address + 1) |= _BV(bit); }
  static void input() { _SFR_MEM8(address + 1) &= ~_BV(bit); }
  __attribute__((always_inline)) static void write(bool level) {
    if (level)
      _SFR_MEM8(address + 2) |= _BV(bit);
    else
      _SFR_MEM8(address + 2) &= ~_BV(bit);
  }
  // Waits until the synchronisers and edge detectors have the level.
  static void drive(bool level) {
    write(level);
    output();
    waitCycles(16);
  }
  static void pulse() {
    drive(true);
    drive(false);
  }
  static void pullUp() {
    input();
    write(true);
    waitCycles(320);
  }
  __attribute__((always_inline)) static void waitFor(bool level) {
    while (read() != level) {
    }
  }
};

#ifdef __AVR_ATmega2560__
#define CHIP "ATmega2560"
#define PRR PRR0
using Proceed = Pin<H, 5>;
using Int0 = Pin<D, 0>;
using Int1 = Pin<D, 1>;
using T0 = Pin<D, 7>;
using T1 = Pin<D, 6>;
using Icp1 = Pin<D, 4>;
using Oc0a = Pin<B, 7>;
using Oc0b = Pin<G, 5>;
using Oc1a = Pin<B, 5>;
using Oc1b = Pin<B, 6>;
using Oc2a = Pin<B, 4>;
using Oc2b = Pin<H, 6>;
using Adc0 = Pin<F, 0>;
using Adc1 = Pin<F, 1>;
using Ain0 = Pin<E, 2>;
using Ain1 = Pin<E, 3>;
using Ss = Pin<B, 0>;
using Sck = Pin<B, 1>;
using Mosi = Pin<B, 2>;
using Miso = Pin<B, 3>;
using Scl = Pin<D, 0>;
using Sda = Pin<D, 1>;
using Txd = Pin<E, 1>;
using Xck = Pin<E, 2>;
#else
#define CHIP "ATmega328P"
using Proceed = Pin<B, 0>;
using Int0 = Pin<D, 2>;
using Int1 = Pin<D, 3>;
using T0 = Pin<D, 4>;
using T1 = Pin<D, 5>;
using Icp1 = Pin<B, 0>;
using Oc0a = Pin<D, 6>;
using Oc0b = Pin<D, 5>;
using Oc1a = Pin<B, 1>;
using Oc1b = Pin<B, 2>;
using Oc2a = Pin<B, 3>;
using Oc2b = Pin<D, 3>;
using Adc0 = Pin<C, 0>;
using Adc1 = Pin<C, 1>;
using Ain0 = Pin<D, 6>;
using Ain1 = Pin<D, 7>;
using Ss = Pin<B, 2>;
using Sck = Pin<B, 5>;
using Mosi = Pin<B, 3>;
using Miso = Pin<B, 4>;
using Scl = Pin<C, 5>;
using Sda = Pin<C, 4>;
using Txd = Pin<D, 1>;
using Xck = Pin<D, 4>;
#endif
