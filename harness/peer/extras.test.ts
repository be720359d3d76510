import { expect } from 'chai';
import { getEventListeners } from 'node:events';
import {
  ConnectionClosed,
  Fetcher,
  FetchOnly,
  Method,
  NotFound,
  Peer,
  PeerError,
  RemoteError,
  State,
} from './index.js';
import { BreakableTransport, turn } from './testing/breakable-transport.js';
import { freshPeers } from './testing/peers.js';
import { rejection } from './testing/rejection.js';

const never = () => new Promise(() => undefined);

describe('events', () => {
  const bus = freshPeers();

  it('yields all that happens from the call on, and unfetches when the loop is left', async () => {
    const transport = new BreakableTransport(bus.daemon);
    const peer = await new Peer({ transport }).connect();
    const events = peer.events({ path: { equals: 'a' } });
    const state = new State('a', 1);
    await Promise.all([bus.owner.add(state), state.value(2), state.remove()]);
    const seen = [];
    for await (const { event, value } of events) if (seen.push(`${event} ${value}`) === 3) break;
    expect(seen).to.eql(['add 1', 'change 2', 'remove 2']);
    expect(transport.methods).to.eql(['info', 'fetch', 'unfetch']);
  });

  it('yields whole windows for a sorted expression', async () => {
    for (const path of ['b', 'c']) await bus.owner.add(new State(path, 1));
    const windows = bus.caller.events({ sort: { to: 2 } });
    const next = async () => (await windows.next()).value.map(({ path }) => path);
    expect(await next()).to.eql(['b', 'c']);
    await bus.owner.add(new State('a', 1));
    expect(await next()).to.eql(['a', 'b']);
  });

  it('ends quietly on close or return, even while it waits', async () => {
    const [closed, left] = [bus.owner.events(), bus.caller.events()];
    const waits = [closed.next(), left.next()];
    await bus.settled();
    await Promise.all([bus.owner.close(), left.return()]);
    expect((await Promise.all(waits)).map(({ done }) => done)).to.eql([true, true]);
  });

  it('throws when the link is lost, after what had arrived', async () => {
    await bus.owner.add(new State('a', 1));
    const events = bus.caller.events();
    await bus.settled();
    await bus.daemon.close();
    await bus.caller.closed();
    expect((await events.next()).value.path).to.equal('a');
    await rejection(events.next(), ConnectionClosed);
  });

  it('throws when its rules are refused', async () => {
    await rejection(bus.caller.events({ sort: { byValue: 'date' } }).next(), RemoteError);
  });
});

describe('an AbortSignal', () => {
  const bus = freshPeers();
  const reason = new RangeError('enough');

  it('ends the wait for an answer, and its timer', async () => {
    await bus.owner.add(new Method('silent').on('call', never));
    const controller = new AbortController();
    const { signal } = controller;
    const waits = [
      bus.caller.call('silent', [], { signal }),
      bus.caller.callAll({}, [], { signal }),
      bus.caller.events({ path: { equals: 'none' } }, { signal }).next(),
    ].map((wait) => rejection(wait, RangeError));
    await bus.settled();
    controller.abort(reason);
    expect(await Promise.all(waits)).to.eql([reason, reason, reason]);
    expect(bus.clock.advanceTo(1e6)).to.equal(0);
  });

  it('keeps a request from being sent, if it comes first or while the peer connects', async () => {
    const transport = new BreakableTransport(bus.daemon);
    const peer = new Peer({ transport });
    const controller = new AbortController();
    const { signal } = controller;
    const tryAll = () => [
      peer.set('a', 1, { signal }),
      peer.call('m', [], { signal, skipResult: true }),
      peer.get({}, { signal }),
      peer.add(new State('a', 1), { signal }),
      peer.fetch(new Fetcher(), { signal }),
    ];
    const early = tryAll();
    controller.abort(reason);
    await Promise.all([...early, ...tryAll()].map((it) => rejection(it, RangeError)));
    await peer.connect();
    expect(transport.methods).to.eql(['info']);
  });

  it('removes an element, ends a fetch and closes a peer', async () => {
    const controller = new AbortController();
    const { signal } = controller;
    const fetcher = new Fetcher();
    const peer = await new Peer({ port: bus.port, signal }).connect();
    await Promise.all([bus.owner.add(new State('a', 1), { signal }), bus.owner.fetch(fetcher, { signal })]);
    controller.abort(reason);
    await peer.closed();
    expect([await bus.owner.get(), fetcher.isFetching()]).to.eql([[], false]);
    await rejection(peer.connect(), RangeError);
  });

  it('is left without listeners when the work is over', async () => {
    const { signal } = new AbortController();
    const peer = new Peer({ port: bus.port, signal });
    await peer.add(new State('a', 1).on('set', State.acceptAny), { signal });
    await Promise.all([peer.set('a', 2, { signal }), peer.fetch(new Fetcher(), { signal })]);
    await rejection(peer.call('none', [], { signal }), NotFound);
    await peer.close();
    await rejection(peer.add(new State('b', 1), { signal }), ConnectionClosed);
    await rejection(peer.fetch(new Fetcher(), { signal }), ConnectionClosed);
    expect(getEventListeners(signal, 'abort')).to.eql([]);
  });
});

describe('callAll', () => {
  const bus = freshPeers();

  it('gathers the result or the error of each matching method, and leaves states alone', async () => {
    await bus.owner.add(new Method('x/slow').on('call', ([n], reply) => setImmediate(reply, { result: n + 1 })));
    await bus.owner.add(new Method('x/bad').on('call', () => Promise.reject(new Error('boom'))));
    await bus.owner.add(new State('x/state', 1));
    await bus.caller.add(new Method('x/own').on('call', ([n]) => n * 10));
    await bus.owner.add(new Method('y/other').on('call', () => 0));
    const [slow, bad, ...rest] = await bus.caller.callAll({ startsWith: 'x/' }, [2]);
    expect([slow, ...rest]).to.eql([
      { path: 'x/slow', result: 3 },
      { path: 'x/own', result: 20 },
    ]);
    expect(bad.error).to.be.instanceOf(PeerError).and.to.include({ path: 'x/bad', message: 'boom' });
    expect(await bus.caller.callAll({ startsWith: 'z/' })).to.eql([]);
  });

  it('has 256 calls under way at a time', async () => {
    let [busy, most] = [0, 0];
    const peer = new Peer({ transport: bus.daemon.connect() });
    const handler = async () => {
      most = Math.max(most, ++busy);
      await turn();
      busy--;
    };
    await Promise.all(Array.from({ length: 600 }, (_, n) => peer.add(new Method(`m${n}`).on('call', handler))));
    expect([(await peer.callAll({})).filter(({ result }) => result).length, most]).to.eql([600, 256]);
  });
});

describe('the callback forms', () => {
  const bus = freshPeers();
  const outcome = (start) =>
    new Promise((resolve) => start({ success: (result) => resolve({ result }), error: (error) => resolve({ error }) }));

  it('tell of opening, closing and a link that fails', async () => {
    const log = [];
    await new Promise((resolve) => {
      const onOpen = () => log.push('open') && void bus.daemon.close();
      new Peer({ port: bus.port, onOpen, onClose: () => log.push('close'), onError: resolve });
    });
    const error = await new Promise(
      (onError) => new Peer({ port: bus.port, onError, onOpen: () => log.push('again') }),
    );
    expect(log).to.eql(['open', 'close']);
    expect(error).to.be.instanceOf(ConnectionClosed);
  });

  it('add, set and remove states', async () => {
    const clamped = bus.owner.state({ path: 'a', value: 1, set: (value) => ({ value: Math.min(value, 9) }) });
    const setAsync = (reply, value) => setImmediate(reply, value < 0 ? { error: 'negative' } : { result: true });
    const late = bus.owner.state({ path: 'b', value: 1, setAsync });
    await outcome((callbacks) => bus.owner.state({ path: 'c', value: 1 }, callbacks));
    const set = (path, value) => outcome((callbacks) => bus.caller.set(path, value, callbacks));
    expect([await set('a', 50), await set('b', 2)]).to.eql([{ result: true }, { result: true }]);
    expect((await set('b', -1)).error).to.deep.include({ code: -32603, data: { message: 'negative' } });
    expect((await set('c', 2)).error).to.be.instanceOf(FetchOnly);
    expect([clamped.value(), late.value()]).to.eql([9, 2]);
    await outcome((callbacks) => late.remove(callbacks));
    expect((await outcome((callbacks) => late.remove(callbacks))).error).to.be.instanceOf(NotFound);
  });

  it('spread an array of arguments over a method, and pass an object whole', async () => {
    bus.owner.method({ path: 'sum', call: (a, b, c) => a + b + c });
    const callAsync = (reply, who) => setImmediate(reply, { result: `Hello ${who.last}` });
    await outcome((callbacks) => bus.owner.method({ path: 'greet', callAsync }, callbacks));
    expect(await outcome((callbacks) => bus.caller.call('sum', [1, 2, 3], callbacks))).to.eql({ result: 6 });
    expect(await bus.caller.call('greet', { last: 'Doe' })).to.equal('Hello Doe');
    expect(() => bus.owner.method({ path: 'both', call: never, callAsync })).to.throw(TypeError, 'give one');
  });

  it('fetch with a path, an event and a value, or with changes and their count', async () => {
    const [plain, sorted] = [[], []];
    const fetcher = bus.owner.fetch({}, (...data) => plain.push(data));
    bus.owner.fetch({ sort: { byValue: 'number' } }, (...data) => sorted.push(data));
    const state = bus.owner.state({ path: 'a', value: 1, set: State.acceptAny });
    await bus.settled();
    await outcome((callbacks) => fetcher.unfetch(callbacks));
    await state.remove();
    expect(plain).to.eql([['a', 'add', 1]]);
    expect(sorted).to.eql([
      [[], 0],
      [[{ path: 'a', value: 1, index: 1 }], 1],
      [[], 0],
    ]);
  });

  it('report a failure that no callback takes', async () => {
    await bus.owner.add(new State('a', 1));
    bus.caller.state({ path: 'a', value: 2 });
    bus.caller.set('none', 1, { success: expect.fail });
    await bus.settled();
    expect(bus.errors).to.eql([
      'Cannot add "a": the path is taken',
      'Cannot set "none": nothing on the bus has that path',
    ]);
  });
});
