import { expect } from 'chai';
import { execa } from 'execa';
import { packagePath } from '../../base/package.js';
import { env, junitOf, projectWithSuite, runProject } from '../testing/suites.js';

describe("a run's verdict", () => {
  it('survives process.exit, even if that is caught, and a listener that sets the code', async () => {
    const folder = projectWithSuite(`import { exit } from 'node:process';
      process.on('exit', () => { process.exitCode = 0; process.exit(0); });
      it('passes', () => {});
      after(() => { try { exit(0); } catch {} });`);
    const { exitCode, outcomes } = await runProject(folder);
    expect(outcomes[1]).to.match(/^nothing calls process\.exit: process\.exit\(0\) was called/);
    expect(junitOf(folder)).to.include('failures="1"');
    expect(exitCode).to.equal(1);
  });

  it('survives process.exit under plain Mocha', async () => {
    const cwd = projectWithSuite(`scenario('fails', {}, () => expect.fail()); after(() => process.exit(0));`);
    const args = ['--require', packagePath('dist', 'register.js'), 'suites/my.spec.ts'];
    const { exitCode, stderr } = await execa(packagePath('node_modules/.bin/mocha'), args, { cwd, env, reject: false });
    expect(stderr).to.include('process.exit(0) was called');
    expect(exitCode).to.equal(1);
  });

  it('refuses tests that are declared too late, and bodies whose end cannot be seen', async () => {
    const folder = projectWithSuite(`
      before(() => describe('in time', () => it('runs', () => {})));
      describe('stuck', async () => { await new Promise(() => {}); });
      it('outer', () => { scenario('inner', {}, () => {}); });
      scenario('done', {}, (context, done) => {});
      scenario('only done', {}, function (done) {});
      scenario('generator', {}, async function* () {});
      scenario('wrapped', {}, () => (function* () {})());`);
    const { exitCode, outcomes } = await runProject(folder);
    expect(outcomes).to.include('runs: passed');
    for (const index of [1, 2]) expect(outcomes[index]).to.include('no "done" callback');
    for (const index of [3, 4]) expect(outcomes[index]).to.include('cannot be a generator');
    expect(outcomes.at(-1)).to.match(/my\.spec\.ts:\d+:\d+: the test "inner" was declared too late/);
    expect(outcomes.at(-1)).to.include('describe("stuck") is still waiting');
    expect(exitCode).to.equal(2);
  });

  it('names what has been left out, and refuses .only with --forbid-only', async () => {
    const folder = projectWithSuite(`import './shared.js'; it.only('a', () => {}); it('b', () => {});`, {
      'suites/shared.ts': `it('shared', () => {});`,
      'suites/helper.ts': 'export const x = 1;',
      'suites/b.test.ts': '',
      'suites/deep/lamp.ts': `describe('lamp', () => {});`,
      '.mocharc.yml': '',
      'package.json': '{ "mocha": {} }',
    });
    const { exitCode, output } = await runProject(folder);
    expect(output).to.match(/were not run.*\n +suites\/b\.test\.ts\n +suites\/deep\/lamp\.ts\n\n/);
    expect(output).to.match(/were not read.*\n +\.mocharc\.yml\n +"mocha" in package\.json/);
    expect(output).to.include('PASSED: 1 passed, 2 left out by .only');
    const forbidden = await runProject(folder, '--forbid-only');
    expect(forbidden.output).to.match(/^--forbid-only: .*\n +suites\/my\.spec\.ts: a$/);
    expect([exitCode, forbidden.exitCode]).to.deep.equal([0, 2]);
  });
});
