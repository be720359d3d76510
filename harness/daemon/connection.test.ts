import { expect } from 'chai';
import { connect } from 'node:net';
import { socketLength } from '../link/framings/prefixed.js';
import { VirtualClock } from '../time/virtual-clock.js';
import { Bus } from './bus/bus.js';
import { Connection } from './connection.js';
import { jet } from './jet/dialect.js';
import { defaultLimits } from './limits.js';
import { freshBus } from './testing/client.js';

describe('a connection', () => {
  describe('on a wire that the test reads by hand', () => {
    let clock, bus, wire, listener, finishLogin;
    const say = (method, params, id) => listener.message(JSON.stringify({ id, method, params }));
    const echo = (id) => say('echo', 'x'.repeat(130), id);
    const read = (count) => {
      const ids = wire.unread.splice(0, count).map((text) => JSON.parse(text).id);
      if (wire.unread.length === 0) listener.drained();
      return ids;
    };

    beforeEach(() => {
      clock = new VirtualClock();
      const authenticate = () => new Promise((resolve, reject) => (finishLogin = { resolve, reject }));
      bus = new Bus({ clock, limits: { ...defaultLimits, backlogBytes: 1000 }, authenticate });
      wire = {
        unread: [],
        send: (text) => wire.unread.push(text),
        backlog: () => wire.unread.join('').length,
        pause: () => (wire.state = 'paused'),
        resume: () => wire.state === 'paused' && (wire.state = 'reading'),
        destroy: () => (wire.state = 'destroyed'),
      };
      wire.gone = new Promise((resolve) => new Connection(bus, jet, (given) => ((listener = given), wire), resolve));
    });

    it('stops listening to a client that asks faster than it reads, and loses nothing', () => {
      [1, 2, 3, 4, 5].forEach(echo);
      expect([wire.state, read(9), wire.state, read(9)]).to.eql(['paused', [1, 2], 'paused', [3, 4]]);
      expect([wire.state, read(9)]).to.eql(['reading', [5]]);
      expect(clock.advanceTo(1e6)).to.equal(0);
    });

    it('cuts that client off once it has read nothing for 30 s', () => {
      say('add', { path: 'a' });
      [1, 2].forEach(echo);
      read(1);
      clock.advanceTo(59_999);
      expect(wire.state).to.equal('paused');
      clock.advanceTo(60_000);
      expect([wire.state, bus.find('a')]).to.eql(['destroyed', undefined]);
    });

    it('refuses a get whose result would not fit the send queue', () => {
      say('add', { path: 'a', value: 'x'.repeat(1000) });
      say('get', {}, 1);
      expect(wire.unread.join()).to.include('longer than the limit of 1000 bytes');
    });

    it('serves what a client said before it left, even behind a login', async () => {
      say('authenticate', { user: 'a', password: 'b' }, 1);
      echo(2);
      listener.closed();
      expect(wire.unread).to.eql([]);
      finishLogin.resolve({ groups: undefined });
      await wire.gone;
      expect(read(9)).to.eql([1, 2]);
    });

    it('fails a login that cannot be checked, and goes on', async () => {
      say('authenticate', { user: 'a', password: 'b' }, 1);
      listener.closed();
      finishLogin.reject(new Error('out of memory'));
      await wire.gone;
      expect(JSON.parse(wire.unread[0]).error).to.deep.include({ code: -32603, data: { message: 'out of memory' } });
    });
  });

  describe('on a socket', () => {
    const bus = freshBus({ limits: { backlogBytes: 1 << 20 } });
    const jetFrame = (method, params) => socketLength.encode(JSON.stringify({ method, params }));
    const openings = {
      tcp: Buffer.concat([jetFrame('fetch', { id: 1, path: { equals: 'big' } }), jetFrame('add', { path: 'stalled' })]),
      shet: '[1,"watch","/big"]\n[2,"mkaction","/stalled"]\n',
    };

    for (const [port, opening] of Object.entries(openings)) {
      it(`cuts off a watcher on the ${port} port that has stopped reading, while another misses nothing`, async () => {
        const listening = await bus.daemon.listen({ [port]: 0 });
        bus.owner.notify('add', { path: 'big', value: '' });
        await bus.caller.ask('fetch', { id: 'f', path: { equals: 'big' } });
        await bus.watcher.ask('fetch', { id: 'f', path: { equals: 'stalled' } });
        const socket = connect(listening[port], listening.host).on('error', () => undefined);
        socket.pause().write(opening);
        await new Promise((resolve) => bus.watcher.transport.on('message', resolve));

        // The system's own buffers take some megabytes first.
        const events = [];
        for (let sent = 0; sent < 1000 && events.length < 2; sent++) {
          bus.owner.notify('change', { path: 'big', value: 'x'.repeat(1 << 16) });
          expect(await bus.caller.take()).to.have.length(1);
          events.push(...(await bus.watcher.events()));
          await new Promise(setImmediate);
        }
        socket.destroy();
        expect(events).to.eql(['add stalled', 'remove stalled']);
      });
    }
  });
});
