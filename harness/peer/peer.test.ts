import { expect } from 'chai';
import { execa } from 'execa';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { framings } from '../link/framings/index.js';
import {
  ConnectionClosed,
  Fetcher,
  Method,
  NotFound,
  Peer,
  PeerError,
  PeerTimeout,
  RemoteError,
  State,
} from './index.js';
import { BreakableTransport, turn } from './testing/breakable-transport.js';
import { freshPeers } from './testing/peers.js';
import { rejection } from './testing/rejection.js';

describe('Peer', () => {
  const bus = freshPeers();
  const addSilent = () => bus.owner.add(new Method('silent').on('call', () => new Promise(() => undefined)));

  it('sends the requests made while it connects, in order, even without connect()', async () => {
    const peer = new Peer({ transport: bus.daemon.connect() });
    const [, found] = await Promise.all([peer.add(new State('a', 1)), peer.get(), peer.connect(), peer.connect()]);
    expect([found.length, peer.isConnected()]).to.eql([1, true]);
    expect(peer.daemonInfo.name).to.equal('boardrig');
    expect(await bus.caller.get()).to.have.length(1);
  });

  it('takes a transport that is connected already', async () => {
    const transport = bus.daemon.connect();
    transport.connect();
    expect(await (await new Peer({ transport }).connect()).get()).to.eql([]);
  });

  it('says where it could not connect', async () => {
    await bus.daemon.close();
    const error = await rejection(new Peer({ port: bus.port }).connect(), ConnectionClosed);
    expect(error.message).to.include(`cannot connect to 127.0.0.1:${bus.port}`);
  });

  it('names the path in an error, whose stack leads to the caller', async () => {
    async function userCode() {
      await bus.caller.set('fan/on', 1);
    }
    const error = await rejection(userCode(), NotFound);
    expect(error.message).to.equal('Cannot set "fan/on": nothing on the bus has that path');
    expect(error.stack).to.include('userCode');
  });

  it('times out on its own clock, and says after how long', async () => {
    await addSilent();
    const answer = bus.caller.call('silent', [], { timeout: 0.2 });
    expect(bus.clock.advanceTo(199)).to.equal(0);
    bus.clock.advanceTo(200);
    const { message } = await rejection(answer, PeerTimeout);
    expect(message).to.equal('Cannot call "silent": its owner did not answer within 0.2 s');
    await rejection(bus.caller.call('silent', [], { timeout: Infinity }), TypeError);
  });

  it('fails a call at once when the owner leaves', async () => {
    await addSilent();
    const failed = rejection(bus.caller.call('silent'), PeerError);
    await bus.caller.get();
    await bus.owner.close();
    expect((await failed).message).to.include('"silent" left the bus');
  });

  it('rejects every pending and later request at once when the link is lost, and keeps no timer', async () => {
    await addSilent();
    const pending = [bus.caller.call('silent'), bus.caller.call('silent')].map((it) => rejection(it, ConnectionClosed));
    await bus.daemon.close();
    for (const { message } of await Promise.all(pending)) expect(message).to.match(/"silent": lost the connection/);
    await bus.caller.isClosed();
    await rejection(bus.caller.add(new State('a', 1)), ConnectionClosed);
    expect(bus.clock.advanceTo(1e6)).to.equal(0);
  });

  it("gives the daemon's reason for hanging up", async () => {
    const { message } = await rejection(bus.owner.set('a', 'x'.repeat(5e6)), ConnectionClosed);
    expect(message).to.include('longer than the limit');
  });

  it('starts afresh when it connects straight after a close', async () => {
    const peer = await new Peer({ transport: bus.daemon.connect() }).connect();
    const state = new State('a', 1);
    await peer.add(state);
    void peer.close();
    void peer.connect().catch(() => undefined);
    void peer.close();
    await peer.connect();
    expect([state.isAdded(), await peer.get()]).to.eql([false, []]);
    await state.add();
    expect(await peer.get()).to.have.length(1);
  });

  it('gives up on a daemon that does not answer, and sends none of the requests that waited', async () => {
    const transport = new BreakableTransport(bus.daemon).mute();
    const peer = new Peer({ transport, clock: bus.clock, connectTimeoutMs: 300 });
    const failed = [peer.connect(), peer.set('a', 1)].map((it) => rejection(it, ConnectionClosed));
    await turn();
    bus.clock.advanceTo(300);
    for (const { message } of await Promise.all(failed)) expect(message).to.include('did not answer within 300 ms');
    expect(transport.methods).to.eql(['info']);
  });

  it('refuses options that make no sense', () => {
    const withOptions = (options) => () => new Peer({ transport: bus.daemon.connect(), ...options });
    expect(withOptions({ reconnect: { retry: 5 } })).to.throw(TypeError, 'no option "retry"');
    expect(withOptions({ reconnect: { retryMs: '5' } })).to.throw(TypeError, 'retryMs must be a number');
    expect(withOptions({ connectTimeoutMs: NaN })).to.throw(TypeError, 'connectTimeoutMs must be a number');
    expect(withOptions({ ping: { intervalMs: 0 } })).to.throw(TypeError, 'above 0');
    expect(withOptions({ user: 'ann' })).to.throw(TypeError, 'both a user and a password');
  });

  it('sends a request without an id for skipResult, and shows its traffic to onSend and onReceive', async () => {
    const state = new State('a', 1).on('set', State.acceptAny);
    await bus.owner.add(state);
    const traffic = [];
    const onSend = (_text, [{ id, method }]) => traffic.push(`${method} ${id}`);
    const peer = new Peer({ port: bus.port, onSend, onReceive: (_text, { id }) => traffic.push(`answer ${id}`) });
    expect(await peer.set('a', 2, { skipResult: true })).to.equal(undefined);
    await peer.info();
    await bus.settled();
    expect([state.value(), traffic]).to.eql([2, ['info 0', 'answer 0', 'set undefined', 'info 1', 'answer 1']]);
  });
});

describe('Fetcher', () => {
  const bus = freshPeers();

  it('reports what meets all of its rules', async () => {
    const people = { 'P/ann': 30, 'p/bob': 10, 'p/cy': 70, 'q/di': 30 };
    for (const [path, age] of Object.entries(people)) await bus.owner.add(new State(path, [age]));
    const fetcher = new Fetcher().path('startsWith', 'p/').pathCaseInsensitive().value('isType', 'object');
    const seen = await bus.record(fetcher.key('[0]', 'greaterThan', 20).key('[0]', 'lessThan', 60));
    await bus.settled();
    expect(seen).to.eql(['add P/ann 30']);
  });

  it('refuses a rule that the daemon would skip', () => {
    expect(() => new Fetcher().path('startWith', 'a')).to.throw('no rule "startWith"');
    expect(() => new Fetcher().path('equals', undefined)).to.throw('is undefined');
    expect(() => new Fetcher().path('equals', null)).to.throw('is null');
    expect(() => new Fetcher().expression({ value: { lessThan: undefined } })).to.throw('is undefined');
    expect(() => new Fetcher().expression({ path: { is: 'a' } })).to.throw('no rule "is"');
  });

  it('falls silent as soon as it is unfetched, and can be fetched again', async () => {
    for (const path of ['a', 'b']) await bus.owner.add(new State(path, 1));
    const fetcher = new Fetcher().on('data', function () {
      void this.unfetch();
    });
    const seen = await bus.record(fetcher);
    await bus.settled();
    expect([seen, fetcher.isFetching()]).to.eql([['add a 1'], false]);
    await bus.caller.fetch(fetcher);
    await bus.settled();
    expect(seen).to.eql(['add a 1', 'add a 1']);
  });

  it('is not left running when its rules are refused', async () => {
    const fetcher = new Fetcher().key('a+1', 'equals', 1);
    expect((await rejection(bus.caller.fetch(fetcher), RemoteError)).message).to.include('invalid field a+1');
    expect(fetcher.isFetching()).to.equal(false);
  });

  it('hears the events that a daemon sends ahead of its response, in a batch', async () => {
    const server = createServer((socket) => {
      const message = (text) => {
        const { id, params } = JSON.parse(text);
        const events = params.id ? [{ method: params.id, params: { path: 'early', event: 'add' } }] : [];
        socket.write(framings.length.encode(JSON.stringify([...events, { id, result: true }])));
      };
      socket.on('data', framings.length.decoder({ message }, 1000));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const peer = await new Peer({ port: server.address().port }).connect();
    const paths = [];
    await peer.fetch(new Fetcher().on('data', ({ path }) => paths.push(path)));
    await peer.close();
    server.close();
    expect(paths).to.eql(['early']);
  });

  it('filters and sorts by itself for a daemon that ignores those rules, as cjet does', async () => {
    const transport = new BreakableTransport(bus.daemon);
    transport.rewrite = (message) => ({ ...message, params: { ...message.params, value: undefined, sort: undefined } });
    const peer = new Peer({ transport });
    const states = [5, 1, 3].map((value, index) => new State(`s${index}`, value));
    for (const state of states) await bus.owner.add(state);
    const seen = [];
    let window;
    await peer.fetch(new Fetcher().value('lessThan', 2).on('data', ({ event, path }) => seen.push(`${event} ${path}`)));
    await peer.fetch(new Fetcher().sortByValue('number').on('data', (entries) => (window = entries)));
    await states[0].value(0, true);
    await states[1].value(9, true);
    await peer.info();
    expect(seen).to.eql(['add s1', 'add s0', 'remove s1']);
    expect(window.map(({ value }) => value)).to.eql([0, 3, 9]);
  });

  it('gives a sorted window without a range, and a new array each time', async () => {
    const windows = [];
    await bus.caller.fetch(new Fetcher().sortByPath().on('data', (window) => windows.push(window)));
    for (const path of ['b', 'a']) await bus.owner.add(new State(path, 1));
    await bus.settled();
    expect(windows.map((window) => window.map(({ path }) => path).join())).to.eql(['', 'b', 'a,b']);
  });

  it('hands what a listener throws to onError, and goes on', async () => {
    for (const path of ['a', 'b']) await bus.owner.add(new State(path, 1));
    const seen = await bus.record(new Fetcher().on('data', ({ path }) => expect.fail(path)));
    await bus.settled();
    expect([bus.errors, seen]).to.eql([
      ['a', 'b'],
      ['add a 1', 'add b 1'],
    ]);
  });

  it('makes it an uncaught exception without onError', async () => {
    await bus.owner.add(new State('a', 1));
    const script = `
      const { Fetcher, Peer } = await import(process.argv[1]);
      const peer = await new Peer({ port: process.argv[2] }).connect();
      await peer.fetch(new Fetcher().on('data', ({ path }) => { throw new Error('heard of ' + path); }));
      await peer.get();
      await peer.close();`;
    const args = ['--import=tsx', '--input-type=module', '-e', script, new URL('index.ts', import.meta.url).href];
    const { exitCode, stderr } = await execa(process.execPath, [...args, String(bus.port)], { reject: false });
    expect(stderr).to.include('Error: heard of a');
    expect(exitCode).to.equal(1);
  });
});
