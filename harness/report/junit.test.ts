import { expect } from 'chai';
import { EnvironmentError, UsageError } from '../base/errors.js';
import { junitXml } from './junit.js';
import { exitCodeOfRun } from './results.js';

const result = (outcome, more = {}) => ({ suite: ['s'], title: 't', file: 'a.ts', wallMs: 1500, outcome, ...more });
const failed = (error) => result('failed', { error });

describe('results', () => {
  it('tell a failed assertion, a broken machine and a pending test apart in JUnit', () => {
    const xml = junitXml([
      result('passed'),
      failed(new Error('no')),
      failed(new EnvironmentError('gone')),
      result('pending', { pendingReason: 'no pins' }),
    ]);
    expect(xml).to.include('<testsuite name="s" tests="4" failures="1" errors="1" skipped="1" time="6.000">');
    expect(xml).to.include('<failure message="no" type="Error">');
    expect(xml).to.include('<error message="gone" type="EnvironmentError">');
    expect(xml).to.include('<skipped message="no pins"/>');
  });

  it('keep markup and control characters as text', () => {
    const xml = junitXml([result('failed', { title: '<a href="x">&', error: new Error(']]>\0\x1b\ud800') })]);
    expect(xml).to.include('name="&#60;a href=&#34;x&#34;&#62;&#38;"');
    expect(xml).to.include('message="]]&#62;\\u0000\\u001b\\ud800"');
    expect(xml).to.match(/^[\n -~]*$/);
  });

  it('give the exit code of what must be mended first', () => {
    const [test, usage, machine] = [new Error(), new UsageError(''), new EnvironmentError('')].map(failed);
    const passed = result('passed');
    expect(exitCodeOfRun([passed, result('pending')])).to.equal(0);
    expect(exitCodeOfRun([passed, test])).to.equal(1);
    expect(exitCodeOfRun([test, machine, usage])).to.equal(2);
    expect(exitCodeOfRun([test, machine])).to.equal(3);
    expect(exitCodeOfRun([result('pending')])).to.equal(1);
  });
});
