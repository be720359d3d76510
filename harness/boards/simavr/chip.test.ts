import { expect } from 'chai';
import fc from 'fast-check';
import { chipRunning, marked, stopChips } from './testing/chips.js';

const MS = 16_000;

/** Keeps every peripheral busy, and lets what each does steer the rest. */
const RESTLESS = `#include <avr/eeprom.h>
  #include <avr/power.h>
  static volatile uint8_t sum, ticks;
  ISR(TIMER0_OVF_vect) { ticks++; }
  ISR(WDT_vect) { ticks = 3; }
  ISR(USART_RX_vect) { sum += UDR0; }
  ISR(INT0_vect) { sum ^= TCNT0; }
  ISR(ADC_vect) { sum += ADCL; sum += ADCH; }
  ISR(SPI_STC_vect) { sum += SPDR + TCNT2; }
  int main(void) {
    UBRR0 = 16; UCSR0A = _BV(U2X0); UCSR0B = _BV(TXEN0) | _BV(RXEN0) | _BV(RXCIE0);
    TCCR0B = 2; TIMSK0 = _BV(TOIE0); TCCR2B = 1; TCCR1A = _BV(COM1A1) | 1;
    WDTCSR = _BV(WDIE); EICRA = 1; EIMSK = 1; DDRB = 0x2e; ADMUX = _BV(REFS0); SPCR = _BV(SPIE) | _BV(SPE) | _BV(MSTR);
    sei();
    for (uint8_t round = 0;; round++) {
      set_sleep_mode(round % 32 == 31 ? SLEEP_MODE_PWR_DOWN : SLEEP_MODE_IDLE);
      while (ticks < 3) if (sum & 1) sleep_mode();
      ticks = 0;
      GPIOR0 = OCR1A = sum;
      if (round % 16 == 0) eeprom_write_byte(0, sum + eeprom_read_byte(0));
      TCCR1B = round % 4;
      ADCSRA = _BV(ADEN) | _BV(ADSC) | _BV(ADIE) | 5;
      SPDR = round;
      TWCR = _BV(TWINT) | _BV(TWEN) | _BV(round % 2 ? TWSTO : TWSTA);
      if (round % 3 == 0) UDR0 = sum + TCNT1 + TWSR;
    }
  }`;

const inputs = {
  byte: (chip, value) => chip.write(Uint8Array.of(value)),
  pin: (chip, value) => chip.drivePin('PD2', value % 2 === 1),
  volts: (chip, value) => chip.driveAdc(0, value / 51),
  reset: (chip) => chip.reset(),
};

describe('an emulated chip', () => {
  afterEach(stopChips);

  it('does the same to the cycle, wherever its runs end', async () => {
    async function play(script, stride) {
      const [chip, events] = [await chipRunning(RESTLESS), []];
      let cycle = 0;
      for (const [pause, input, value] of script) {
        for (const end = cycle + pause; cycle < end;)
          events.push(...(await chip.runTo((cycle = Math.min(cycle + stride, end)))));
        inputs[input](chip, value);
      }
      return events.filter(({ type }) => type !== 'level');
    }
    const kinds = new Set();
    const step = fc.tuple(fc.integer({ min: 1, max: 30 * MS }), fc.constantFrom(...Object.keys(inputs)), fc.nat(255));
    await fc.assert(
      fc.asyncProperty(
        fc.array(step, { minLength: 6 }),
        fc.integer({ min: 499, max: 3000 }),
        async (script, stride) => {
          const whole = await play(script, Infinity);
          expect(await play(script, stride)).to.deep.equal(whole);
          for (const { type } of whole) kinds.add(type);
        },
      ),
      { seed: 1, numRuns: 6, endOnFailure: true },
    );
    expect([...kinds]).to.include.members(['tx', 'pin', 'mark', 'reset']);
  });

  it('takes an input at the very cycle at which it stands, as its input capture shows', async () => {
    const chip = await chipRunning(`ISR(TIMER1_CAPT_vect) { GPIOR0 = ICR1L; }
      int main(void) { TCCR1B = _BV(ICES1) | 1; TIMSK1 = _BV(ICIE1); sei(); for (;;) asm volatile("lpm"); }`);
    const [cycles, events] = [[1000, 2001, 3002, 4003, 5004], []];
    for (const cycle of cycles) {
      await chip.runTo(cycle);
      chip.drivePin('PB0', true);
      events.push(...(await chip.runTo(cycle + 500)));
      chip.drivePin('PB0', false);
    }
    const lags = marked(events).map((count, i) => (count - cycles[i]) & 0xff);
    expect(lags).to.deep.equal(cycles.map(() => lags[0]));
  });

  for (const mcu of ['atmega168', 'atmega328p', 'atmega1280', 'atmega2560']) {
    it(`lets SPM write the flash of an ${mcu} from the boot section, and only from there`, async () => {
      const boot = { atmega168: 0x3800, atmega328p: 0x7000, atmega1280: 0x1e000, atmega2560: 0x3e000 }[mcu];
      const write = `{ boot_page_erase(0x1000); boot_spm_busy_wait(); boot_page_fill(0x1000, word);
        boot_page_write(0x1000); boot_spm_busy_wait(); boot_rww_enable(); }`;
      const chip = await chipRunning(
        `#include <avr/boot.h>
        #include <avr/pgmspace.h>
        __attribute__((noinline)) void fromApplication(uint16_t word) ${write}
        __attribute__((noinline)) BOOTLOADER_SECTION void fromBoot(uint16_t word) ${write}
        int main(void) { fromApplication(1); GPIOR0 = pgm_read_byte(0x1000); fromBoot(2); GPIOR0 = pgm_read_byte(0x1000); for (;;); }`,
        { mcu, flags: [`-Wl,--section-start=.bootloader=${boot.toString(16)}`] },
      );
      const marks = (await chip.runTo(20 * MS)).filter(({ type }) => type === 'mark');
      expect(marked(marks)).to.deep.equal([0xff, 2]);
      expect((marks[1].cycle - marks[0].cycle) / MS).to.be.within(2 * 3.7, 2 * 4.5);
    });
  }
});
