import { expect } from 'chai';
import { execa } from 'execa';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { packagePath } from '../../base/package.js';
import { boardrig, checkScenarios, projectWithSuite } from '../testing/suites.js';

const bug = (name) => packagePath('fixtures', 'bugs', name);
const sketch = (name) => packagePath('fixtures', 'sketches', name);
const on = (boards, body = '', title = 'it') =>
  `scenario('${title}', { boards: ${JSON.stringify(boards)} }, async ({ boards: { a }, rig }) => { ${body} });`;

function traceOf(folder, name) {
  const lines = readFileSync(join(folder, '.boardrig', 'out', 'traces', `${name}.jsonl`), 'utf8').split('\n');
  return lines.filter(Boolean).map((line) => JSON.parse(line));
}

describe('a timeout says where each board was:', () => {
  checkScenarios({
    'a request without an answer': {
      options: { boards: { a: 'stuck-method' }, peers: ['app'] },
      body: `await app.call('measure', [], { timeout: 0.05 });`,
      fails: /^PeerTimeout[^]*\nboard "a" was spinning in measure at \S*stuck-method\.ino:5\n/,
    },
    'a board that is never ready': {
      options: { boards: { a: 'silent' } },
      fails: /was not ready[^]*\nboard "a" was spinning in /,
    },
    "the scenario's deadline": {
      options: { boards: { a: bug('endless-loop'), b: 'wild-pointer' }, timeout: 10 },
      body: 'await rig.sleep(100);',
      fails: [/did not end[^]*\nboard "a" was spinning in sendPulses/, /\nboard "b" was spinning in /],
    },
  });
});

describe('an ordinary sketch', () => {
  checkScenarios(
    {
      'divides a reading of 4 V by 16': {
        options: { boards: { a: 'signed-division' } },
        body: `await a.pin('A0').drive({ volts: 4 }); await expect(a.console).to.print('51\\r', { within: 100 });`,
      },
      'has its inlined C functions named, and nothing said to have called main': {
        options: { boards: { a: 'signed-division' }, monitor: { tolerate: ['reboot'] } },
        body: `a.write('x'); await rig.sleep(60);
          const { where } = rig.trace.ofType('watchdog')[0];
          expect(where).to.match(/(in|from) delay at /).and.not.match(/main at|__do_|bss/);`,
      },
    },
    { exitCode: 0 },
  );
});

describe('boardrig test', () => {
  it('traces a watchdog reset, and ends with the headroom of each budget', async () => {
    const folder = projectWithSuite(
      on({ a: bug('watchdog-reset') }, 'await rig.sleep(100)', 'bitten') +
        on({ a: bug('stack-over-budget') }, '', 'over') +
        on({ a: 'branches' }, 'await a.pin(2).drive(true); await rig.sleep(2);', 'deep') +
        on({ a: 'branches' }, '', 'shallow'),
    );
    const { stdout } = await boardrig(folder, ['test']);
    const [watchdog, ...others] = traceOf(folder, 'bitten').filter(({ type }) => type === 'watchdog');
    expect(others).to.be.empty;
    expect(watchdog.where).to.match(/^in warmUp at /);
    expect(watchdog.time).to.be.closeTo(16, 0.5);

    const [deep, shallow] = ['deep', 'shallow'].map((name) => traceOf(folder, name).find((e) => e.memory === 'stack'));
    expect(deep.used).to.be.above(shallow.used + 50);
    const summary = stdout.slice(stdout.indexOf('budgets, in bytes:')).replace(/ +/g, ' ');
    expect(summary).to.include(`branches on uno stack ${deep.used} of 200 ${200 - deep.used} left\n`);
    expect(summary).to.include('stack-over-budget on uno ram 11 of 100 89 left\n');
    expect(summary).to.match(/stack-over-budget on uno flash \d+ of 2000 \d+ left\n/);
    expect(summary).to.match(/stack-over-budget on uno stack 3(\d\d) of 200 1\1 over$/m);
  });

  it('--coverage counts the lines that ran in any scenario, and gives 0 for the rest', async () => {
    const folder = projectWithSuite(
      on({ a: 'branches' }, 'await a.pin(2).drive(true); await rig.sleep(2);') + on({ a: 'branches' }),
    );
    const { stdout, exitCode } = await boardrig(folder, ['test', '--coverage']);
    expect(exitCode, stdout).to.equal(0);
    const records = readFileSync(join(folder, '.boardrig', 'out', 'lcov.info'), 'utf8').split('end_of_record\n');
    const files = ['branches.ino', 'level.c'].map((name) => join(sketch('branches'), name));
    expect(records.map((record) => /^SF:(.*)/m.exec(record)?.[1])).to.deep.equal([...files, undefined]);

    for (const [index, file] of files.entries()) {
      const lines = readFileSync(file, 'utf8').split('\n');
      const wanted = lines.flatMap((text, at) => /\/\/ (\d)$/.exec(text)?.[1].replace(/^/, `DA:${at + 1},`) ?? []);
      expect(wanted).to.have.length.above(2);
      expect(records[index].split('\n')).to.include.members(wanted);
    }
    expect(stdout).to.match(/stack +\? of +200 +not measured.*\n +coverage in \S+lcov\.info: \d+ of \d+ lines ran$/m);

    await boardrig(folder, ['test', '--grep', 'none']);
    expect(existsSync(join(folder, '.boardrig', 'out', 'lcov.info'))).to.equal(false);
  });

  for (const flags of [
    ['--coverage', '--on', 'native'],
    ['--gdb', 'a', '--on', 'native'],
    ['--gdb-port', '0'],
  ]) {
    it(`refuses ${flags.join(' ')}`, async () => {
      const { exitCode, stderr } = await boardrig(projectWithSuite(on({})), ['test', ...flags]);
      expect(exitCode).to.equal(2);
      expect(stderr).to.include(flags[0]);
    });
  }

  describe('--gdb', () => {
    async function debugged(suite, steps) {
      const run = boardrig(projectWithSuite(suite), ['test', '--gdb', 'a', '--gdb-port', '0']);
      try {
        for await (const line of createInterface(run.stderr)) {
          const [, target, elf] = /^board "a" waits for: avr-gdb -ex '(.*?)' '?(.*?)'?$/.exec(line) ?? [];
          if (!target) continue;
          run.stderr.resume();
          const args = ['-batch', ...[target, ...steps].flatMap((step) => ['-ex', step]), elf];
          const { stdout } = await execa('avr-gdb', args, { reject: false });
          return { gdb: stdout, ...(await run) };
        }
        throw new Error((await run).stdout);
      } finally {
        run.kill();
      }
    }

    it('holds the board at its first instruction, stops at a line, and lets the scenario pass', async () => {
      const suite = on({ a: 'branches' }, 'await a.pin(2).drive(true); await rig.sleep(2);') + on({}, '', 'other');
      const { gdb, stdout, exitCode } = await debugged(suite, ['break branches.ino:10', 'continue']);
      expect(gdb).to.match(/^0x0+ in __vectors[^]*Breakpoint 1, .*branches\.ino:10\n10\s+notes\[0\]/);
      expect(stdout).to.include('other (pending: it has no board "a" to debug)');
      expect(exitCode).to.equal(0);
    });

    it('steps by instructions, and shows the registers of the ports', async () => {
      const suite = on({ a: 'pulse-meter' }, 'await rig.sleep(2);');
      const steps = ['stepi', 'break pulse-meter.ino:15', 'continue', 'x/1bx 0x80002a'];
      const { gdb, exitCode } = await debugged(suite, steps);
      expect(gdb).to.match(/^0x0+ in __vectors.*\n0x0+[1-9a-f]\w* in [^]*0x80002a:\s+0x40/);
      expect(exitCode).to.equal(0);
    });

    it('stops at a crash, which fails the scenario afterwards', async () => {
      const { gdb, stdout } = await debugged(on({ a: bug('wild-jump') }, 'await rig.sleep(50);'), ['continue']);
      expect(gdb).to.match(/SIGTRAP[^]*command\.handler\(\); \/\/ BUG/);
      expect(stdout).to.include('it jumped outside its code');
    });
  });
});
