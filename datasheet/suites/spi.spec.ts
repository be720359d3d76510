import { expect } from 'boardrig';
import { between, intervals, repeated, rulesOf, type RuleContext, type Options } from './rules.js';

const rule = rulesOf('spi');

const [DORD, SPIF, WCOL] = [0x20, 0x80, 0x40];
const byteAt = (divisor: number) => between(7.5 * divisor, 9 * divisor + 16);

/** Clocks the top `bits` of a byte into the chip, and gives what came back. */
async function clock({ board, settle }: RuleContext, mode: number, byte: number, bits = 8) {
  const [idle, late] = [mode >= 2, mode % 2 === 1];
  const edge = async (level: boolean) => {
    await board.pin('SCK').drive(level);
    await settle();
  };
  let answer = 0;
  for (let i = 0; i < bits; i++) {
    if (late) await edge(!idle);
    await board.pin('MOSI').drive(((byte << i) & 0x80) !== 0);
    await settle();
    answer = (answer << 1) | Number(board.pin('MISO').value);
    await edge(late ? idle : !idle);
    if (!late) await edge(idle);
  }
  return answer;
}

async function select({ board, settle }: RuleContext, selected: boolean) {
  await board.pin('SS').drive(!selected);
  await settle();
}

const asMaster = (mode: number, play: (context: RuleContext) => Promise<unknown>): Options => ({
  needs: ['pins'],
  async before(context) {
    await context.board.pin('SCK').drive(mode >= 2);
    await select(context, false);
  },
  async during(context) {
    await play(context);
    await context.proceed();
  },
});

describe('SPI – Serial Peripheral Interface', () => {
  rule('SPCR: a byte takes eight periods of the selected rate', 'rates', {
    cycles: [4, 16, 64, 128, 2, 8, 32, 64].map(byteAt),
  });
  for (const mode of [0, 1, 2, 3]) {
    rule(
      `Data Modes: a master in mode ${mode} idles ${mode >= 2 ? 'high' : 'low'} and shifts on the ${mode % 2 ? 'leading' : 'trailing'} edge`,
      `shift ${mode << 2} 0xb4`,
      {
        idle: mode >> 1,
        afterLeadingEdges: 0xb4,
        afterSevenTrailingEdges: mode % 2 ? 0x5a : 0x34,
      },
    );
  }
  rule('SPCR: DORD sends the lowest bit first', `shift ${DORD} 0xb4`, {
    idle: 0,
    afterLeadingEdges: 0x2d,
    afterSevenTrailingEdges: 0x2d,
  });
  rule(
    'Data Modes: SCK and MOSI can be seen from outside',
    'sendOnCue 0x4d',
    {},
    {
      needs: ['pins'],
      emulatorOnly: true,
      async during(context) {
        const [sck, mosi] = context.chip === 'ATmega2560' ? ['52', '51'] : ['13', '11'];
        const start = context.rig.now();
        await context.proceed();
        expect(intervals(context, sck, start), 'SCK').to.deep.equal(repeated(4, 15));
        expect(intervals(context, mosi, start).slice(0, 4), 'MOSI').to.deep.equal([8, 16, 16, 8]);
      },
    },
  );
  rule('Overview: a master receives the level of MISO', 'receivePullUp', { SPDR: 0xff });
  rule(
    "Overview: a master's MISO is an input whatever DDR says",
    'misoIsInput',
    { SPDR: 0 },
    { needs: ['pins'], before: ({ board }) => board.pin('MISO').drive(false) },
  );
  rule('SPSR: a write during a transfer sets WCOL and is dropped', 'collision', {
    cycles: byteAt(128),
    MOSI: 0,
    during: WCOL,
    afterReading: 0,
  });
  rule('SPSR: SPIF clears on reading SPSR and then SPDR', 'clearFlag', {
    afterSpdrAlone: SPIF,
    afterSpsrAlone: SPIF,
    afterBoth: 0,
  });
  rule('SPSR: SPIF interrupts once SPIE is set, and the handler clears it', 'interrupt', { calls: 1, SPSR: 0 });
  rule('SPCR: nothing is sent without SPE', 'disabled', { SPSR: 0 });
  rule('SS Pin Functionality: as an output SS does not affect a master', 'selectAsOutput', { MSTR: 1, SPSR: 0 });
  rule(
    'SS Pin Functionality: a low input on SS turns a master into a slave',
    'selectAsInput',
    { masterBefore: 1, masterAfter: 0, SPIF: 1 },
    asMaster(0, (context) => select(context, true)),
  );

  for (const mode of [0, 1, 2, 3]) {
    rule(
      `Data Modes: a slave in mode ${mode} exchanges a byte`,
      `slave ${mode << 2} 0xb4`,
      { received: 0x6d },
      asMaster(mode, async (context) => {
        await select(context, true);
        expect(await clock(context, mode, 0x6d)).to.equal(0xb4);
      }),
    );
  }
  rule(
    'SPCR: DORD holds for a slave too',
    `slave ${DORD} 0xb4`,
    { received: 0xb6 },
    asMaster(0, async (context) => {
      await select(context, true);
      expect(await clock(context, 0, 0x6d)).to.equal(0x2d);
    }),
  );
  rule(
    'SS Pin Functionality: a slave that is not selected receives nothing and leaves MISO alone',
    'slave 0 0',
    { received: -1 },
    asMaster(0, async (context) => {
      await context.board.pin('MISO').drive(true);
      expect(await clock(context, 0, 0x6d)).to.equal(0xff);
    }),
  );
  rule(
    'SS Pin Functionality: raising SS drops the bits of an unfinished byte',
    'slave 0 0',
    { received: 0x6d },
    asMaster(0, async (context) => {
      await select(context, true);
      await clock(context, 0, 0xff, 3);
      await select(context, false);
      await select(context, true);
      await clock(context, 0, 0x6d);
    }),
  );
  rule(
    'Overview: a received byte can be read until the next is complete',
    'slave 0 0',
    { received: 0x6d },
    asMaster(0, async (context) => {
      await select(context, true);
      await clock(context, 0, 0x6d);
      await clock(context, 0, 0xff, 7);
    }),
  );
});
