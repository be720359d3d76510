// What lockstep costs, on Linux. A figure that misses its target fails.
// In benchmarks/lockstep: node ../../bin/boardrig.js test --lockstep
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { loadavg } from 'node:os';
import { expect, scenario, type Rig } from 'boardrig';

const ROUNDS = 9;
const BARE = '../../.boardrig/lockstep-benchmark/bare';

/** Milliseconds for each millisecond of rig time. The processor's are those of the harness and the emulator. */
type Cost = Record<'wall' | 'processor', number>;

const output = (program: string, ...args: string[]) => execFileSync(program, args, { encoding: 'utf8' }).trim();
const median = (figures: number[]) => figures.toSorted((a, b) => a - b)[figures.length >> 1];

type Defines = Record<'SLEEPS' | 'PWM', number>;

function idlers(count: number, defines: Defines) {
  const names = Array.from({ length: count }, (_, index) => `board${index}`);
  const boards = names.map((mount) => [mount, { firmware: 'idler', defines, mount }]);
  return { boards: Object.fromEntries(boards), timeout: 1e6 };
}

async function costOf(rig: Rig, ms: number): Promise<Cost> {
  const emulator = output('pgrep', '-P', String(process.pid), 'runner');
  const read = (): Cost => {
    const { user, system } = process.cpuUsage();
    const emulating = parseInt(readFileSync(`/proc/${emulator}/schedstat`, 'utf8')) / 1e6;
    return { wall: performance.now(), processor: emulating + (user + system) / 1000 };
  };
  const before = read();
  await rig.sleep(ms);
  const after = read();
  return { wall: (after.wall - before.wall) / ms, processor: (after.processor - before.processor) / ms };
}

function bareCost(flashFile: string, ms: number): Cost {
  const [wall, processor] = output(BARE, flashFile, String(ms)).split('\n').at(-1)!.split(' ').map(Number);
  return { wall: wall / ms, processor: processor / ms };
}

async function rounds<T>(measure: () => Promise<T>): Promise<T[]> {
  const all: T[] = [];
  while (all.length < ROUNDS) all.push(await measure());
  return all;
}

function show<T>(what: string, all: T[], figure: (round: T, by: keyof Cost) => number): Cost {
  const [wall, processor] = (['wall', 'processor'] as const).map((by) => median(all.map((each) => figure(each, by))));
  console.log(`    ${what}: ${wall.toFixed(2)} by the wall, ${processor.toFixed(2)} by processor time`);
  return { wall, processor };
}

function flashFileFor(defines: Defines): string {
  const flags = Object.entries(defines).flatMap(([name, value]) => ['--define', `${name}=${value}`]);
  return JSON.parse(output(process.execPath, '../../bin/boardrig.js', 'build', 'idler', ...flags, '--json')).flashFile;
}

before(() => {
  if (!process.argv.includes('--lockstep')) throw new Error('run this with --lockstep');
  output('cc', '-O2', 'bare.c', '-lsimavr', '-o', BARE);
});
after(() => console.log(`    load average: ${loadavg()[0]}`));

const KINDS = {
  busy: { defines: { SLEEPS: 0, PWM: 0 }, ms: 1000, least: { shareOfBare: 1, timesRealTime: 0 }, counts: [32] },
  sleeping: { defines: { SLEEPS: 1, PWM: 0 }, ms: 5000, least: { shareOfBare: 0, timesRealTime: 150 }, counts: [32] },
  'six PWM pins': {
    defines: { SLEEPS: 0, PWM: 1 },
    ms: 1000,
    least: { shareOfBare: 0.7, timesRealTime: 0 },
    counts: [],
  },
};

for (const [kind, { defines, ms, least, counts }] of Object.entries(KINDS)) {
  describe(kind, () => {
    let alone: number;

    scenario('one board', idlers(1, defines), async ({ rig }) => {
      const flashFile = flashFileFor(defines);
      // In turns, so that a busy spell on the machine strikes both.
      const pairs = await rounds(async () => ({ bare: bareCost(flashFile, ms), ours: await costOf(rig, ms) }));
      const share = show("share of a bare loop's speed", pairs, ({ bare, ours }, by) => bare[by] / ours[by]);
      const speed = show('times real time', pairs, ({ ours }, by) => 1 / ours[by]);
      alone = 1 / speed.processor;
      expect(share.wall, "share of a bare loop's speed").to.be.at.least(least.shareOfBare);
      expect(speed.wall, 'times real time').to.be.at.least(least.timesRealTime);
    });

    for (const count of counts) {
      scenario(`${count} boards`, idlers(count, defines), async ({ rig }) => {
        const all = await rounds(() => costOf(rig, ms));
        const { processor } = show("cost over one board's processor time", all, (cost, by) => cost[by] / alone);
        expect(processor, 'cost over that of one board').to.be.at.most(count);
      });
    }
  });
}
