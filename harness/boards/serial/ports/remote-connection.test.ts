import { expect } from 'chai';
import fc from 'fast-check';
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { EnvironmentError } from '../../../base/errors.js';
import { failureOf, folderWith } from '../../../config/testing/scratch.js';
import { boardrig, projectWithSuite } from '../../../rig/testing/suites.js';
import { openConnection } from './open-connection.js';
import { DO, telnetData, telnetDecoder, telnetOption, telnetSubnegotiation } from './telnet.js';
import { hear, leaseOf, loadOf, reset, sideBySide } from '../testing/pools.js';
import { freePort, withSer2net } from '../testing/ser2net.js';

const DEAF = { bytes() {}, lost() {} };

describe('a board behind ser2net', () => {
  let ticker, counter;
  before(async () => ([ticker, counter] = await Promise.all([loadOf('ticker'), loadOf('counter')])));

  sideBySide({
    async 'is flashed, reset and talked to, and a server that goes away is exit 3'(plug) {
      await withSer2net((await plug()).path, async (port, server) => {
        const suite = `
          scenario('talks', { boards: { a: './built' }, peers: ['app'] }, async ({ boards, peers }) => {
            await boards.a.reset();
            expect(await peers.app.call('tally')).to.equal(0);
          });
          scenario('gone', { boards: { a: './built' } }, async ({ rig }) => {
            process.kill(${server.pid}, 'SIGKILL');
            await rig.sleep(20_000);
          });`;
        const project = projectWithSuite(suite, {
          'boards.jsonc': JSON.stringify({ boards: [{ id: 'far', device: 'nano-old', port, reset }] }),
          'built/firmware.jsonc': JSON.stringify({ image: counter.image.hex }),
        });
        const { exitCode, stdout, stderr } = await boardrig(project, [
          'test',
          '--on',
          'boards',
          '--device',
          'nano-old',
        ]);
        expect(stdout, stderr).to.include('1 passing').and.include('board "far" (nano-old): it was unplugged');
        expect(stderr.match(/^flashed/gm)).to.have.length(1);
        expect(exitCode).to.equal(3);
      });
    },

    async 'is busy while another client has it, and is heard from its first byte afterwards'(plug) {
      await withSer2net((await plug('ticker')).path, async (port) => {
        const { lease } = await leaseOf({ port });
        const rival = await openConnection(port, 9600, DEAF);
        expect(await rival.setDtr(false), 'a pseudo-terminal has no DTR').to.equal(false);
        expect(await failureOf(EnvironmentError, lease.flash(ticker))).to.match(
          /^board "a" \(nano-old\): rfc2217:.* is busy.*"Port already in use"/,
        );
        await rival.close();
        expect(await hear(lease, ticker, 'tick 1')).to.match(/^tick 0\r\n/);
      });
    },

    async 'is given up at once if the server goes away during a flash'(plug) {
      await withSer2net((await plug()).path, async (port, server) => {
        const open = (path, baud, listener) =>
          openConnection(path, baud, { ...listener, bytes: () => void server.kill('SIGKILL') });
        const { lease } = await leaseOf({ port }, { open });
        const start = performance.now();
        expect(await failureOf(EnvironmentError, lease.flash(ticker))).to.include('"a" (nano-old): it was unplugged');
        expect(performance.now() - start, "the upload's deadline").to.be.below(60_000);
      });
    },

    async 'is lost when the server falls silent without hanging up'(plug) {
      await withSer2net((await plug('ticker')).path, async (port, server) => {
        let lost;
        const told = new Promise((resolve) => (lost = () => resolve('lost')));
        await openConnection(port, 115200, { ...DEAF, lost });
        server.kill('SIGSTOP');
        expect(await told).to.equal('lost');
      });
    },

    async 'is busy even if most refusals arrive without their reason'() {
      let attempts = 0;
      const server = createServer((socket) =>
        socket.once('data', () => (++attempts === 2 ? socket.end('Port already in use') : socket.resetAndDestroy())),
      ).listen(0, '127.0.0.1');
      await once(server, 'listening');
      const port = `rfc2217://127.0.0.1:${(server.address() as AddressInfo).port}`;
      const failure = await failureOf(Error, openConnection(port, 9600, DEAF)).finally(() => server.close());
      expect(failure).to.match(/is busy.*"Port already in use"/);
    },

    async 'is named, with exit code 3, if no server listens'() {
      const port = `rfc2217://127.0.0.1:${await freePort()}`;
      const { exitCode, stderr } = await boardrig(folderWith(), ['flash', ticker.image.hex, '--port', port]);
      expect(stderr).to.include(`board "${port}" (uno): ${port} cannot be opened: nothing listens there`);
      expect(exitCode).to.equal(3);
    },

    async "is named, with the server's words, if the server has no such device"() {
      await withSer2net(`${folderWith()}/unplugged`, async (port) => {
        const { lease } = await leaseOf({ port });
        expect(await failureOf(EnvironmentError, hear(lease, ticker, 'tick'))).to.match(
          /^board "a".* cannot be opened: the server says "Device open failure/,
        );
      });
    },
  });
});

// ser2net cannot set the modem lines of a pseudo-terminal, so this server stands in for one with a real adapter.
describe('the modem lines of a remote board', () => {
  async function restart(entry, { canSet = true } = {}) {
    const [controls, heard] = [[], []];
    const server = createServer((socket) => {
      const subnegotiation = ([option, command, ...value]) => {
        const isLine = command === 5 && value[0] >= 8;
        if (isLine) controls.push({ 8: 'DTR', 9: '-DTR', 11: 'RTS', 12: '-RTS' }[value[0]]);
        if (isLine && !canSet) return;
        if (isLine && value[0] >= 11) socket.write(value[0] === 11 ? 'earlier run' : 'boot');
        socket.write(telnetSubnegotiation([option, command + 100, ...value]));
      };
      socket.on('data', telnetDecoder({ data() {}, option() {}, subnegotiation }));
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    try {
      const { lease } = await leaseOf({
        ...entry,
        port: `rfc2217://127.0.0.1:${(server.address() as AddressInfo).port}`,
      });
      const line = await lease.board.restart(115200, { ...DEAF, bytes: (bytes) => void heard.push(bytes) });
      await line.close();
      return { controls: controls.join(' '), heard: Buffer.concat(heard).toString() };
    } finally {
      server.close();
    }
  }

  it('are pulsed together to reset an Arduino', async () => {
    expect((await restart({})).controls).to.equal('-DTR -RTS DTR RTS');
  });

  it('pulse RTS alone for an ESP32, which is heard only from its release', async () => {
    expect(await restart({ device: 'esp32' })).to.eql({ controls: '-DTR RTS -DTR -RTS', heard: 'boot' });
  });

  it('must be settable for an ESP32, which has no other reset', async () => {
    const failure = await failureOf(EnvironmentError, restart({ device: 'esp32' }, { canSet: false }));
    expect(failure).to.include('board "a" (esp32): its adapter cannot set RTS');
  });
});

describe('the Telnet decoder', () => {
  it('gives back any bytes and the commands among them, however the stream is cut', () => {
    const bytes = fc.array(fc.constantFrom(0, 13, 65, 240, 250, 253, 255), { maxLength: 12 });
    const property = fc.property(bytes, bytes, bytes, fc.integer({ min: 1, max: 9 }), (before, inner, after, size) => {
      const told = [];
      const decode = telnetDecoder({
        data: (data) => told.push(...data),
        option: (...option) => told.push({ option }),
        subnegotiation: (inner) => told.push({ inner }),
      });
      const parts = [telnetData(before), telnetSubnegotiation(inner), telnetOption(DO, 255), telnetData(after)];
      const stream = Buffer.concat(parts);
      for (let at = 0; at < stream.length; at += size) decode(stream.subarray(at, at + size));
      expect(told).to.eql([...before, { inner }, { option: [DO, 255] }, ...after]);
    });
    fc.assert(property, { seed: 2217 });
  });
});
