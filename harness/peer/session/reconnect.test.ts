import { expect } from 'chai';
import fc from 'fast-check';
import { Daemon } from '../../daemon/index.js';
import { VirtualClock } from '../../time/virtual-clock.js';
import { ConnectionClosed, Fetcher, InvalidPassword, Method, Peer, State } from '../index.js';
import { BreakableTransport, turn } from '../testing/breakable-transport.js';
import { rejection } from '../testing/rejection.js';

/** A peer that reconnects over a transport, and another on the same bus that stays. */
function bench({ daemon: daemonOptions, ...options } = {}) {
  const clock = new VirtualClock();
  const daemon = new Daemon({ clock: new VirtualClock(), ...daemonOptions });
  const transport = new BreakableTransport(daemon);
  const [errors, log] = [[], []];
  const peer = new Peer({
    transport,
    clock,
    reconnect: true,
    onError: ({ message }) => errors.push(message),
    onOpen: () => log.push('open'),
    onClose: (error) => log.push(error?.message ?? 'closed'),
    ...options,
  });
  const pass = async (ms) => {
    await turn();
    clock.advanceTo(clock.now() + ms);
    await turn();
  };
  /** Runs `meanwhile` with the link down. */
  const outage = async (meanwhile) => {
    transport.unplug();
    await turn();
    await meanwhile?.();
    transport.mend();
    await pass(2000);
  };
  return { clock, transport, peer, other: new Peer({ transport: daemon.connect() }), errors, log, pass, outage };
}

const valuesOn = async (peer) => Object.fromEntries((await peer.get()).map(({ path, value }) => [path, value]));

describe('reconnection', () => {
  it('tries at once, then backs off up to the cap, and gives up after maxRetries', async () => {
    const reconnect = { retryMs: 10, backoffMs: 20, maxRetryMs: 40, maxRetries: 4 };
    const { peer, transport, clock, pass, log } = bench({ reconnect });
    await peer.connect();
    transport.unplug();
    const times = [];
    for (let ms = 0; clock.now() < 300; ms = 10) {
      await pass(ms);
      if (transport.attempts > times.length + 1) times.push(clock.now());
    }
    expect(times).to.eql([0, 10, 40, 80, 120]);
    await peer.closed();
    expect(log).to.eql(['open', 'Cannot stay on the bus: unplugged']);
  });

  it('waits before it tries a link that broke again straight away', async () => {
    const { peer, transport, pass } = bench();
    await peer.connect();
    for (const attempts of [2, 2]) {
      transport.unplug();
      transport.mend();
      await pass(0);
      expect(transport.attempts).to.equal(attempts);
    }
    await pass(1000);
    expect(peer.isConnected()).to.equal(true);
  });

  it('rejects pending requests at once, and new ones while it waits, and never sends them later', async () => {
    const { peer, other, transport, outage } = bench();
    await other.add(new Method('silent').on('call', () => new Promise(() => undefined)));
    await peer.connect();
    const pending = rejection(peer.call('silent'), ConnectionClosed);
    await outage(async () => {
      expect((await pending).message).to.equal('Cannot call "silent": unplugged');
      await rejection(peer.set('a', 1), ConnectionClosed);
    });
    expect(transport.methods).to.eql(['info', 'call', 'info']);
  });

  it('waits with connect, add and fetch for a daemon that is not there yet', async () => {
    const { peer, transport, pass } = bench();
    transport.unplug();
    await turn();
    const paths = [];
    const fetcher = new Fetcher().on('data', ({ path }) => paths.push(path));
    const waiting = Promise.all([peer.connect(), peer.add(new State('a', 1)), peer.fetch(fetcher)]);
    await pass(1000);
    transport.mend();
    await pass(2000);
    await waiting;
    expect([transport.attempts, paths]).to.eql([3, ['a']]);
  });

  it('restores states with their latest values, and methods, but not what was removed meanwhile', async () => {
    const { peer, other, outage, log } = bench();
    const [kept, dropped] = [new State('kept', 1).on('set', State.acceptAny), new State('dropped', 1)];
    const fetcher = new Fetcher().path('equals', 'late').on('data', () => log.push('heard'));
    await Promise.all([kept, dropped, new Method('twice').on('call', ([n]) => 2 * n)].map((it) => peer.add(it)));
    await peer.fetch(fetcher);
    await outage(async () => {
      expect(await valuesOn(other)).to.eql({});
      await Promise.all([kept.value(2), dropped.remove(), fetcher.unfetch(), other.add(new State('late', 0))]);
    });
    expect(await valuesOn(other)).to.eql({ late: 0, kept: 2, twice: undefined });
    expect([await other.call('twice', [4]), await other.set('kept', 3), kept.value()]).to.eql([8, true, 3]);
    expect(log).to.eql(['open', 'Cannot stay on the bus: unplugged', 'open']);
  });

  it('does not answer a request of the old connection on the new one', async () => {
    const { peer, other, outage } = bench();
    const replies = [];
    await peer.add(new Method('m').on('call', (_args, reply) => replies.push(reply)));
    other.call('m').catch(() => undefined);
    await turn();
    await outage();
    const second = other.call('m');
    await turn();
    replies.forEach((reply, result) => reply({ result }));
    expect(await second).to.equal(1);
  });

  it('keeps asking for a path that the daemon still holds for the dead connection', async () => {
    const { peer, other, transport, pass, errors } = bench();
    const state = new State('a', 1);
    await peer.add(state);
    transport.mute().unplug();
    transport.mend();
    await pass(0);
    await state.value(2);
    await pass(1000);
    transport.hangUpAtDaemon();
    await pass(2000);
    expect(await valuesOn(other)).to.eql({ a: 2 });
    expect(errors).to.eql(['Cannot stay on the bus: unplugged', 'Cannot restore "a": the path is taken']);
  });

  it('logs in again, and gives up if that is refused', async () => {
    const users = (password) => ({ ann: { password, auth: { fetchGroups: ['staff'] } } });
    const { peer, other, transport, outage, pass } = bench({ daemon: { users: users('pw') } });
    await other.add(new State('secret', 1, { fetchGroups: ['staff'] }));
    await peer.authenticate('ann', 'pw');
    await outage();
    expect(await valuesOn(peer)).to.eql({ secret: 1 });
    await outage(() => (transport.daemon = new Daemon({ clock: new VirtualClock(), users: users('new') })));
    await peer.closed();
    await pass(1e6);
    await rejection(peer.get(), InvalidPassword);
    expect(transport.attempts).to.equal(3);
  });

  it('stops for good on close, and keeps no timer', async () => {
    const { peer, transport, clock } = bench({ ping: true });
    await peer.connect();
    transport.unplug();
    await turn();
    const waiting = rejection(peer.add(new State('a', 1)), ConnectionClosed);
    await peer.close();
    await waiting;
    expect(clock.advanceTo(1e6)).to.equal(0);
  });

  it('finds a daemon that was restarted on its port', async () => {
    const [first, second] = [new Daemon(), new Daemon()];
    const { tcp } = await first.listen({ tcp: 0 });
    const peer = new Peer({ port: tcp, reconnect: { retryMs: 5, backoffMs: 0 } });
    try {
      await peer.add(new State('a', 1));
      await first.close();
      await second.listen({ tcp });
      const { value } = await new Peer({ transport: second.connect() }).events().next();
      expect(value).to.include({ path: 'a', value: 1 });
    } finally {
      await Promise.all([peer.close(), second.close()]);
    }
  });

  for (const fetch of ['full', 'simple']) {
    describe(`a restored fetch, in ${fetch} mode`, () => {
      it('reports only what came, changed and went meanwhile', async () => {
        const { peer, other, outage } = bench({ daemon: { fetch } });
        const states = ['same', 'changed', 'gone', 'replaced'].map((path) => new State(path, [1]));
        for (const state of states) await other.add(state);
        const seen = [];
        await peer.fetch(new Fetcher().on('data', ({ event, path, value }) => seen.push(`${event} ${path} ${value}`)));
        await turn();
        seen.length = 0;
        await outage(async () => {
          await Promise.all([states[1].value([2]), states[2].remove(), states[3].remove()]);
          await Promise.all([other.add(new Method('replaced')), other.add(new State('new', 3))]);
        });
        expect(seen).to.eql([
          'change changed 2',
          'remove replaced 1',
          'add replaced undefined',
          'add new 3',
          'remove gone 1',
        ]);
      });

      it('agrees with the daemon after any mix of changes and outages', async () => {
        const change = fc.record({
          path: fc.constantFrom(...'abcde'),
          value: fc.option(fc.integer({ min: 0, max: 9 })),
        });
        const round = fc.record({ isDown: fc.boolean(), changes: fc.array(change, { maxLength: 6 }) });
        const agrees = async (rounds) => {
          const { peer, other, outage } = bench({ daemon: { fetch } });
          const [states, known] = [new Map(), {}];
          let window;
          const low = new Fetcher().value('lessThan', 6).on('data', ({ event, path, value }) => {
            if (path in known === (event === 'add')) known.outOfTurn = `${event} ${path}`;
            if (event === 'remove') delete known[path];
            else known[path] = value;
          });
          const sorted = new Fetcher().sortByValue('number').range(2, 3);
          await Promise.all([peer.fetch(low), peer.fetch(sorted.on('data', (entries) => (window = entries)))]);
          const apply = async (changes) => {
            for (const { path, value } of changes) {
              const state = states.get(path) ?? new State(path, 0);
              states.set(path, state);
              if (!state.isAdded()) await other.add(state);
              await (value === null ? state.remove() : state.value(value));
            }
            await turn();
          };
          for (const { isDown, changes } of rounds) {
            await (isDown ? outage(() => apply(changes)) : apply(changes));
            const all = Object.entries(await valuesOn(other));
            expect(known).to.eql(Object.fromEntries(all.filter(([, value]) => value < 6)));
            const ranked = all.map(([, value]) => value).sort();
            expect(window.map(({ value }) => value)).to.eql(ranked.slice(1, 3));
          }
        };
        await fc.assert(fc.asyncProperty(fc.array(round, { maxLength: 6 }), agrees), { seed: 5, numRuns: 40 });
      });
    });
  }
});

describe('ping', () => {
  const ping = { intervalMs: 100, timeoutMs: 50 };

  it('finds a link that has gone silent, and fails what is pending', async () => {
    const { peer, transport, pass } = bench({ ping, reconnect: false });
    await peer.connect();
    transport.mute();
    const pending = rejection(peer.get(), ConnectionClosed);
    await pass(149);
    expect(peer.isConnected()).to.equal(true);
    await pass(1);
    expect((await pending).message).to.equal('Cannot get: the daemon did not answer a ping within 50 ms');
    await peer.closed();
  });

  it('leaves a link alone that answers, and sends nothing while messages arrive', async () => {
    const { peer, transport, pass } = bench({ ping });
    await peer.connect();
    for (let round = 0; round < 3; round++) await pass(100);
    for (let round = 0; round < 3; round++) await peer.get().then(() => pass(100));
    expect(transport.methods).to.eql(['info', 'info', 'info', 'info', 'get', 'get', 'get']);
  });

  it('leads to a reconnection', async () => {
    const { peer, transport, pass, log } = bench({ ping });
    await peer.connect();
    transport.mute();
    await pass(149);
    transport.mend();
    await pass(1);
    expect(log).to.eql(['open', 'Cannot stay on the bus: the daemon did not answer a ping within 50 ms', 'open']);
  });

  it('is on by default for an address', async () => {
    const [daemon, clock, sent] = [new Daemon(), new VirtualClock(), []];
    const { tcp } = await daemon.listen({ tcp: 0 });
    await new Peer({ port: tcp, clock, onSend: (_text, [{ method }]) => sent.push(method) }).connect();
    clock.advanceTo(10_000);
    await daemon.close();
    expect(sent).to.eql(['info', 'info']);
  });
});
