import { expect } from 'chai';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { EnvironmentError, FirmwareError, UsageError } from '../../base/errors.js';
import { plugIn, unplugAll } from '../../boards/simavr/testing/virtual-boards.js';
import { failureOf, withEnv } from '../../config/testing/scratch.js';
import { boardrig } from '../../rig/testing/suites.js';
import { readImage } from './image.js';
import { Builder, checkBudget } from '../index.js';
import { withOtherCore } from '../testing/other-core.js';
import { printing, projectWith } from '../testing/projects.js';

describe('building for another architecture', () => {
  const bench = projectWith({ 'firmware/app/app.ino': printing('TEXT'), 'old.hex': ':00000001FF' });
  const request = bench.request({ device: 'esp32', defines: { TEXT: 'from afar' } });
  const build = (what = request) => new Builder(bench.project).buildForBoard(what);

  let env;
  before(() => (env = { ...withOtherCore(), BOARDRIG_CACHE: bench.project.folders.cache }));
  after(unplugAll);

  it("keeps the core's own flags, every file for the upload and the sizes, and then runs nothing", async () => {
    const image = await withEnv(env, build);
    expect(readdirSync(image.uploadFolder)).to.eql(['app.ino.bin', 'app.ino.elf', 'app.ino.partitions.bin']);
    expect(readFileSync(join(image.uploadFolder, 'app.ino.bin'), 'latin1')).to.contain('from afar');
    const { flash, ramBytes } = readImage(image.elf);
    expect(image).to.include({ flashBytes: flash.length, ramBytes });
    expect(() => checkBudget({ name: 'app', budget: { flash: 100 } }, image)).to.throw(
      FirmwareError,
      'over its budget',
    );

    const calls = readFileSync(env.STAND_IN_LOG, 'utf8');
    expect(await withEnv(env, build)).to.eql({ ...image, cached: true });
    expect(readFileSync(env.STAND_IN_LOG, 'utf8')).to.equal(calls);
  });

  it("is flashed by the core's own recipe, through arduino-cli", async () => {
    const { path } = await plugIn('nano-old');
    const args = ['flash', 'app', '--device', 'esp32', '--port', path, '-D', 'TEXT=from afar'];
    const { exitCode, stderr } = await boardrig(bench.root, args, { env });
    expect(exitCode, stderr).to.equal(0);
    const flashed = join(env.ARDUINO_DIRECTORIES_DATA, 'flashed');
    expect(readdirSync(flashed)).to.include.members(['app.ino.bin', 'app.ino.partitions.bin']);
    expect(readFileSync(join(flashed, 'app.ino.bin'), 'latin1')).to.contain('from afar');
    expect(readFileSync(env.STAND_IN_LOG, 'utf8')).to.contain(`"--port","${path}","--input-dir"`);
  });

  it('says how to get the core', async () => {
    expect(await failureOf(EnvironmentError, build())).to.contain('arduino-cli core install esp32:esp32');
  });

  it('is refused for the emulator, and for a prebuilt image', async () => {
    expect(await failureOf(UsageError, bench.build({ device: 'pico' }))).to.contain('cannot be emulated');
    const prebuilt = bench.request({ name: 'old.hex', device: 'pico' });
    expect(await failureOf(UsageError, build(prebuilt))).to.contain('takes only sketches');
  });
});
