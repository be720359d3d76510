import { expect } from 'chai';
import { cpSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../base/package.js';
import { projectWithSuite, runProject } from '../testing/suites.js';

const LAMP = `{ boards: { lamp: 'lamp' }, peers: ['app'] }`;

/** With a copy of Chai of its own, which a link would not be. */
function projectWithPackages(suite: string) {
  const folder = projectWithSuite(suite);
  cpSync(packagePath('node_modules', 'chai'), join(folder, 'node_modules', 'chai'), { recursive: true });
  for (const name of ['chai-as-promised', '@sinonjs']) {
    symlinkSync(packagePath('node_modules', name), join(folder, 'node_modules', name));
  }
  return folder;
}

async function expectPasses(count: number, folder: string) {
  const { exitCode, output } = await runProject(folder);
  expect(output).to.include(`PASSED: ${count} passed\n`);
  expect(exitCode).to.equal(0);
}

describe('the usual companions', () => {
  it("work: chai-as-promised, on the project's own Chai", async () => {
    const folder = projectWithPackages(`import * as chai from 'chai'; import asPromised from 'chai-as-promised';
      chai.use(asPromised);
      for (const [title, check] of Object.entries({ ours: expect, theirs: chai.expect }))
        scenario(title, ${LAMP}, async ({ boards: { lamp }, peers: { app } }) => {
          await check(app.set('nope', 1)).to.be.rejectedWith(/nope/);
          await check(Promise.resolve([1])).to.become([1]);
          await check(check(lamp.pin(9)).to.become(true, { within: 5 })).to.be.rejectedWith(/to become true/);
          check(await check(lamp.pin(9)).to.stay(false, { for: 5 })).to.equal(false);
          check((await check(lamp.console).to.print(/lamp (.*)/))[1]).to.equal('is up');
          check(() => check(lamp.pin(9)).to.be.ok).to.throw('is a signal');
          check([1]).to.include(1).and.have.lengthOf.above(0);
        });`);
    await expectPasses(2, folder);
  });

  it('work: fake timers, from a body, a hook, or left in place', async () => {
    const folder = projectWithPackages(`import timers from '@sinonjs/fake-timers';
      const talk = async ({ peers: { app }, rig }) => { await app.set('brightness', 1); await rig.sleep(5); };
      scenario('body', ${LAMP}, async (context) => {
        const clock = timers.install();
        let fired = false;
        setTimeout(() => (fired = true), 1000);
        await talk(context);
        await clock.tickAsync(1000);
        clock.uninstall();
        expect(fired).to.equal(true);
      });
      describe('hook', () => { before(() => void timers.install()); scenario('talks', ${LAMP}, talk); });`);
    await expectPasses(2, folder);
  });

  it('work: JavaScript of both kinds, other encodings, and timeouts that lengthen', async () => {
    const text = `const word: string = 'grün €'; it('reads', () => { if (word !== 'gr\\xfcn \\u20ac') throw new Error(word); });`;
    const folder = projectWithSuite(
      `const sleeps = (ms) => ({ rig }) => rig.sleep(ms);
      describe('long', function () { this.timeout(500); describe('inner', () => scenario('a', {}, sleeps(400))); });
      describe('short', function () { this.timeout(1); scenario('b', {}, sleeps(50)); });
      scenario('c', {}, async function ({ rig }) { await rig.sleep(50); this.timeout('1s'); await rig.sleep(900); });
      scenario('d', {}, async function ({ rig }) { this.timeout(1); await rig.sleep(50); });`,
      {
        'package.json': '{}',
        'suites/module.spec.js': `import { scenario } from 'boardrig'; scenario('js', {}, () => {});`,
        'suites/common.spec.js': `const { ok } = require('node:assert'); it('cjs', () => ok(__dirname));`,
      },
      { defaults: { timeout: 100 } },
    );
    writeFileSync(join(folder, 'suites/wide.spec.ts'), `\ufeff${text}`, 'utf16le');
    writeFileSync(join(folder, 'suites/narrow.spec.ts'), text.replace('€', '\x80'), 'latin1');
    await expectPasses(8, folder);
  });

  it("leave a scenario's own deadline as it is, also in a retry", async () => {
    const folder = projectWithSuite(
      `const body = ({ rig }) => rig.sleep(150);
      scenario('default', {}, body);
      describe('long', function () {
        this.timeout(5000);
        scenario('option', { timeout: 20 }, body);
        scenario('method', {}, body).timeout(30);
      });`,
      {},
      { defaults: { timeout: 100 } },
    );
    const { outcomes } = await runProject(folder, '--retries', '1');
    expect(outcomes.map((each) => /within (\d+) ms/.exec(each)?.[1])).to.deep.equal(['100', '20', '30']);
  });
});
