import { expect } from 'chai';
import { Peer, RemoteError, State } from '../../peer/index.js';
import { rejection } from '../../peer/testing/rejection.js';
import { limitsFrom } from '../options.js';
import { freshBus, RawClient } from '../testing/client.js';
import { sizeOf } from './storage.js';

const OK = [{ id: 0, result: true }];
const text = (kilobytes) => 'x'.repeat(kilobytes * 1000);
const OVER = 'over the limit of 100000 stored bytes for one connection';

describe('the bytes that the daemon stores', () => {
  const bus = freshBus({ limits: { storedBytes: 100_000, totalStoredBytes: 256_000 } });
  const add = (client, path, kilobytes) => client.ask('add', { path, value: text(kilobytes) });

  it('are estimated by memory rather than by text', () => {
    expect(sizeOf(Array(1000).fill({}))).to.be.above(50_000);
    expect(sizeOf(`${text(1)}€`)).to.be.above(2000);
  });

  it('have wider limits that follow a raised narrower one', () => {
    const limits = limitsFrom({ storedBytes: 2 ** 30, backlogBytes: 2 ** 30 });
    expect(limits).to.include({ totalStoredBytes: 2 ** 31, totalBacklogBytes: 2 ** 31 });
    expect(limitsFrom({ storedBytes: 2 ** 30, totalStoredBytes: 5 }).totalStoredBytes).to.equal(5);
  });

  it('refuse a state too many, until one has gone', async () => {
    await add(bus.owner, 'a', 60);
    const refusal = await bus.owner.refusal('add', { path: 'b', value: text(60) });
    expect(refusal).to.eql({ limitExceeded: 'storedBytes', limit: 100_000, message: OVER });
    bus.owner.notify('remove', { path: 'a' });
    expect(await add(bus.owner, 'b', 60)).to.eql(OK);
  });

  it("are named in a peer's error", async () => {
    const peer = new Peer({ transport: bus.daemon.connect() });
    const { message } = await rejection(peer.add(new State('a', text(100))), RemoteError);
    expect(message).to.equal(`Cannot add "a": ${OVER} (the daemon's "limits.storedBytes")`);
    await peer.close();
  });

  it('refuse a value that grows too large, and keep the old one', async () => {
    await add(bus.owner, 'a', 90);
    for (const value of [text(95), 1, text(95), 2]) {
      expect(await bus.owner.ask('change', { path: 'a', value })).to.eql(OK);
    }
    expect((await bus.owner.refusal('change', { path: 'a', value: text(100) })).message).to.equal(OVER);
    expect((await bus.caller.ask('get', {}))[0].result[0].value).to.equal(2);
    bus.owner.notify('change', { path: 'a', value: text(100) });
    expect((await bus.owner.take())[0].error.data).to.equal(OVER);
    await bus.owner.closed;
  });

  it('count paths, fetch rules and pending requests while they last', async () => {
    expect((await bus.caller.refusal('add', { path: text(100) })).message).to.equal(OVER);
    const fetch = (id) => ({ id, path: { equalsOneOf: [text(60)] } });
    for (const id of [1, 1]) expect(await bus.watcher.ask('fetch', fetch(id))).to.eql(OK);
    expect((await bus.watcher.refusal('fetch', { ...fetch(2), sort: {} })).message).to.equal(OVER);

    bus.owner.notify('add', { path: 'm' });
    const call = { path: 'm', args: [text(60)] };
    expect(await bus.caller.ask('call', call)).to.eql([]);
    expect((await bus.caller.refusal('call', call)).message).to.equal(OVER);
    bus.owner.send({ id: '0', result: true });
    expect(await bus.caller.ask('call', call)).to.eql(OK);
  });

  it('refuse the large users of a full daemon, serve a small one, and are freed when a client leaves', async () => {
    await add(bus.owner, 'a', 95);
    await add(bus.caller, 'b', 95);
    const third = await bus.join();
    expect(await third.refusal('add', { path: 'c', value: text(2) })).to.include({ limitExceeded: 'totalStoredBytes' });
    await add(bus.caller, 'rest', 1);
    expect(await bus.watcher.ask('add', { path: 'small', value: text(0.5) })).to.eql(OK);
    bus.owner.transport.disconnect();
    expect(await add(third, 'c', 90)).to.eql(OK);
  });

  it('count the responses that wait for the rest of a JSON-RPC batch', async () => {
    bus.owner.notify('add', { path: 'slow' });
    await add(bus.owner, 'a', 60);
    const batch = (...methods) => methods.map((method, id) => ({ jsonrpc: '2.0', id, method }));
    const client = await RawClient.over(bus.daemon.connect('jsonrpc'));
    for (const methods of [['a'], ['a'], ['slow', 'a'], ['slow', 'a']]) client.send(batch(...methods));
    await client.closed;
    expect((await client.take()).map((message) => message.error?.data)).to.eql([undefined, undefined, OVER]);
  });

  it("refuse a SHET variable's or event's value that is too large, and keep its owner", async () => {
    const [owner, other] = [await bus.joinShet(), await bus.joinShet()];
    await owner.ask('mkvar', 'v');
    await owner.ask('mkevent', 'e');
    await other.ask('set', 'v', text(60));
    expect(await other.ask('raise', 'e', text(60))).to.eql([1, ['OverflowError', [OVER]]]);
    await other.ask('set', 'v', 1);
    await other.ask('raise', 'e', text(60));
    expect(await other.ask('set', 'v', text(60))).to.eql([1, ['OverflowError', [OVER]]]);
    expect(await owner.ask('get', 'v')).to.eql([0, 1]);
  });

  it('close a SHET owner whose property is too large', async () => {
    const owner = await bus.joinShet();
    const [, [id]] = await owner.say([0, 'mkprop', 'p']);
    expect(JSON.stringify(await owner.say([id, 'return', 0, text(100)]))).to.include(OVER);
  });
});
