import { expect } from 'chai';
import { chipRunning, stopChips } from './testing/chips.js';

const MS = 16_000;
const UART = `
  static inline void begin(void) { UCSR0A = _BV(U2X0); UBRR0 = 16; UCSR0B = _BV(TXEN0) | _BV(RXEN0); }
  static inline void put(uint8_t byte) { while (!(UCSR0A & _BV(UDRE0))); UDR0 = byte; }
  static inline uint8_t get(void) { while (!(UCSR0A & _BV(RXC0))); return UDR0; }`;

const only = (events, type) => events.filter((event) => event.type === type);
const sent = (events) => only(events, 'tx').map(({ byte }) => byte);
const edges = (events, port) => only(events, 'pin').filter((event) => event.port === port);
const levels = (events, port) => edges(events, port).map(({ level }) => level);
const gaps = (events) => events.slice(1).map((event, i) => event.cycle - events[i].cycle);

describe('the emulator', () => {
  afterEach(stopChips);

  describe('UART', () => {
    it('takes 10 bit times to send a byte', async () => {
      const chip = await chipRunning(`${UART} int main(void) { begin(); for (;;) put('U'); }`);
      const bytes = only(await chip.runTo(10 * MS), 'tx');
      expect(bytes).to.have.length(117);
      for (const gap of gaps(bytes)) expect(gap).to.equal(1360);
    });

    it("receives at the pace of the host's baud rate", async () => {
      const chip = await chipRunning(`${UART} int main(void) { begin(); for (;;) GPIOR0 = get(); }`);
      chip.write(Uint8Array.from({ length: 201 }, (_, i) => i));
      const marks = only(await chip.runTo(20 * MS), 'mark');
      expect(marks.map(({ value }) => value)).to.deep.equal([...Array(201).keys()]);
      expect((marks[200].cycle - marks[0].cycle) / 200).to.be.closeTo((16e6 * 10) / 115200, 0.1);
    });

    it('holds three unread bytes, and reports each one more as lost', async () => {
      const chip = await chipRunning(`${UART}
        int main(void) { begin(); while (!(PINB & 1)); for (;;) put(get()); }`);
      chip.write(Uint8Array.of(1, 2, 3, 4, 5));
      expect(only(await chip.runTo(MS), 'overrun')).to.have.length(2);
      chip.drivePin('PB0', true);
      expect(sent(await chip.runTo(2 * MS))).to.deep.equal([1, 2, 5]);
    });

    it('sends nothing until the transmitter is enabled', async () => {
      const chip = await chipRunning(`${UART}
        int main(void) { UCSR0A = _BV(U2X0); UBRR0 = 16; put(1); begin(); put(2); for (;;); }`);
      expect(sent(await chip.runTo(MS))).to.deep.equal([2]);
    });

    it('garbles bytes at the wrong baud rate, and says at which the chip runs', async () => {
      const chip = await chipRunning(`${UART} int main(void) { begin(); put(1); for (;;); }`, { baud: 9600 });
      const events = await chip.runTo(MS);
      expect(sent(events)).to.deep.equal([0xff]);
      expect(only(events, 'misbaud')[0].baud).to.equal(117647);
    });
  });

  describe('pins', () => {
    for (const [mcu, port] of [
      ['atmega328p', 'D'],
      ['atmega2560', 'L'],
    ]) {
      it(`go both ways on the ${mcu}, and the host outdoes a pull-up`, async () => {
        const mirror = `int main(void) { DDRB = 1; PORT${port} = 8; for (;;) PORTB = PIN${port} >> 3 & 1; }`;
        const chip = await chipRunning(mirror, { mcu });
        expect(levels(await chip.runTo(MS), 'PB0')).to.deep.equal([true]);
        chip.drivePin(`P${port}3`, false);
        expect(levels(await chip.runTo(2 * MS), 'PB0')).to.deep.equal([false]);
      });
    }

    it('carry phase-correct PWM, whatever else is written to the port', async () => {
      const chip = await chipRunning(`int main(void) {
        DDRB = 3; TCCR1B = 3; TCCR1A = _BV(WGM10) | _BV(COM1A1); OCR1A = 63; for (;;) PORTB = 0; }`);
      const pulses = edges(await chip.runTo(20 * MS), 'PB1');
      const [high, low] = gaps(pulses.slice(pulses.findIndex(({ level }, i) => level && i > 1)));
      expect([high, high + low]).to.deep.equal([2 * 63 * 64, 510 * 64]);
    });

    it('are not driven by a timer while they are inputs', async () => {
      const chip = await chipRunning(`int main(void) { TCCR0B = 3; TCCR0A = 3 | _BV(COM0A1); OCR0A = 63; for (;;); }`);
      expect(only(await chip.runTo(5 * MS), 'pin')).to.be.empty;
    });

    it('raise an edge interrupt once, and a level interrupt for as long as they are low', async () => {
      const chip = await chipRunning(`
        ISR(INT0_vect) { GPIOR0 = 0; } ISR(INT1_vect) { GPIOR0 = 1; }
        int main(void) { PORTD = 12; EICRA = _BV(ISC01); EIMSK = 3; sei(); for (;;); }`);
      const calls = async (ms, which) => only(await chip.runTo(ms * MS), 'mark').filter(({ value }) => value === which);
      await chip.runTo(MS);
      chip.drivePin('PD2', false);
      expect(await calls(2, 0)).to.have.length(1);
      chip.drivePin('PD3', false);
      expect(await calls(3, 1)).to.have.length.above(100);
      chip.drivePin('PD3', true);
      expect(await calls(4, 1)).to.have.length.below(3);
    });
  });

  for (const [mcu, channel] of [
    ['atmega328p', 7],
    ['atmega2560', 2],
    ['atmega2560', 15],
  ] as const) {
    it(`converts the voltage on ADC ${channel} of the ${mcu}`, async () => {
      const chip = await chipRunning(
        `${UART} int main(void) {
          begin(); ADMUX = _BV(REFS0) | ${channel & 7}; ADCSRB = ${channel & 8}; ADCSRA = 0xc7;
          while (ADCSRA & _BV(ADSC));
          uint16_t value = ADC; put(value >> 8); put(value); for (;;); }`,
        { mcu },
      );
      chip.driveAdc(channel ^ 8, 1);
      chip.driveAdc(channel, 2.5);
      expect(sent(await chip.runTo(2 * MS))).to.deep.equal([2, 0]);
    });
  }

  it('starts over at a reset: outputs drop, queued bytes go, and driven inputs stay', async () => {
    const chip = await chipRunning(`${UART}
      int main(void) { begin(); DDRB = PORTB = 1; put(PIND & 4); for (;;) put(get()); }`);
    chip.drivePin('PD2', true);
    await chip.runTo(MS);
    chip.write(Uint8Array.of(7, 7, 7));
    chip.reset();
    const events = await chip.runTo(2 * MS);
    expect(events[0].type).to.equal('reset');
    expect(levels(events, 'PB0')).to.deep.equal([false, true]);
    expect(sent(events)).to.deep.equal([4]);
  });

  it('lets the watchdog reset a chip that sleeps with interrupts off', async () => {
    const chip = await chipRunning('int main(void) { wdt_enable(WDTO_15MS); sleep_mode(); }');
    const [reset] = only(await chip.runTo(20 * MS), 'reset');
    expect(reset.cycle / MS).to.be.closeTo(16, 0.2);
  });

  it('does not sleep past the cycle it was told to run to', async () => {
    const chip = await chipRunning(`EMPTY_INTERRUPT(TIMER1_OVF_vect)
      int main(void) { TCCR1B = 5; TIMSK1 = 1; sei(); for (;;) sleep_mode(); }`);
    for (const target of [MS, 2 * MS, 5000 * MS]) {
      await chip.runTo(target);
      expect(chip.cycle).to.equal(target);
    }
  });

  it('reports a write outside RAM once, and lets time go on', async () => {
    const chip = await chipRunning('int main(void) { for (;;) *(volatile char *)0xf000 = 1; }');
    expect(only(await chip.runTo(MS), 'crash')).to.have.length(1);
    expect(await chip.runTo(2 * MS)).to.be.empty;
    expect(chip.cycle).to.equal(2 * MS);
  });

  it('marks exact cycles and the deepest stack', async () => {
    const chip = await chipRunning(`int main(void) {
      asm volatile("out %0, r1 \\n push r0 \\n push r0 \\n pop r0 \\n pop r0 \\n out %0, r1" :: "I"(_SFR_IO_ADDR(GPIOR0)));
      for (;;); }`);
    const [start, end] = only(await chip.runTo(MS), 'mark');
    expect(end.cycle - start.cycle).to.equal(9);
    expect(start.sp - end.lowestSp).to.equal(2);
  });
});
