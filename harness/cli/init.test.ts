import { expect } from 'chai';
import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError } from '../base/errors.js';
import { packagePath } from '../base/package.js';
import { failureOf, folderWith, write } from '../config/testing/scratch.js';
import { boardrig } from '../rig/testing/suites.js';
import { initCommand } from './init.js';
import { runCommand } from './testing/run-command.js';

const blink = (greeting: string, off: string) => `#define BAUD 9600
void setup() { pinMode(9, OUTPUT); Serial.begin(BAUD); Serial.println("${greeting} 1.2"); }
void loop() { digitalWrite(9, HIGH); delay(100); digitalWrite(9, ${off}); delay(100); }`;

const read = (folder: string, name: string) => readFileSync(join(folder, name), 'utf8');
const init = async (folder: string, ...args: string[]) => (await runCommand(initCommand(), args, folder)).stdout;

async function test(folder: string) {
  const { stdout, stderr } = await boardrig(folder, ['test', '--lockstep', '--reporter', 'json']);
  expect(stdout, stderr).to.match(/^{/);
  const { passes, failures } = JSON.parse(stdout);
  return { passed: passes.map((each) => each.fullTitle), failed: failures.map((each) => each.fullTitle) };
}

describe('boardrig init', function () {
  this.timeout(120_000);

  it('gives an empty folder a sketch, a suite and its settings, and adds nothing the second time', async () => {
    const folder = folderWith();
    expect((await init(folder, '--device', 'nano')).match(/(?<=^wrote ).*/gm)).to.have.members([
      'boardrig.jsonc',
      'tsconfig.json',
      '.gitignore',
      '.github/workflows/boardrig.yml',
      'firmware/button/button.ino',
      'firmware/button/firmware.jsonc',
      'suites/button.spec.ts',
    ]);
    expect(JSON.parse(read(folder, 'boardrig.jsonc'))).to.deep.equal({
      $schema: './node_modules/boardrig/schemas/boardrig.schema.json',
      defaults: { device: 'nano' },
    });
    expect(await init(folder))
      .to.include('left  suites/button.spec.ts')
      .and.not.include('wrote');
  });

  it("asserts what the folder's own sketch prints and drives, so that a change to either fails", async () => {
    const folder = join(folderWith({ 'blink/blink.ino': blink("it's up", 'LOW') }), 'blink');
    const { stdout, stderr, exitCode } = await boardrig(folder, ['init']);
    expect(exitCode, stderr).to.equal(0);
    expect(stdout).to.include('wrote firmware.jsonc (text, 9600 baud)');
    const titles = ['blink prints as it starts', 'blink takes pin 9 low, then high'];
    expect(await test(folder)).to.deep.equal({ passed: titles, failed: [] });
    write(folder, { 'blink.ino': blink('down', 'HIGH') });
    expect(await test(folder)).to.deep.equal({ passed: [], failed: titles });
  });

  it('gives a suite to each sketch that runs, wherever it lies, and says why another has none', async () => {
    const folder = folderWith({
      'firmware/button/button.ino': read(packagePath('templates/first-project'), 'firmware/button/button.ino'),
      'old/button/button.ino': 'void setup() {}\nvoid loop() {}',
      'typo/typo.ino': 'void setup() { nothing(); }\nvoid loop() {}',
      'libraries/Led/examples/Demo/Demo.ino': '',
    });
    const { stderr, exitCode } = await boardrig(folder, ['init']);
    expect(stderr).to.match(/typo has no suite yet: .*does not compile[^]*typo.ino:1/);
    expect(exitCode).to.equal(1);
    expect(JSON.parse(read(folder, 'boardrig.jsonc')).folders).to.deep.equal({ firmware: ['firmware', 'old', 'typo'] });
    expect(read(folder, 'suites/firmware/button.spec.ts')).to.include("members(['button/pressed'])");
    expect(await test(folder)).to.deep.equal({
      passed: [
        'firmware/button joins the bus',
        'firmware/button takes pin 2 high',
        'old/button runs quietly when left alone',
      ],
      failed: [],
    });
  });

  it('leaves what is there, links included, and says what to add to it', async () => {
    const files = {
      'boardrig.jsonc': '{ /* mine */ }',
      '.gitignore': 'build\n',
      '.gitlab-ci.yml': 'lint: { script: make }',
      'firmware/fan/fan.ino': 'mine',
      'suites/hall.spec.ts': "scenario('it spins', { boards: { a: 'fan' } }, spin);",
    };
    const folder = folderWith(files);
    symlinkSync('nowhere', join(folder, 'tsconfig.json'));
    const printed = await init(folder);
    expect(printed).to.not.include('wrote');
    for (const text of ['left  tsconfig.json', 'add .boardrig/', 'templates/gitlab.yml', 'it tests fan']) {
      expect(printed).to.include(text);
    }
    for (const [name, text] of Object.entries(files)) expect(read(folder, name)).to.equal(text);
    expect(existsSync(join(folder, 'nowhere'))).to.equal(false);
  });

  it("writes the CI file of the repository's host, or of the service that is named", async () => {
    const ciFiles = async (url: string, ...args: string[]) =>
      (await init(folderWith({ '.git/config': `[remote "origin"]\n\turl = ${url}\n` }), ...args)).match(/\S+\.yml/g);
    expect(await ciFiles('git@gitlab.example:a/b.git')).to.deep.equal(['.gitlab-ci.yml']);
    expect(await ciFiles('https://git.example/a/gitlab-lamp')).to.deep.equal(['.github/workflows/boardrig.yml']);
    expect(await ciFiles('https://git.example/a/b', '--ci', 'gitlab')).to.deep.equal(['.gitlab-ci.yml']);
    expect(await ciFiles('git@gitlab.example:a/b.git', '--ci', 'none')).to.equal(null);
  });

  for (const [what, files, args, message] of [
    ['a sketch that is not named after its folder', { 'blink.ino': '' }, [], /blink.ino must be named after/],
    ['an unknown device', {}, ['--device', 'nanno'], /"nano"/],
    ['a device without an emulator', {}, ['--device', 'esp32'], /no emulator/],
    ['a device that the project would not use', { 'boardrig.jsonc': '{}' }, ['--device', 'nano'], /defaults.device/],
  ] as const) {
    it(`refuses ${what}, and writes nothing`, async () => {
      const folder = folderWith(files);
      expect(await failureOf(UsageError, init(folder, ...args))).to.match(message);
      expect(readdirSync(folder)).to.deep.equal(Object.keys(files));
    });
  }
});
