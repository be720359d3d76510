// The C functions of the Arduino API.
#ifndef NATIVE_WIRING_H
#define NATIVE_WIRING_H

#include <stdint.h>

#define LOW 0
#define HIGH 1

#define INPUT 0
#define OUTPUT 1
#define INPUT_PULLUP 2

#define CHANGE 1
#define FALLING 2
#define RISING 3
#define NOT_AN_INTERRUPT -1

#define EXTERNAL 0
#define DEFAULT 1
#define INTERNAL 3

#define LSBFIRST 0
#define MSBFIRST 1

#ifdef __cplusplus
extern "C" {
#endif

void setup(void);
void loop(void);

/** Returns the simulated milliseconds since the last reset. */
unsigned long millis(void);

/** Returns the simulated microseconds since the last reset. */
unsigned long micros(void);

/** Advances simulated time by `ms` milliseconds, which is cut to 32 bits as on an AVR. Interrupts run meanwhile. */
void delay(unsigned long ms);

/** Advances simulated time by `us` microseconds, which is cut to 16 bits as on an AVR. */
void delayMicroseconds(unsigned int us);

/** Advances simulated time by the cost of one call. A sketch may define its own. */
void yield(void);

/** Sets `pin` to the `mode` `INPUT`, `INPUT_PULLUP` or `OUTPUT`. A pin that does not exist is ignored. */
void pinMode(uint8_t pin, uint8_t mode);

/** Sets the `level` of an output `pin`, or switches the pull-up of an input. It stops PWM or a tone on the pin. */
void digitalWrite(uint8_t pin, uint8_t level);

/** Returns the level of `pin`, or `LOW` if it does not exist. It stops PWM on the pin. */
int digitalRead(uint8_t pin);

/** Starts PWM on `pin` with a duty of `value` / 255. A pin that has no timer goes high for 128 or more. */
void analogWrite(uint8_t pin, int value);

/** Returns the voltage on `pin` as 0 to 1023, and takes as long as a conversion. Both `A3` and `3` mean A3. */
int analogRead(uint8_t pin);

/** Selects 1.1 V as the ADC's `reference` for `INTERNAL`, and the supply voltage for anything else. */
void analogReference(uint8_t reference);
void native_tone(uint8_t pin, unsigned hertz, unsigned long ms);

/** Writes the bits of `value` to the pin `data`, pulsing `clock` for each. `order` is `LSBFIRST` or `MSBFIRST`. */
void shiftOut(uint8_t data, uint8_t clock, uint8_t order, uint8_t value);

/** Returns eight bits read from the pin `data`, pulsing `clock` for each. `order` is `LSBFIRST` or `MSBFIRST`. */
uint8_t shiftIn(uint8_t data, uint8_t clock, uint8_t order);

/**
 * Calls `handler` for the external interrupt `number`, on the `mode` `LOW`, `CHANGE`, `RISING` or `FALLING`. The
 * handler runs when simulated time next advances.
 */
void attachInterrupt(uint8_t number, void (*handler)(void), int mode);

/** Removes the handler of the external interrupt `number`. */
void detachInterrupt(uint8_t number);

/** Enables interrupts, and runs those that are pending. */
void interrupts(void);

/** Disables interrupts. Their handlers wait until `interrupts` is called. */
void noInterrupts(void);

// avr-libc has these in stdlib.h.
char *itoa(int value, char *text, int base);
char *utoa(unsigned value, char *text, int base);
char *ltoa(long value, char *text, int base);
char *ultoa(unsigned long value, char *text, int base);
char *dtostrf(double value, signed char width, unsigned char decimals, char *text);

#ifdef __cplusplus
}

/** Plays a square wave of `hertz` on `pin` for `ms` milliseconds, or until `noTone` if `ms` is 0. */
void tone(uint8_t pin, unsigned hertz, unsigned long ms = 0);

/** Stops the tone on `pin`. */
void noTone(uint8_t pin);

/** Returns the length in microseconds of the next pulse at `level` on `pin`, or 0 after `timeout_us`. */
unsigned long pulseIn(uint8_t pin, uint8_t level, unsigned long timeout_us = 1000000);

/** Returns `value` scaled from one range to another, in integer arithmetic and without clamping. */
long map(long value, long from_low, long from_high, long to_low, long to_high);

/** Returns a pseudo-random number from 0 to `end` - 1. A seed gives the same sequence as on an AVR. */
long random(long end);

/** Returns a pseudo-random number from `start` to `end` - 1. */
long random(long start, long end);

/** Restarts the sequence of `random` from `seed`. */
void randomSeed(unsigned long seed);
#endif

#endif
