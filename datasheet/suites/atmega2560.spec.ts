import { between, near, rulesOf, type Options } from './rules.js';

const rule = rulesOf('atmega2560', 'mega2560');

const falling = (pin: number): Options => ({
  needs: ['pins'],
  before: ({ board }) => board.pin(pin).drive(true),
  during: ({ board }) => board.pin(pin).drive(false),
});

const at = (volts: Record<string, number>): Options => ({
  needs: ['pins', 'analog'],
  async before({ board }) {
    for (const [pin, value] of Object.entries(volts)) await board.pin(pin).drive({ volts: value });
  },
});

describe('ATmega2560', () => {
  describe('AVR CPU Core', () => {
    rule('RAMPZ: ELPM reads beyond 64 KB', 'readFar', { byte: 0x5a });
    rule('RAMPZ: ELPM Z+ carries into it', 'readAcrossBoundary', { RAMPZ: 1 });
    rule('EIND: EICALL calls beyond 128 KB, in four cycles', 'callFar', { cycles: 4 + 4 + 1 + 5 + 2, result: 42 });
  });

  describe('External Interrupts', () => {
    rule('PCICR: ports B, J and K each have their own flag', 'pinChangeBanks', {
      PB4: 1,
      PJ0: 2,
      PJ6: 2,
      maskedPJ1: 0,
      PK7: 4,
    });
    rule(
      'PCMSK1: PCINT8 is RXD0',
      'pinChangeOnReceiver',
      { PCIFR: 2 },
      { during: async ({ board }) => board.write(Uint8Array.of(0xff)) },
    );
    rule('EIFR: INT2 to INT7 each have their own pin and flag', 'externalInterrupts', {
      flags: [4, 8, 16, 32, 64, 128],
    });
    rule(
      'EICRA: an edge on INT2 needs no clock, and wakes from power-down',
      'wakeByInterrupt 2',
      { handler: 2 },
      falling(19),
    );
    rule('EICRB: a low level on INT4 wakes from power-down', 'wakeByInterrupt 4', { handler: 4 }, falling(2));
  });

  describe('16-bit Timer/Counter (Timer/Counter 1, 3, 4, and 5)', () => {
    for (const n of [1, 3, 4, 5])
      rule(`Fast PWM Mode: Timer ${n} has three outputs`, `channels${n}`, {
        highClocks: [near(40, 1), near(80, 1), near(120, 1)],
      });
    rule('Output Compare Units: each channel C has its own vector', 'channelCInterrupts', { timers: [1, 3, 4, 5] });
    rule('Input Capture Unit: Timers 3 to 5 have their own clock and capture pins', 'clockAndCapturePins', {
      captured: [3, 4, 5],
    });
    rule('Accessing 16-bit Registers: each timer has its own TEMP', 'ownTemporary', { OCR3A: 0x1234 });
  });

  describe('Output Compare Modulator (OCM1C0A)', () => {
    rule('Description: with PORTB7 clear the pin is OC0A and OC1C', 'modulator 0', { levels: [0, 0, 0, 1] });
    rule('Description: with PORTB7 set the pin is OC0A or OC1C', 'modulator 1', { levels: [0, 1, 1, 1] });
  });

  describe('Power Management and Sleep Modes', () => {
    for (const n of [3, 4, 5])
      rule(`PRR1: PRTIM${n} shuts Timer ${n} down`, `reduceTimer ${n}`, {
        counts: [3, 4, 5].map((timer) => near(timer === n ? 0 : 100, 1)),
      });
  });

  describe('USART', () => {
    const frame = 0x200 | (0xb4 << 1);
    for (const [n, rxd] of [
      [1, 19],
      [2, 17],
      [3, 15],
    ] as const) {
      rule(`Data Transmission: USART${n} sends on its own pin`, `usart${n}`, { frame });
      rule(
        `Data Reception: USART${n} receives on its own pin`,
        `usart${n} 1`,
        { frame, received: 0x6d },
        {
          needs: ['pins'],
          emulatorOnly: true,
          before: ({ board }) => board.pin(rxd).drive(true),
          async during({ board, rig }) {
            for (const bit of '0101101101') {
              await board.pin(rxd).drive(bit === '1');
              await rig.sleep(0.104);
            }
          },
        },
      );
    }
  });

  describe('Analog to Digital Converter', () => {
    const [high, low] = [between(1015, 1023), between(0, 8)];
    const [AVCC, INTERNAL_1V1, INTERNAL_2V56] = [1, 2, 3];
    rule('ADCSRB: MUX5 selects ADC8 to ADC15', 'upperChannels', {
      results: [low, low, high, low, high, high, low, high],
    });
    rule('DIDR2: a disabled input reads zero', 'disableUpperInputs', { PINK: 0x7e });
    rule('ADC Voltage Reference: one is 2.56 V', `measure ${INTERNAL_2V56} 0x1e`, { bandgap: between(365, 515) });
    rule(
      'ADC Voltage Reference: one is 1.1 V',
      `measure ${INTERNAL_1V1} 0`,
      { result: between(465, 565) },
      at({ A0: 0.55 }),
    );
    rule(
      'ADC Conversion Result: a difference is 512 times itself over the reference',
      `measure ${AVCC} 0x12`,
      { result: near(102, 20) },
      at({ A2: 3, A1: 2 }),
    );
    rule(
      "ADC Conversion Result: a negative difference is in two's complement",
      `measure ${AVCC} 0x10`,
      { result: near(1024 - 102, 20) },
      at({ A0: 1, A1: 2 }),
    );
    rule(
      'ADMUX: a difference can be amplified by 10',
      `measure ${AVCC} 0x09`,
      { result: near(205, 20) },
      at({ A1: 2.2, A0: 2 }),
    );
    rule(
      'ADMUX: a difference of upper channels can be amplified by 200',
      `measure ${AVCC} 0x2f`,
      { result: near(205, 20) },
      at({ A11: 2.01, A10: 2 }),
    );
  });

  describe('Analog Comparator', () => {
    rule('Analog Comparator Multiplexed Input: MUX5 reaches ADC8 to ADC15', 'compareUpperChannel', {
      highChannel: 0,
      lowChannel: 1,
    });
  });
});
