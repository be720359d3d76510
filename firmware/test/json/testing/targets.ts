import { execa } from 'execa';
import { LineProcess } from '../../../../harness/base/line-process.js';
import { Emulator } from '../../../../harness/boards/simavr/emulator.js';
import { buildRunner } from '../../../../harness/boards/simavr/build-runner.js';
import { avr, compile, HOST, scratch, SOURCES, testPath } from './build.js';
import { Driver } from './driver.js';

const DRIVER = [testPath('testing', 'driver.c'), testPath('testing', 'platform.c'), ...SOURCES];
const SLICE_CYCLES = 20_000;
const HUNG_CYCLES = 200_000_000;

const programs = new Map();

/** Each target is built once for all test files of a process, when it is first needed. */
function programFor({ name, flags, mcu }) {
  if (!programs.has(name)) programs.set(name, compile(name, [...(mcu ? avr(mcu) : HOST), ...flags, ...DRIVER]));
  return programs.get(name);
}

async function startOnHost(target) {
  const program = new LineProcess(target.name, await programFor(target), []);
  return {
    exchange: async (request) => (await program.ask(`${request.toString('hex')}\n`))[0],
    stop: () => program.stop(),
  };
}

let runner;

async function startOnAvr(target) {
  const { name, mcu } = target;
  const flashFile = scratch(`${name}.bin`);
  await execa('avr-objcopy', ['-O', 'binary', await programFor(target), flashFile]);
  runner ??= buildRunner(scratch('cache'));
  const chip = new Emulator(await runner, { mcu, clockHz: 16e6, volts: 5, uart: 0, baud: 1e6, flashFile }, name);
  await chip.runTo(100_000);

  const exchange = async (request) => {
    chip.write(request);
    let reply = '';
    for (const deadline = chip.cycle + HUNG_CYCLES; !reply.endsWith('\n');) {
      if (chip.cycle > deadline) throw new Error(`${name} hung on ${request.toString('hex')}`);
      for (const event of await chip.runTo(chip.cycle + SLICE_CYCLES)) {
        if (event.type === 'tx') reply += String.fromCharCode(event.byte);
        else if (event.type !== 'pin' && event.type !== 'level')
          throw new Error(`${name} had a ${event.type} on ${request.toString('hex')}`);
      }
    }
    return reply;
  };
  return { exchange, stop: () => chip.stop() };
}

const TARGETS = [
  { name: 'the host', wide: true, flags: [] },
  { name: 'the host with narrow offsets', flags: ['-DBL_JSON_WIDE=0'] },
  { name: 'an AVR', mcu: 'atmega328p', flags: [] },
  { name: 'an AVR with the portable path', mcu: 'atmega328p', flags: ['-DBL_JSON_PORTABLE'] },
  { name: 'an AVR with wide offsets and LTO', mcu: 'atmega2560', wide: true, flags: ['-DBL_JSON_WIDE=1', '-flto'] },
];

/** Declares the same tests for each build of the library. */
export function onEveryTarget(subject, declareTests) {
  for (const target of TARGETS) {
    describe(`${subject} on ${target.name}`, () => {
      const { mcu, wide = false } = target;
      let running;
      before(async () => (running = await (mcu ? startOnAvr : startOnHost)(target)));
      after(() => running?.stop());
      declareTests(new Driver((request) => running.exchange(request)), {
        wide,
        emulated: Boolean(mcu),
        /** Settings for fast-check. Each target has a seed of its own, so together they see more cases. */
        runs: { seed: TARGETS.indexOf(target), numRuns: mcu ? 60 : 1000 },
      });
    });
  }
}
