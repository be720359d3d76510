#include <Rules.h>
#include <avr/boot.h>

// The RJMP behind it shows a skip that goes too far. So that one which falls short shows too, the second word of each
// long instruction is an RJMP as well.
#define SKIP(skip, instruction) OBSERVE_CYCLES("ldi r25, 1\n" skip "\n" instruction "\nrjmp .+0")

#define SKIP_EACH(skip)                                                                                                \
  TCCR1B = _BV(CS10);                                                                                                  \
  GPIOR0 = 1;                                                                                                          \
  SKIP(skip, "ldi r24, 0xff");                                                                                         \
  SKIP(skip, "adiw r24, 12");                                                                                          \
  SKIP(skip, "adiw r24, 13");                                                                                          \
  SKIP(skip, "adiw r30, 14");                                                                                          \
  SKIP(skip, "adiw r24, 63");                                                                                          \
  SKIP(skip, "sbiw r24, 12");                                                                                          \
  SKIP(skip, "sbiw r30, 31");                                                                                          \
  SKIP(skip, "ld r24, X");                                                                                             \
  SKIP(skip, "ldd r24, Z+12");                                                                                         \
  SKIP(skip, "pop r24");                                                                                               \
  SKIP(skip, "ret");                                                                                                   \
  SKIP(skip, "mul r24, r30");                                                                                          \
  SKIP(skip, "lds r24, 0xc000");                                                                                       \
  SKIP(skip, "sts 0xc000, r24");                                                                                       \
  SKIP(skip, ".word 0x940c, 0xc000 ; jmp");                                                                            \
  SKIP(skip, ".word 0x940e, 0xc000 ; call")

RULE(skipByCpse) { SKIP_EACH("cpse r1, r1"); }
RULE(skipBySbrc) { SKIP_EACH("sbrc r1, 0"); }
RULE(skipBySbic) { SKIP_EACH("sbic 0x1e, 1"); }
RULE(skipBySbis) { SKIP_EACH("sbis 0x1e, 0"); }
RULE(skipBySbrs) { SKIP_EACH("sbrs r25, 0"); }

RULE(instructionCycles) {
  TCCR1B = _BV(CS10);
  OBSERVE_CYCLES("adiw r24, 1");
  OBSERVE_CYCLES("sbi 0x1e, 0");
  OBSERVE_CYCLES("push r24\npop r24");
  OBSERVE_CYCLES("clr r30\nclr r31\nlpm r24, Z");
  OBSERVE_CYCLES("sez\nbreq .+0");
  OBSERVE_CYCLES("sez\nbrne .+0");
  OBSERVE_CYCLES("rjmp 2f\n1: ret\n2: rcall 1b");
}

RULE(registersInDataSpace) {
  uint8_t value;
  asm volatile("ldi r24, 0x5a\nlds %0, 24" : "=r"(value) : : "r24");
  observe(value);
}

RULE(returnAddressSize) {
  uint8_t outside, inside;
  asm volatile("in %0, __SP_L__\nrjmp 2f\n1: in %1, __SP_L__\nret\n2: rcall 1b" : "=&r"(outside), "=&r"(inside));
  observe(uint8_t(outside - inside));
}

static void raiseTimer0Flags() {
  TCCR0B = _BV(CS00);
  waitCycles(600);
  TCCR0B = 0;
  observe(TIFR0);
}

RULE(sbiOnFlags) {
  raiseTimer0Flags();
  asm volatile("sbi %0, 1" : : "I"(_SFR_IO_ADDR(TIFR0)));
  observe(TIFR0);
}

RULE(cbiOnFlags) {
  raiseTimer0Flags();
  asm volatile("cbi %0, 1" : : "I"(_SFR_IO_ADDR(TIFR0)));
  observe(TIFR0);
}

static const uint8_t page[SPM_PAGESIZE] PROGMEM __attribute__((aligned(SPM_PAGESIZE))) = {0x42};

RULE(spmFromApplication) {
  boot_page_erase(uint16_t(page));
  _delay_ms(6);
  observe(pgm_read_byte(page));
}

RULE(spmEnableExpires) {
  SPMCSR = _BV(SPMEN);
  const uint8_t atOnce = SPMCSR;
  waitCycles(8);
  const uint8_t later = SPMCSR;
  OBSERVE_BIT(atOnce, SPMEN);
  OBSERVE_BIT(later, SPMEN);
}

RULE(signature) {
  for (uint8_t address = 0; address <= 4; address += 2) observe(boot_signature_byte_get(address));
}

RULE(resetValues) {
  observe(TWBR);
  observe(TWSR);
  observe(TWAR);
  observe(TWDR);
  observe(TWCR);
  observe(SPCR);
  observe(SPSR);
  observe(ADMUX);
  observe(EICRA);
  observe(PRR);
  observe(SMCR);
}

static void observeWritable(volatile uint8_t &target, uint8_t bits) {
  target = bits;
  const uint8_t value = target;
  target = 0;
  observe(value);
}

RULE(reservedBits) {
  observeWritable(TIMSK0, 0xff);
  observeWritable(TIMSK1, 0xff);
  observeWritable(TIMSK2, 0xff);
  observeWritable(TCCR0A, 0x0f);
  observeWritable(PCICR, 0xff);
  observeWritable(EIMSK, 0xff);
  observeWritable(SMCR, 0xf0);
  observeWritable(TWAMR, 0xff);
}

RULE(readOnlyBits) {
  observeWritable(SPSR, 0xff);
  observeWritable(TWSR, 0x03);
  observeWritable(ADCL, 0xff);
}
