import { expect } from 'chai';
import { boardrig, checkScenarios, projectWithSuite } from '../testing/suites.js';

const METER = { boards: { a: 'pulse-meter' } };
const TWO_METERS = { boards: { a: 'pulse-meter', b: 'pulse-meter' } };
const MEGA = { boards: { a: { firmware: 'external-memory', device: 'mega2560' } } };
// micros() counts in fours, and the tick of Timer 0 can hold the sketch up.
const measures = (board, microseconds) =>
  `expect(Number((await expect(${board}.console).to.print(/(\\d+)\\r/))[1])).to.be.closeTo(${microseconds}, 12);`;
const edgesOf = (pin) => `rig.trace.ofType('pin').filter(({ pin }) => pin === '${pin}')`;

const PULSES = {
  'a pulse lasts as long as the sleep between its drives': {
    options: METER,
    body: `await a.pin(7).drive(true); await rig.sleep(0.58); await a.pin(7).drive(false); ${measures('a', 580)}`,
  },
  'a drive takes no time, and the pin shows it at once': {
    options: METER,
    body: `await rig.sleep(0.3); const start = rig.now();
      await a.pin(7).drive(true); await a.pin(8).drive(true);
      expect([rig.now() - start, a.pin(7).value, a.pin(8).value]).to.eql([0, true, true]);`,
  },
  'a level that is awaited and then replaced at once lasts a millisecond': {
    options: METER,
    body: `await a.pin(7).drive(true); await a.pin(7).drive(false); ${measures('a', 1000)}`,
  },
};

for (const [mode, settings] of Object.entries({ paced: { lockstep: false }, 'in lockstep': {} })) {
  describe(`emulated pins, ${mode}:`, () => {
    checkScenarios(
      {
        ...PULSES,
        'an answer to an edge comes at its own time': {
          options: METER,
          body: `a.write('p'); await expect(a.pin(6)).to.become(true);
            await rig.sleep(0.25); await a.pin(7).drive(true); ${measures('a', 250)}`,
        },
        'and so does an answer to a line': {
          options: METER,
          body: `a.write('g'); await expect(a.console).to.print('go');
            await rig.sleep(0.25); await a.pin(7).drive(true); ${measures('a', 250)}`,
        },
        "one board's edge is answered in time on another, while both are awaited": {
          options: TWO_METERS,
          body: `b.write('p'); await rig.sleep(0.4); a.write('p');
            await Promise.all([
              expect(b.pin(6)).to.become(true),
              expect(a.pin(6)).to.become(true).then(() => b.pin(7).drive(true)),
            ]); ${measures('b', 400)}`,
        },
      },
      { exitCode: 0, ...settings },
    );
  });
}

describe('emulated pins, with the latency of a seed:', () =>
  checkScenarios(PULSES, { exitCode: 0, args: ['--seed', '4'] }));

describe('the pins of serial peripherals:', () => {
  checkScenarios({
    'SCK does not stay low while the SPI sends': {
      options: { boards: { a: 'spi-stream' } },
      body: `await expect(a.pin('SCK')).to.stay(false, { for: 50 });`,
      fails: /pin 13 of a to stay false/,
    },
    'the trace says when it leaves their edges out, and has them again once the pin is asked for': {
      options: { boards: { a: 'spi-stream' } },
      body: `await rig.sleep(50);
        expect(${edgesOf(13)}).to.have.length(20000);
        expect(rig.trace.ofType('warning').map(({ text }) => text).join()).to.include('20000 edges on pin 13');
        a.pin(13); await rig.sleep(1);
        expect(${edgesOf(13)}).to.have.length.above(24000);`,
    },
    "the console's own pins have their levels, and their frames are traced once they are asked for": {
      options: METER,
      body: `a.write('g'); await expect(a.console).to.print('go');
        expect(${edgesOf(1)}).to.be.empty;
        expect([a.pin(0).value, a.pin(1).value]).to.eql([true, true]);
        await a.pin(7).drive(true);
        await expect(a.pin(1)).to.become(false, { within: 1 });`,
    },
  });
});

describe('an assertion on a pin whose level is not modelled', () => {
  const fails = /^UsageError: the emulator does not model the level of pin 22 of a while the external memory/;
  checkScenarios(
    {
      'is an error': {
        options: MEGA,
        body: 'await rig.sleep(60); await expect(a.pin(22)).to.stay(false, { for: 5 });',
        fails,
      },
      'also if it was already waiting': {
        options: MEGA,
        body: 'await expect(a.pin(22)).not.to.become(true, { within: 99 });',
        fails,
      },
      'and so is reading its value': { options: MEGA, body: 'await rig.sleep(60); a.pin(22).value;', fails },
      'but not on another pin, or after a reset': {
        options: MEGA,
        body: `await expect(a.pin(13)).to.stay(false, { for: 60 }); await a.reset();
          await expect(a.pin(22)).to.stay(false, { for: 5 });`,
      },
    },
    { exitCode: 2 },
  );
});

describe('a use of what is not modelled', () => {
  for (const args of [[], ['--jobs', '2']]) {
    it(`is in the trace, and once in the summary of boardrig test ${args.join(' ')}`, async () => {
      const folder =
        projectWithSuite(`for (const title of ['one', 'two']) scenario(title, ${JSON.stringify(MEGA)}, async ({ rig }) => {
        await rig.sleep(60);
        expect(rig.trace.ofType('warning')).to.have.length(1).and.have.nested.property('0.kind', 'unmodelled');
      });`);
      const { stdout, exitCode } = await boardrig(folder, ['test', '--lockstep', ...args]);
      expect(exitCode, stdout).to.equal(0);
      const lines = stdout.match(
        /external-memory on mega2560 set SRE in XMCRA.*\(in setup at \S*external-memory\.ino:4\)/g,
      );
      expect(lines, stdout).to.have.length(1);
    });
  }
});
