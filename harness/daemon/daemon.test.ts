import { expect } from 'chai';
import { once } from 'node:events';
import { connect } from 'node:net';
import { WebSocket } from 'ws';
import { EnvironmentError, UsageError } from '../base/errors.js';
import { framings } from '../link/framings/index.js';
import { TcpTransport } from '../link/transports/tcp.js';
import { WebSocketTransport } from '../link/transports/websocket.js';
import { rejection } from '../peer/testing/rejection.js';
import { Daemon } from './index.js';
import { defaultLimits } from './limits.js';
import { freshBus, RawClient } from './testing/client.js';

const frame = (message) => framings.length.encode(JSON.stringify(message));

describe('Daemon', () => {
  const bus = freshBus();
  let host, tcp, ws, url;
  const overTcp = () => RawClient.over(new TcpTransport({ host, port: tcp }));
  const overWebSocket = (headers) => RawClient.over(new WebSocketTransport({ url, headers }));

  /** All that the daemon says to these bytes before the connection ends. */
  async function answersTo(bytes, how = 'write') {
    const answers = [];
    const socket = connect(tcp, host);
    socket.on('data', framings.length.decoder({ message: (text) => answers.push(JSON.parse(text)) }, 1000));
    socket[how](bytes);
    await once(socket, 'close');
    return answers;
  }

  beforeEach(async () => {
    ({ host, tcp, ws } = await bus.daemon.listen({ tcp: 0, ws: 0 }));
    url = `ws://${host}:${ws}/any/path`;
  });

  it('binds loopback, and only the ports that are named', async () => {
    const listening = await bus.daemon.listen({ tcp: 0 });
    expect(listening).to.have.keys('host', 'tcp');
    expect(listening.host).to.equal('127.0.0.1');
  });

  it('names a busy port, and leaves the other one free', async () => {
    const other = new Daemon();
    const { tcp: free } = await other.listen({ tcp: 0 });
    await other.close();
    const error = await rejection(bus.daemon.listen({ tcp: free, ws }), EnvironmentError);
    expect(error.message).to.include(`127.0.0.1:${ws}: the port is in use`);
    expect((await bus.daemon.listen({ tcp: free })).tcp).to.equal(free);
  });

  it('refuses an impossible port and an option that it does not have', async () => {
    for (const options of [{ tcp: 65536 }, { ws: 1.5 }, { shet: -1 }, { tcp: 0, wss: 0 }]) {
      await rejection(bus.daemon.listen(options), UsageError);
    }
    expect(() => new Daemon({ user: {} })).to.throw(UsageError, '"user"');
  });

  it('refuses a limit that is unknown or impossible, and heeds one that is given', async () => {
    for (const limits of [{ fetchs: 1 }, { fetches: 0 }, { nesting: 1001 }, { elements: '5' }]) {
      expect(() => new Daemon({ limits })).to.throw(UsageError, Object.keys(limits)[0]);
    }
    const strict = new Daemon({ limits: { messageBytes: 100 } });
    const { tcp: port } = await strict.listen({ tcp: 0 });
    for (const transport of [new TcpTransport({ host, port }), strict.connect()]) {
      const answers = await (await RawClient.over(transport)).ask('echo', 'x'.repeat(100));
      expect(JSON.stringify(answers)).to.include('limit of 100 bytes');
    }
    await strict.close();
  });

  it('has queued all that a message causes before the next one, so that echo is a barrier', async () => {
    const [owner, ...watchers] = [await overTcp(), await overTcp(), await overWebSocket(), bus.watcher];
    for (const watcher of watchers) await watcher.ask('fetch', { id: 'f' });
    for (let value = 0; value < 500; value++) owner.notify('add', { path: 'a', value });
    await owner.take();
    const expected = Array.from({ length: 500 }, (_, value) => `${value ? 'change' : 'add'} a ${value}`);
    for (const watcher of watchers) expect(await watcher.events()).to.eql(expected);
  });

  it('answers a client that has finished writing', async () => {
    expect(await answersTo(frame({ id: 1, method: 'echo', params: 2 }), 'end')).to.eql([{ id: 1, result: 2 }]);
  });

  for (const [what, bytes, reason] of [
    ['a frame of length 0', [0, 0, 0, 0], 'length 0'],
    ['a huge length', [0xff, 0xff, 0xff, 0xff], 'limit of 4194304 bytes'],
    ['text that is not framed', 'GET / HTTP/1.1\r\n\r\n', 'not a frame'],
    ['invalid UTF-8', [0, 0, 0, 3, 0x22, 0xff, 0x22], 'UTF-8'],
    ['invalid JSON', [0, 0, 0, 1, 0x7b], 'Parse error'],
  ]) {
    it(`says what is wrong with ${what}, hangs up, and heeds nothing after it`, async () => {
      await bus.watcher.ask('fetch', { id: 'f' });
      const add = (path) => frame({ method: 'add', params: { path } });
      const answers = await answersTo(Buffer.concat([add('before'), Buffer.from(bytes), add('after')]));
      expect(answers).to.have.length(1);
      expect(JSON.stringify(answers[0].error)).to.include(reason);
      expect(await bus.watcher.events()).to.eql(['add before', 'remove before']);
    });
  }

  it('tells the sender of an oversized message about the limit, on any transport', async () => {
    for (const client of [await overTcp(), await overWebSocket(), bus.caller]) {
      const answers = await client.ask('echo', 'x'.repeat(defaultLimits.messageBytes));
      expect(`${JSON.stringify(answers)} ${(await client.closed).message}`).to.match(/longer than (the|its) limit/);
    }
  });

  it('cuts off a client that does not read, and serves the others', async () => {
    await bus.watcher.ask('fetch', { id: 'f', path: { equals: 'stalled' } });
    bus.owner.notify('add', { path: 'big', value: 'x'.repeat(1 << 20) });
    const socket = connect(tcp, host).on('error', () => undefined);
    const gets = Array.from({ length: 80 }, (_, id) => ({ id, method: 'get' }));
    socket.write(frame([{ method: 'add', params: { path: 'stalled' } }, ...gets]));
    await new Promise((resolve) => bus.watcher.transport.on('message', (text) => /"remove"/.test(text) && resolve()));
    socket.destroy();
    expect(await bus.watcher.events()).to.eql(['add stalled', 'remove stalled']);
  });

  it('tells a connection too many about the limit, on any port, and serves it once another has left', async () => {
    const small = new Daemon({ clock: bus.clock, limits: { connections: 1 } });
    const ports = await small.listen({ tcp: 0, ws: 0, shet: 0 });
    const join = () => RawClient.over(new TcpTransport({ host, port: ports.tcp }));
    const first = await join();
    await first.take();
    const refusal = 'over the limit of 1 connections to this daemon';
    for (const client of [
      await join(),
      await RawClient.over(new WebSocketTransport({ url: `ws://${host}:${ports.ws}` })),
    ]) {
      expect((await client.take())[0].error.data).to.equal(refusal);
      await client.closed;
    }
    expect(String(await once(connect(ports.shet, host), 'data'))).to.include(refusal);
    expect(await (await RawClient.over(small.connect())).ask('echo', 1)).to.have.length(1);
    first.send('{');
    await once(small, 'disconnect');
    expect(await (await join()).ask('echo', 1)).to.eql([{ id: 0, result: 1 }]);
    await small.close();
  });

  it('says in the disconnect event why it has closed a connection', async () => {
    const [[, reason]] = await Promise.all([once(bus.daemon, 'disconnect'), answersTo(Buffer.alloc(4))]);
    expect(reason).to.include('length 0');
  });

  it('serves a web page from loopback', async () => {
    for (const Origin of ['http://localhost:3000', 'https://127.0.0.1', 'http://[::1]:80']) {
      expect(await (await overWebSocket({ Origin })).ask('echo', 1)).to.eql([{ id: 0, result: 1 }]);
    }
  });

  it('refuses a web page of any other origin', async () => {
    for (const Origin of ['https://a.example', 'http://localhost.a.example', 'http://127.0.0.1.a.example', 'null']) {
      expect((await rejection(overWebSocket({ Origin }), Error)).message).to.include('403');
    }
  });

  it('selects the subprotocol jet, serves a client that offers none, and answers binary with text', async () => {
    for (const [offered, selected] of [
      [['other', 'jet'], 'jet'],
      [[], ''],
    ]) {
      const socket = new WebSocket(url, offered);
      await once(socket, 'open');
      socket.send(Buffer.from('{"id":1,"method":"echo","params":2}'));
      const [data, isBinary] = await once(socket, 'message');
      expect([socket.protocol, String(data), isBinary]).to.eql([selected, '{"id":1,"result":2}', false]);
    }
  });

  it('ends every connection on close, even a silent one, and leaves no timer', async () => {
    const clients = [await overTcp(), await overWebSocket(), bus.caller];
    const silent = connect(ws, host).on('error', () => undefined);
    await once(silent, 'connect');
    bus.owner.notify('add', { path: 'm' });
    await bus.caller.ask('call', { path: 'm' });
    await bus.daemon.close();
    for (const client of clients) expect(await client.closed).to.be.an('error');
    expect(await bus.caller.take()).to.eql([]);
    expect(bus.clock.advanceTo(1e6)).to.equal(0);
    expect((await rejection(bus.join(), Error)).message).to.include('it is closed');
    expect((await rejection(bus.daemon.listen({ tcp: 0 }), Error)).message).to.include('is closed');
  });
});
