import { expect } from 'boardrig';
import { between, intervals, near, rulesOf, type RuleContext, type Options } from './rules.js';

const rule = rulesOf('usart');

const [BIT_CYCLES, BIT_MS] = [1664, 0.104];
const [SYNCHRONOUS, MASTER_SPI, EVEN, ODD, TWO_STOPS, UCPOL] = [0x40, 0xc0, 0x20, 0x30, 0x08, 0x01];
const [NINE_BITS, TXB8, U2X, MPCM] = [0x04, 0x01, 0x02, 0x01];
const [FE, DOR, UPE] = [0x10, 0x08, 0x04];
const size = (bits: number) => (bits - 5) << 1;

/** Bits are written in the order of the line, with spaces for the reader. */
const levels = (bits: string) => [...bits.replaceAll(' ', '')].map((bit) => bit === '1');

function sends(title: string, setup: [control: number, extra: number], value: number, bits: string) {
  const line = levels(`${bits} 0`);
  const frame = line.reduce((sum, level, i) => sum | (Number(level) << i), 0);
  rule(title, `frame ${setup.join(' ')} 0 ${value} ${line.length}`, { frameAndNextStart: frame });
}

/** The host always sends 8N1, so its eighth bit is the parity or the stop bit of a receiver of seven. */
const fromHost = (...bytes: number[]): Options => ({
  during: async ({ board }) => board.write(Uint8Array.from(bytes)),
});

const onRxd = (play: (context: RuleContext) => Promise<void>): Options => ({
  needs: ['pins'],
  emulatorOnly: true,
  async during(context) {
    await play(context);
    await context.rig.sleep(2);
    await context.proceed();
  },
});

async function driveBits({ board, rig }: RuleContext, bits: string, ms = BIT_MS) {
  for (const level of levels(bits)) {
    await board.pin(0).drive(level);
    await rig.sleep(ms);
  }
}

const frames = (bits: string, ms?: number) => onRxd((context) => driveBits(context, `${bits} 1`, ms));

describe('USART', () => {
  rule('Internal Clock Generation: a bit takes 16 (UBRR + 1) cycles', `bitTime ${size(8)}`, {
    nineBits: near(9 * BIT_CYCLES, 16),
  });
  rule('Double Speed Operation: a bit takes 8 (UBRR + 1) cycles', `bitTime ${size(8)} 0 ${U2X}`, {
    nineBits: near(9 * BIT_CYCLES, 16),
  });
  sends(
    'Frame Formats: eight bits go lowest first, between a start and a stop bit',
    [size(8), 0],
    0xb4,
    '0 00101101 1',
  );
  sends('Frame Formats: five bits leave the upper ones out', [size(5), 0], 0x14, '0 00101 1');
  sends('Frame Formats: USBS adds a stop bit', [size(6) | TWO_STOPS, 0], 0x14, '0 001010 11');
  sends('Parity Bit Calculation: even parity', [size(7) | EVEN, 0], 0xb4, '0 0010110 1 1');
  sends('Parity Bit Calculation: odd parity', [size(7) | ODD, 0], 0xb4, '0 0010110 0 1');
  sends(
    'Sending Frames with 9 Data Bits: TXB8 is the ninth, and counts for the parity',
    [size(8) | ODD, NINE_BITS | TXB8],
    0xb4,
    '0 00101101 1 0 1',
  );
  rule(
    'Data Transmission: the frame can be seen on TxD from outside',
    'sendOnCue 0xb4',
    {},
    {
      needs: ['pins'],
      emulatorOnly: true,
      async during(context) {
        await expect(context.board.pin(1)).to.stay(true, { for: 1 });
        const start = context.rig.now();
        await context.proceed();
        await context.rig.sleep(2);
        expect(intervals(context, '1', start)).to.deep.equal([3, 1, 1, 2, 1].map((bits) => 104 * bits));
      },
    },
  );
  rule('Transmitter Flags and Interrupts: UDRE follows the buffer, and TXC the last frame', 'transmitFlags', {
    flagsWhileFull: 0,
    bitsToUdre: 10,
    txcBetweenFrames: 0,
    bitsToTxc: 20,
  });
  rule('Transmitter Flags and Interrupts: writing a one clears TXC', 'clearComplete', { afterZero: 1, afterOne: 0 });
  rule('Transmitter Flags and Interrupts: the handler clears TXC', 'completeInterrupt', { txcInHandler: 0 });
  rule('Disabling the Transmitter: it overrides the port until its frame has ended', 'disableTransmitter', {
    idle: 1,
    frame: 0x2aa,
    afterwards: 0,
  });

  rule(
    'Receiver Error Flags: UPE is buffered with its frame',
    `receiveFromPin ${size(7) | EVEN}`,
    { wrong: [UPE, 0x01], right: [0, 0x01] },
    frames('0 1000000 0 1  0 1000000 1 1'),
  );
  rule(
    'Receiver Error Flags: FE is buffered with its frame',
    `receiveFromPin ${size(7)}`,
    { highStop: [0, 0x41], lowStop: [FE, 0x42] },
    frames('0 1000001 1 1  0 0100001 0 1'),
  );
  rule(
    'Receiver Error Flags: DOR tells of frames lost behind the buffer and the shift register',
    'overrun',
    { kept: 3, first: [1, 2], errors: DOR },
    { ...fromHost(1, 2, 3, 4, 5), tolerate: ['overrun'] },
  );
  rule('Flushing the Receive Buffer: disabling the receiver empties it', 'disableReceiver', { RXC: 0 }, fromHost(1, 2));
  rule(
    'Receiving Frames with 5 to 8 Data Bits: unused bits read as zero',
    `receive ${size(5)}`,
    { frame: [0, 0x15] },
    fromHost(0xf5),
  );
  rule(
    'Parity Checker: odd parity is checked over eight bits',
    `receiveFromPin ${size(8) | ODD}`,
    { right: [0, 0xb4], wrong: [UPE, 0xb4] },
    frames('0 00101101 1 1  0 00101101 0 1'),
  );
  rule(
    'Receiver Error Flags: a break is one frame of zeros with FE',
    `receiveFromPin ${size(8)}`,
    { frame: [FE, 0] },
    frames('0'.repeat(25)),
  );
  rule(
    'Receiving Frames with 9 Data Bits: RXB8 is buffered with its frame',
    `receiveFromPin ${size(8)} ${NINE_BITS}`,
    { first: [0, 0x1b4], second: [0, 0x001] },
    frames('0 00101101 1 1  0 10000000 0 1'),
  );
  rule(
    'Frame Formats: the receiver ignores a second stop bit',
    `receiveFromPin ${size(8) | TWO_STOPS}`,
    { first: [0, 0xb4], second: [0, 0x01] },
    frames('0 00101101 1  0 10000000 1'),
  );
  rule(
    'Multi-processor Communication Mode: only address frames are received',
    `receiveFromPin ${size(8)} ${NINE_BITS} ${MPCM}`,
    { address: [0, 0x1b4] },
    frames('0 10000000 0 1  0 00101101 1 1  0 01000000 0 1'),
  );
  rule(
    'Asynchronous Clock Recovery: a spike is no start bit',
    `receiveFromPin ${size(8)}`,
    {},
    frames('0', BIT_MS / 4),
  );
  rule(
    'Asynchronous Data Recovery: only the middle of a bit counts',
    `receiveFromPin ${size(5)}`,
    { frame: [0, 0x05] },
    frames('00000 01110 10001 01110 10001 10001 11111', BIT_MS / 5),
  );
  rule(
    'Asynchronous Operational Range: a sender that is 3% slow is understood',
    `receiveFromPin ${size(8)}`,
    { frame: [0, 0x55] },
    frames('0 10101010 1', BIT_MS * 1.03),
  );

  for (const polarity of [0, UCPOL]) {
    const edge = polarity ? 'falling' : 'rising';
    rule(
      `Synchronous Clock Operation: a master with UCPOL ${polarity} changes TxD on the ${edge} edge`,
      `synchronousMaster ${SYNCHRONOUS | size(8) | polarity}`,
      { period: near(BIT_CYCLES, 12), clockAfterChange: 1 - polarity },
    );
  }
  rule(
    'External Clock: a synchronous slave sends and receives by XCK',
    `synchronousSlave ${SYNCHRONOUS | size(8)} 0 0 0xb4`,
    { frame: [0, 0x6d] },
    {
      ...onRxd(async ({ board, rig }) => {
        const [rxd, txd, xck] = [board.pin(0), board.pin(1), board.pin(4)];
        let sent = '';
        for (const level of levels('11 0 10110110 1 111')) {
          await xck.drive(true);
          await rxd.drive(level);
          await rig.sleep(BIT_MS / 2);
          sent += Number(txd.value);
          await xck.drive(false);
          await rig.sleep(BIT_MS / 2);
        }
        expect(sent).to.match(/^1*0001011011+$/);
      }),
      // A Mega's XCK0 reaches no header.
      only: 'ATmega328P',
    },
  );
});

describe('USART in SPI Mode', () => {
  for (const mode of [0, 1, 2, 3]) {
    rule(
      `SPI Data Modes and Timing: mode ${mode} idles ${mode >= 2 ? 'high' : 'low'} and shifts on the ${mode % 2 ? 'leading' : 'trailing'} edge`,
      `spiMaster ${MASTER_SPI | (mode >> 1) | ((mode % 2) << 1)}`,
      {
        idle: mode >> 1,
        afterLeadingEdges: 0xb4,
        afterSevenTrailingEdges: mode % 2 ? 0x5a : 0x34,
      },
    );
  }
  rule('Frame Formats: UDORD sends the lowest bit first', `spiMaster ${MASTER_SPI | 0x04}`, {
    idle: 0,
    afterLeadingEdges: 0x2d,
    afterSevenTrailingEdges: 0x2d,
  });
  rule('Data Transfer: each byte that is sent clocks one in', `spiMasterReceives ${MASTER_SPI}`, {
    bits: between(7, 9),
    idleLine: 0xff,
  });
});
