import { expect } from 'chai';
import { execa } from 'execa';
import { readdirSync, readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../base/package.js';
import { folderWith } from '../config/testing/scratch.js';
import { boardrig, checkScenarios, env, junitOf, projectWithSuite } from './testing/suites.js';

function tracesOf(folder) {
  const traces = join(folder, '.boardrig/out/traces');
  return Object.fromEntries(readdirSync(traces).map((name) => [name, readFileSync(join(traces, name), 'utf8')]));
}

describe('lockstep', () => {
  describe('in two copies of a project', () => {
    const files = {
      'firmware/napper/napper.ino': `#include <Buslet.h>
        #include <avr/sleep.h>
        BL_STATE(woke, "woke", int32);
        void setup() { Serial.begin(115200); bl_begin(Serial); }
        void loop() { static uint8_t naps; bl_poll(); if (++naps % 37 == 0) bl_update(woke, micros()); sleep_mode(); }`,
      'suites/a.spec.ts': `import { readFileSync } from 'node:fs';
        import { Method, scenario } from 'boardrig';
        scenario('naps', { boards: { napper: 'napper' } }, ({ rig }) => rig.sleep(400));
        scenario('fails', { boards: { napper: 'napper' }, peers: ['app'] }, async ({ peers: { app } }) => {
          await app.add(new Method('m').on('call', () => readFileSync(new URL('absent', import.meta.url), 'utf8')));
          await app.call('m', []).catch(() => readFileSync(new URL('gone', import.meta.url)));
        });`,
    };
    let first;
    const run = async (folder, ...args) => {
      const { stdout, stderr } = await boardrig(folder, ['test', ...args]);
      expect(stdout, stderr).to.include('1 passing').and.include('1 failing');
      return tracesOf(folder);
    };
    before(() => (first = folderWith(files)));

    it('writes the same traces, though their folders and file times differ', async () => {
      const other = folderWith(Object.fromEntries(Object.entries(files).map(([name, text]) => [`a é/${name}`, text])));
      utimesSync(join(other, 'a é/firmware/napper/napper.ino'), 1, 1);
      const traces = await run(first, '--lockstep', '--seed', '5');
      expect(await run(join(other, 'a é'), '--lockstep', '--seed', '5')).to.deep.equal(traces);
      const fails = traces['fails.jsonl'];
      expect(JSON.parse(fails.split('\n')[0])).to.include({ mode: 'lockstep', seed: 5 });
      expect(fails).to.include('suites/absent').and.include('suites/a.spec.ts:').and.include('suites/gone');
      expect(fails)
        .to.include('whereabouts')
        .and.not.match(/node:|(at|open) '?(file:)?\//);
    });

    it('times a sleeping board to the cycle as paced steps do', async () => {
      const [paced, lockstep] = [await run(first), await run(first, '--lockstep')];
      expect(paced['naps.jsonl'].match(/"change"|\\"change\\"/g)).to.have.length.above(8);
      expect(lockstep['naps.jsonl'].replace('"lockstep"', '"paced"')).to.equal(paced['naps.jsonl']);
    });
  });

  for (const on of ['emulator', 'native']) {
    it(`changes no result on the ${on} target`, async () => {
      const folder =
        projectWithSuite(`scenario('a', { boards: { lamp: 'lamp' }, peers: ['app'] }, async ({ boards: { lamp }, peers: { app }, rig }) => {
        await rig.sleep(30.5);
        await app.call('flash', [40]);
        await app.call('flash', [60], { timeout: 0.03 }).catch(() => lamp.pin(2).drive(true));
        await app.set('brightness', 255);
        await expect(lamp.pin(9)).to.become(true);
        await lamp.reset();
        await expect(app.watch('on')).to.stay(false, { for: 20 });
      });`);
      const trace = async (...args) => {
        const { exitCode, stdout } = await boardrig(folder, ['test', '--on', on, '--seed', '2', ...args]);
        expect(exitCode, stdout).to.equal(0);
        return tracesOf(folder)['a.jsonl'].split('\n').slice(1);
      };
      expect(await trace('--lockstep')).to.deep.equal(await trace());
    });
  }

  it('changes no result with several boards, and tells where each was when a scenario failed', async () => {
    const folder =
      projectWithSuite(`const boards = { a: 'lamp', b: { firmware: 'lamp', mount: 'b' }, c: { firmware: 'lamp', mount: 'c', device: 'mega2560' } };
      scenario('a', { boards, peers: ['app'] }, async ({ boards: { a, b, c }, peers: { app }, rig }) => {
        await rig.sleep(150.5);
        await app.call('flash', [40]);
        await b.pin(2).drive(true);
        await rig.sleep(90);
        await c.reset();
        await app.call('flash', [130]);
        throw new Error('while b and c are busy');
      });`);
    const trace = async (...args) => {
      const { stdout } = await boardrig(folder, ['test', '--seed', '2', ...args]);
      expect(stdout).to.include('while b and c are busy');
      return tracesOf(folder)['a.jsonl'].split('\n').slice(1);
    };
    const paced = await trace();
    expect(paced.filter((line) => line.includes('"whereabouts"'))).to.have.length(3);
    expect(await trace('--lockstep')).to.deep.equal(paced);
  });

  it('finds a race between boards with --repeat, and prints a command that repeats it to the byte', async () => {
    const folder = projectWithSuite(`describe("it's (a)", () => {
      scenario.only('race', { boards: { a: 'lamp', b: { firmware: 'lamp', mount: 'b' } } }, ({ rig }) => {
        expect(rig.trace.ofType('ready')[0].board).to.equal('a');
      });
      scenario('left out', {}, () => {});
    });`);
    expect((await boardrig(folder, ['test', '--lockstep'])).exitCode).to.equal(0);
    const { stdout, exitCode } = await boardrig(folder, ['test', '--lockstep', '--repeat', '6', '--seed', '10']);
    const [passes, failures] = ['passing', 'failing'].map((word) => Number(stdout.match(`(\\d+) ${word}`)[1]));
    expect([exitCode, passes + failures, passes > 0]).to.deep.equal([1, 6, true]);
    expect(junitOf(folder)).to.include('name="race (seed 15)"');

    const [, seed] = /1\) race \(seed (\d+)\)/.exec(stdout);
    const failed = tracesOf(folder)[`it-s-a-race-seed-${seed}.jsonl`];
    const [, command] = /To repeat the first failure:\n +npx boardrig (.*)/.exec(stdout);
    const shell = ['-c', `"$0" "$1" ${command}`, process.execPath, packagePath('bin', 'boardrig.js')];
    expect((await execa('sh', shell, { cwd: folder, env, reject: false })).exitCode).to.equal(1);
    expect(Object.values(tracesOf(folder))).to.deep.equal([failed]);
  });

  it('leaves a scenario that needs ports pending, and is refused on attached boards', async () => {
    const folder = projectWithSuite(`scenario('out', { needs: ['ports'] }, () => {});`);
    expect((await boardrig(folder, ['test', '--lockstep'])).stdout).to.include("pending: it needs the daemon's ports");
    const { exitCode, stderr } = await boardrig(folder, ['test', '--lockstep', '--on', 'boards']);
    expect([exitCode, stderr.split(':')[0]]).to.deep.equal([2, '--lockstep does not work with --on boards']);
  });

  describe('and the world outside', () => {
    checkScenarios(
      {
        'holds time still for a file and an import': {
          options: { boards: { lamp: 'lamp' } },
          body: `const start = rig.now();
            await (await import('node:fs/promises')).readFile('boardrig.jsonc');
            await import(${JSON.stringify(import.meta.resolve('commander'))});
            expect(rig.now() - start).to.be.at.most(1);`,
        },
        'tells what two boards do at one instant in their order': {
          options: { boards: { a: { firmware: 'lamp', mount: 'a' }, b: { firmware: 'lamp', mount: 'b' } } },
          body: `await Promise.all([b.reset(), a.reset()]);
            const resets = rig.trace.ofType('reset');
            expect(resets.map(({ board }) => board)).to.deep.equal(['a', 'b']);
            expect(resets[0].time).to.equal(resets[1].time);`,
        },
        'does not wait for the wall': { options: { timeout: 4e6 }, body: 'await rig.sleep(3.6e6);' },
        'says that it does not wait for a timer': {
          options: { timeout: 100 },
          body: 'await new Promise((resolve) => setTimeout(resolve, 1e6));',
          fails: /In lockstep, rig time does not wait for a timer/,
        },
        'says why the daemon has no port': {
          options: {},
          body: 'rig.daemon.url;',
          fails: /there is no rig\.daemon\.url in lockstep.*needs: \['ports'\]/,
        },
      },
      { exitCode: 2 },
    );
  });
});
