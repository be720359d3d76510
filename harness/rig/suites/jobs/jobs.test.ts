import { expect } from 'chai';
import { execa } from 'execa';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadOf, reset, sideBySide } from '../../../boards/serial/testing/pools.js';
import { boardrig, projectWithSuite } from '../../testing/suites.js';

/** `meet(a, b)` returns once another process has called `meet(b, a)`. */
const MEET = `import { existsSync, watch, writeFileSync } from 'node:fs';
  const meet = (me, other) => new Promise((met) => {
    const look = () => existsSync(other) && (watcher.close(), met());
    const watcher = watch('.', look);
    writeFileSync(me, '');
    look();
  });`;

async function run(folder, ...args) {
  const ended = await boardrig(folder, ['test', '--lockstep', ...args]);
  const read = (name) => readFileSync(join(folder, '.boardrig/out', name), 'utf8');
  const { results } = JSON.parse(read('results.json'));
  const outcomes = results.map(({ title, outcome, error }) => `${title}: ${error?.message ?? outcome}`);
  return { ...ended, read, results, outcomes };
}

describe('--jobs', function () {
  this.timeout(300_000);

  it('reports just what one process would', async () => {
    const folder = projectWithSuite(
      `let tries = 0;
      before(() => { globalThis.prepared = true; });
      describe('lamp', () => {
        let steps = 0;
        beforeEach(() => { steps++; });
        scenario('lights', { boards: { lamp: 'lamp' }, peers: ['app'] }, ({ peers }) => peers.app.set('brightness', 1));
        describe('inner', () => it('follows', () => { console.log('said'); expect([steps, prepared]).to.eql([3, true]); }));
      });
      describe('odd', () => {
        it('flaky', () => { expect(++tries).to.equal(2); });
        it('differs', () => { expect({ a: 1 }).to.eql({ a: 2 }); });
        it('throws later', (done) => { setImmediate(() => { throw new Error('stray'); }); });
        it('excused', () => { throw new Error('known'); });
        it('skips', function () { this.skip(); });
      });
      describe('hooked', () => { before(() => { throw new Error('no'); }); it('is left out', () => {}); });
      scenario('unknown', { boards: { a: 'nothing' } }, () => {});`,
      {},
      { quarantine: ['odd excused'] },
    );
    const flags = ['--repeat', '2', '--retries', '1', '--coverage'];
    const told = async (...more) => {
      const { stdout, exitCode, outcomes, read } = await run(folder, ...flags, ...more);
      return { stdout: stdout.replace(/ \([\d.]+ ?m?s\)|\n +at .*/g, ''), exitCode, outcomes, lcov: read('lcov.info') };
    };
    const alone = await told();
    expect(alone.outcomes).to.have.length(11).and.include('throws later: stray').and.include('follows: passed');
    expect(alone.lcov).to.match(/^DA:\d+,2$/m);
    expect(await told('--jobs', '2')).to.deep.equal(alone);
  });

  it('runs groups side by side, keeps their order and their traces, and heeds .only', async () => {
    const folder = projectWithSuite(`${MEET}
      describe.only('a', function () { this.timeout(0); before(() => meet('a', 'b')); scenario('x', {}, () => {}); after(() => meet('c', 'd')); });
      describe.only('A', function () { this.timeout(0); before(() => meet('b', 'a')); scenario('x', {}, () => {}); after(() => meet('d', 'c')); });
      it('is left out', () => {});`);
    const { stdout, exitCode } = await run(folder, '--jobs', '3', '--reporter', 'json');
    expect(JSON.parse(stdout).passes.map(({ fullTitle }) => fullTitle)).to.deep.equal(['a x', 'A x']);
    expect(readdirSync(join(folder, '.boardrig/out/traces'))).to.have.members(['a-x.jsonl', 'a-x-2.jsonl']);
    expect(exitCode).to.equal(0);
  });

  it('fails the tests of a worker that dies, and runs the other groups', async () => {
    const folder = projectWithSuite(`
      describe('a', () => { it('first', () => {}); it('quits', () => process.exit(0)); it('last', () => {}); });
      describe('b', () => it('is killed', () => process.kill(process.pid, 'SIGKILL')));
      describe('c', () => it('goes on', () => {}));`);
    const { outcomes, exitCode } = await run(folder, '--jobs', '2');
    expect(outcomes).to.deep.equal([
      'first: passed',
      'quits: its worker process exited with code 0',
      'last: not run: its worker process exited with code 0 earlier in the same group',
      'is killed: its worker process was killed by SIGKILL',
      'goes on: passed',
    ]);
    expect(exitCode).to.equal(3);
  });

  it('starts no further group after a failure with --bail', async () => {
    const folder = projectWithSuite(`${MEET}
      describe('a', function () { this.timeout(0); it('fails', async () => { await meet('a', 'b'); throw new Error('no'); }); });
      describe('b', function () { this.timeout(0); it('ends', async () => { await meet('b', 'a'); await meet('e', 'f'); }); });
      describe('c', () => it('is left out', () => {}));
      after(() => writeFileSync('f', ''));`);
    const { outcomes, exitCode } = await run(folder, '--jobs', '2', '--bail');
    expect([outcomes, exitCode]).to.deep.equal([['fails: no', 'ends: passed'], 1]);
  });

  it("tells once of a root hook's failure", async () => {
    const folder = projectWithSuite(`it('a', () => {}); it('b', () => {}); after(() => { throw new Error('no'); });`);
    const { results, exitCode } = await run(folder, '--jobs', '2');
    expect([results.map(({ outcome }) => outcome), exitCode]).to.deep.equal([['passed', 'passed', 'failed'], 1]);
  });

  it('refuses files whose tests differ from one process to the next', async () => {
    const { exitCode, stderr } = await boardrig(projectWithSuite('it(`${process.pid}`, () => {});'), [
      'test',
      '--jobs=2',
    ]);
    expect([exitCode, stderr.includes('the same tests')]).to.deep.equal([2, true]);
  });

  describe('on attached boards', () => {
    sideBySide({
      async 'gives each worker a board of the pool, and tells of their budgets'(plug) {
        const [{ image }, ...pool] = await Promise.all([loadOf('counter'), plug('counter'), plug('counter')]);
        const boards = pool.map(({ path }, index) => ({ id: `b${index}`, device: 'nano-old', port: path, reset }));
        const folder = projectWithSuite(
          `${MEET} for (const [me, other] of ['ab', 'ba'])
            scenario(me, { boards: { a: './built' }, timeout: 200_000 }, () => meet(me, other));`,
          {
            'boards.jsonc': JSON.stringify({ boards }),
            'built/firmware.jsonc': JSON.stringify({ image: image.hex, budget: { flash: 30_000 } }),
          },
        );
        const flags = ['--on', 'boards', '--device', 'nano-old', '--jobs', '2'];
        const { exitCode, stdout, stderr } = await boardrig(folder, ['test', ...flags]);
        expect(exitCode, stdout + stderr).to.equal(0);
        expect(stdout).to.match(/2 passing[^]*built on nano-old +flash +\d+ of +30000/);
      },
    });
  });

  for (const signal of ['SIGINT', 'SIGKILL'] as const) {
    it(`leaves no process after ${signal}, though a test never yields`, async () => {
      const folder = projectWithSuite(`scenario('a', {}, () => { console.log('started'); for (;;); });`);
      const harness = boardrig(folder, ['test', '--jobs', '2', '--reporter', 'json'], { detached: true });
      await once(harness.stdout, 'data');
      const group = ['--pgroup', String(harness.pid)];
      expect((await execa('pgrep', group)).stdout.split('\n').length).to.be.at.least(2);
      harness.kill(signal);
      expect((await harness).signal).to.equal(signal);
      await execa('pidwait', group, { reject: false });
      expect((await execa('pgrep', [...group, '--runstates', 'R,S,D'], { reject: false })).stdout).to.equal('');
    });
  }
});
