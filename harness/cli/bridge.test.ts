import { expect } from 'chai';
import { once } from 'node:events';
import { Emulator } from '../boards/simavr/emulator.js';
import { buildRunner } from '../boards/simavr/build-runner.js';
import { folderWith } from '../config/testing/scratch.js';
import { Daemon } from '../daemon/index.js';
import { closeSerialPort, openSerialPort } from '../link/transports/serial-port.js';
import { ptyPair } from '../link/transports/testing/pty.js';
import { Fetcher, Peer } from '../peer/index.js';
import { boardrig, env, projectWithSuite } from '../rig/testing/suites.js';
import { sleep, wallClock } from '../time/clock.js';

const STEP_MS = 2;
const BYTES_PER_STEP = 16;

describe('boardrig bridge', () => {
  const undo = [];
  afterEach(async () => {
    for (const step of undo.splice(0).reverse()) await step();
  });

  /** An emulated Uno with its own power: it keeps running when its cable is pulled. */
  async function board(sketch) {
    const built = await boardrig(projectWithSuite(''), ['build', sketch, '--json']);
    expect(built.exitCode, built.stderr).to.equal(0);
    const { flashFile } = JSON.parse(built.stdout);
    const chip = { mcu: 'atmega328p', clockHz: 16e6, volts: 5, uart: 0, baud: 115_200, flashFile };
    const emulator = new Emulator(await buildRunner(env.BOARDRIG_CACHE), chip);
    const folder = folderWith();
    let cable, port, running;
    let powered = true;
    const input = [];
    const run = async () => {
      while (powered) {
        const [events] = await Promise.all([
          emulator.runTo(emulator.cycle + STEP_MS * 16_000),
          sleep(wallClock, STEP_MS),
        ]);
        const bytes = events.filter(({ type }) => type === 'tx').map(({ byte }) => byte);
        if (bytes.length > 0) port?.write(Buffer.from(bytes));
        // The bridge paces by the wall, which a busy machine lets run ahead of the chip. So input waits for the chip.
        else emulator.write(input.splice(0, BYTES_PER_STEP));
      }
    };
    const unplug = async () => {
      if (port) await closeSerialPort(port);
      port = undefined;
      await cable?.unplug();
    };
    undo.push(async () => {
      powered = false;
      await Promise.all([running, unplug()]);
      await emulator.stop();
    });
    const plug = async () => {
      cable = await ptyPair(folder);
      port = (await openSerialPort(cable.far, 115_200)).on('data', (bytes) => input.push(...bytes));
    };
    return { path: `${folder}/near`, emulator, plug, unplug, powerUp: () => void (running = run()) };
  }

  /** `until` resolves once the path has that value; undefined stands for none. */
  async function bus(ports, options = {}) {
    const daemon = new Daemon(options);
    const bound = await daemon.listen(ports);
    undo.push(() => daemon.close());
    const peer = await new Peer({ transport: daemon.connect() }).connect();
    const values = new Map();
    let check = () => undefined;
    const note = ({ event, path, value }) => {
      values.set(path, event === 'remove' ? undefined : (value ?? 'there'));
      check();
    };
    await peer.fetch(new Fetcher().on('data', note));
    const until = (path, value) => new Promise((done) => (check = () => values.get(path) === value && done(value))());
    return { ...bound, peer, until, close: () => daemon.close() };
  }

  function bridge(...args) {
    const process = boardrig(folderWith(), ['bridge', ...args]);
    undo.push(() => (process.kill(), process));
    const unread = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr']) process[name].on('data', (text) => (unread[name] += text));
    const says = async (text, name = 'stderr') => {
      while (!unread[name].includes(text)) await once(process[name], 'data');
      unread[name] = unread[name].slice(unread[name].indexOf(text) + text.length);
    };
    return { process, says };
  }

  it('keeps a Buslet board on the bus, whichever side is missing or goes away', async () => {
    const lamp = await board('lamp');
    await lamp.emulator.runTo(1.6e6);
    lamp.powerUp();
    let daemon = await bus({ tcp: 0 });
    const { tcp } = daemon;
    await daemon.close();

    const { process, says } = bridge(lamp.path, '--daemon', `127.0.0.1:${tcp}`, '--mount', 'attic');
    await says('there is no such port');
    await lamp.plug();
    await says('waiting for the daemon');
    daemon = await bus({ tcp });
    await daemon.until('attic/brightness', 0);
    await daemon.peer.set('attic/brightness', 40);

    await daemon.close();
    daemon = await bus({ tcp });
    await daemon.until('attic/brightness', 40);
    await daemon.peer.set('attic/brightness', 41);

    await lamp.unplug();
    await daemon.until('attic/brightness', undefined);
    await daemon.close();
    daemon = await bus({ tcp });
    await lamp.plug();
    await daemon.until('attic/brightness', 41);

    lamp.emulator.reset();
    await says('[INFO] lamp is up\n', 'stdout');
    await daemon.until('attic/brightness', 0);
    process.kill('SIGINT');
    await daemon.until('attic/brightness', undefined);
    expect((await process).exitCode).to.equal(0);
  });

  it('puts a board that behaves as Arduino-Jet back, with its latest value', async () => {
    const led = await board('arduino-jet-wire');
    await led.plug();
    led.powerUp();
    let daemon = await bus({ ws: 0 }, { users: { ada: { password: 'pw' } } });
    const { ws } = daemon;
    const args = [led.path, '--daemon', `ws://127.0.0.1:${ws}`, '--framing', 'length', '--user', 'ada', '--password'];
    const denied = await bridge(...args, 'wrong').process;
    expect([denied.exitCode, denied.stderr.split('\n').at(-1)]).to.eql([
      2,
      'The daemon refused the login: the password is wrong',
    ]);

    bridge(...args, 'pw', '--greeting', 'x');
    await daemon.until('led', false);
    await daemon.peer.set('led', true);
    await daemon.until('led', true);
    await daemon.close();
    daemon = await bus({ ws }, { users: { ada: { password: 'pw' } } });
    await daemon.until('led', true);
    expect(await daemon.peer.set('led', false)).to.equal(true);
  });

  it('puts a board that behaves as uSHET back, with its latest value', async () => {
    const plain = await board('plain-shet');
    await plain.plug();
    let daemon = await bus({ shet: 0 });
    const { shet } = daemon;
    const { says } = bridge(plain.path, '--daemon', `shet://127.0.0.1:${shet}`, '--mount', 'm');
    await says('joined the daemon');
    plain.powerUp();
    await daemon.until('m/level', 7);
    await daemon.peer.set('m/level', 9);
    await says('[INFO] level set\n', 'stdout');
    await daemon.close();
    daemon = await bus({ shet });
    await daemon.until('m/level', 9);
    expect(await daemon.peer.call('m/divide', [7, 2])).to.eql([3, 1]);
  });
});
