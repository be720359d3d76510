import { expect } from 'chai';
import { execa } from 'execa';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { hear, leaseOf, loadOf, reset, sideBySide } from '../../boards/serial/testing/pools.js';
import { usbTree } from '../../boards/serial/testing/usb-tree.js';
import { DEBIAN_CORE, STAND_IN } from '../../build/testing/projects.js';
import { folderWith } from '../../config/testing/scratch.js';
import { boardrig, env, junitOf, projectWithSuite } from '../testing/suites.js';

const ON_BOARDS = ['test', '--on', 'boards', '--device', 'nano-old'];

// For firmware that never shows that it has started, so that all of it is waited out.
const WAITED_OUT = { reset: { bootMs: 6000 } };

function boardsFile(...entries) {
  const boards = entries.map((entry, index) => ({ id: ['left', 'right'][index], device: 'nano-old', reset, ...entry }));
  return { 'boards.jsonc': JSON.stringify({ boards }) };
}

describe('on attached boards', () => {
  let ticker, counter;
  before(async () => ([ticker, counter] = await Promise.all([loadOf('ticker'), loadOf('counter')])));

  /** The ticker's image, under other settings. */
  const tickerAs = (name, settings) => ({
    [`${name}/firmware.jsonc`]: JSON.stringify({ image: ticker.image.hex, protocol: 'text', ...settings }),
  });

  sideBySide({
    async 'scenarios run on the listed boards, flashed at once and only when needed, and no other is opened'(plug) {
      const [left, right, stranger] = await Promise.all([plug(), plug(), plug('ticker')]);
      const tree = usbTree();
      [stranger, right, left].forEach(({ path }, index) =>
        tree.plug(`ttyUSB${index}`, path, { path: `1-${3 - index}` }),
      );
      const suite = `
        scenario('both', { boards: { a: './greeted', b: './built' }, peers: ['app'] }, async ({ boards, peers }) => {
          // Sent any sooner, the greeting and this text would have gone to the bootloader.
          boards.a.write('early');
          await expect(boards.a.console).to.print(/^tick 0\\r\\n[^]*early/, { within: 9000 });
          await expect(boards.a.console).to.print('good day', { within: 9000 });
          expect(() => boards.a.pin(13)).to.throw(/pin 13 of board "a" is out of reach.*needs/);
          expect(await peers.app.call('tally')).to.equal(0);
        });
        scenario('again', { boards: { b: './built' }, peers: ['app'] }, async ({ peers: { app }, rig }) => {
          await app.add(new jet.Method('never').on('call', () => new Promise(() => {})));
          expect(await app.call('never', [], { timeout: 0.1 }).catch((error) => error.name)).to.match(/Timeout/);
          expect(rig.trace.ofType('bytes')[0].time).to.be.within(500, rig.now());
        });
        scenario('pins', { boards: { a: 'ticker' }, needs: ['pins'] }, () => {});
        scenario('three', { boards: { a: 'ticker', b: 'ticker', c: 'ticker' } }, () => {});
        scenario('mega', { boards: { a: { firmware: 'ticker', device: 'mega2560' } } }, () => {});`;
      const project = projectWithSuite(suite, {
        ...boardsFile({ usb: { path: '1-1' }, ...WAITED_OUT }, { usb: { path: '1-2' } }),
        'built/firmware.jsonc': JSON.stringify({ image: counter.image.hex }),
        ...tickerAs('greeted', { greeting: 'good day', greetingDelay: 500 }),
      });
      const { exitCode, stdout, stderr } = await boardrig(project, ON_BOARDS, { env: { ...env, ...tree.env } });
      expect(exitCode, stdout + stderr).to.equal(0);
      expect(stdout).to.include('2 passing').and.include('pins (pending: it needs pins');
      expect(stdout).to.include('needs 3 nano-old boards, and boards.jsonc has 2');
      expect(stdout).to.include('needs 1 mega2560 board, and boards.jsonc has only nano-old');
      expect(stderr.match(/^flash\w+/gm), stderr).to.eql(['flashing', 'flashing', 'flashed', 'flashed']);
      // A pseudo-terminal keeps the rate that it was last opened at.
      const rateOf = async ({ path }) => (await execa('stty', ['-F', path, 'speed'])).stdout;
      expect([await rateOf(left), await rateOf(stranger)]).to.eql(['115200', '38400']);
    },

    async 'garbage suggests the baud rate, and a board that is unplugged or missing is an error with exit code 3'(
      plug,
    ) {
      const board = await plug('counter');
      const suite = `
        scenario('unplugged', { boards: { a: 'counter' } }, async ({ rig }) => {
          process.kill(${board.process.pid}, 'SIGKILL');
          await rig.sleep(20_000);
        });
        scenario('missing', { boards: { a: 'counter' } }, () => {});`;
      const garbled = `scenario('garbled', { boards: { a: { firmware: './slow', device: 'nano' } } }, () => {});`;
      const tree = usbTree();
      tree.plug('ttyUSB0', board.path);
      const other = { device: 'nano', port: (await plug()).path, ...WAITED_OUT };
      const project = projectWithSuite(suite + garbled, {
        ...boardsFile({ usb: { path: '1-1.1' } }, other),
        ...tickerAs('slow', { baud: 9600, ready: 'tick' }),
        'devices/nano.jsonc': '{ "extends": "nano-old" }',
      });
      const { exitCode, stdout } = await boardrig(project, ON_BOARDS, { env: { ...env, ...tree.env } });
      expect(exitCode, stdout).to.equal(3);
      const junit = junitOf(project).replaceAll('&#34;', '"');
      expect(junit).to.include('failures="1" errors="2"');
      expect(junit).to.include('<error message="board "left" (nano-old): it was unplugged');
      expect(junit).to.include('<error message="board "left" (nano-old) is missing');
      expect(junit).to.match(/<failure [^]*a has sent mostly garbage. Is the baud rate wrong/);
    },

    async 'boardrig flash goes through arduino-cli when it is there, and passes on what it says'(plug) {
      const [{ path }, home] = [await plug(), folderWith()];
      const flash = () =>
        boardrig(home, ['flash', ticker.image.hex, '--port', path, '--device', 'nano-old'], {
          env: {
            PATH: [STAND_IN, process.env.PATH].join(delimiter),
            ARDUINO_DIRECTORIES_DATA: home,
            STAND_IN_LOG: join(home, 'log'),
          },
        });
      const withoutCore = await flash();
      expect(withoutCore.stderr).to.match(/flashing failed.\narduino-cli said:\n.*Platform 'arduino:avr' not found/);
      expect(withoutCore.exitCode).to.equal(3);

      mkdirSync(join(home, 'packages/arduino/hardware/avr'), { recursive: true });
      symlinkSync(DEBIAN_CORE, join(home, 'packages/arduino/hardware/avr/1.8.6'));
      const { exitCode, stderr } = await flash();
      expect(exitCode, stderr).to.equal(0);
      expect(readFileSync(join(home, 'log'), 'utf8')).to.include('"--verify"');
      const { lease } = await leaseOf({ port: path });
      expect(await hear(lease, ticker, 'tick 1')).to.match(/^tick 0/);
    },
  });
});
