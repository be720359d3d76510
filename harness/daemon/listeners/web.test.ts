import { expect } from 'chai';
import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { UsageError } from '../../base/errors.js';
import { framings } from '../../link/framings/index.js';
import { SseTransport } from '../../link/transports/sse.js';
import { TcpTransport } from '../../link/transports/tcp.js';
import { WebSocketTransport } from '../../link/transports/websocket.js';
import { rejection } from '../../peer/testing/rejection.js';
import { freshBus, RawClient } from '../testing/client.js';
import { certificate } from './testing/certificate.js';
import { answerTo, ECHO, ECHOED, exchange, opened, upgradeStatus } from './testing/web.js';

const accept = 'text/event-stream';

describe("the daemon's ports", () => {
  const bus = freshBus();
  let ports, ws, http;
  async function listen(options = {}) {
    ports = await bus.daemon.listen({ tcp: 0, ws: 0, shet: 0, ...options });
    [ws, http] = ['ws', 'http'].map((scheme) => `${scheme}${options['tls'] ? 's' : ''}://127.0.0.1:${ports.ws}/`);
  }

  describe('and web pages', () => {
    const statuses = async (headers) => [
      await upgradeStatus(ws, { headers }),
      (await answerTo(http, { headers: { accept, ...headers } })).status,
      (await answerTo(`${http}?session=x`, { method: 'POST', headers })).status,
    ];
    const [SERVED, REFUSED] = [
      [101, 200, 404],
      [403, 403, 403],
    ];

    it('serve the origins that are listed, and no other', async () => {
      await listen({ origins: ['https://Panel.example:443/', 'app://ui'] });
      for (const origin of ['https://panel.example', 'app://ui', 'http://localhost:1']) {
        expect(await statuses({ origin }), origin).to.eql(SERVED);
      }
      for (const origin of ['http://panel.example', 'https://panel.example:1', 'https://panel.example.a', 'null', '']) {
        expect(await statuses({ origin }), origin).to.eql(REFUSED);
      }
    });

    it('serve every page with "*"', async () => {
      await listen({ origins: ['*'] });
      expect(await statuses({ origin: 'https://a.example' })).to.eql(SERVED);
    });

    it('know a foreign page that sends no Origin', async () => {
      await listen();
      expect(await statuses({ referer: 'https://a.example/page' })).to.eql(REFUSED);
      expect(await statuses({ 'sec-fetch-site': 'cross-site' })).to.eql(REFUSED);
    });

    it("serve the server's own page at an address, but not under a name that anybody could point here", async () => {
      await listen();
      expect(await statuses({ host: '192.0.2.1:80', origin: 'http://192.0.2.2' })).to.eql(REFUSED);
      expect(await statuses({ host: '192.0.2.1:81', origin: 'http://192.0.2.1:81' })).to.eql(SERVED);
      expect(await statuses({ host: 'a.example:81', origin: 'http://a.example:81' })).to.eql(REFUSED);
    });

    it('give CORS leave only to a page that is served', async () => {
      await listen({ origins: ['https://panel.example'] });
      const asked = { 'access-control-request-method': 'POST', 'access-control-request-headers': 'authorization' };
      const preflight = (origin) => answerTo(http, { method: 'OPTIONS', headers: { origin, ...asked } });
      expect((await preflight('https://panel.example')).headers).to.include({
        'access-control-allow-origin': 'https://panel.example',
        'access-control-allow-headers': 'authorization',
      });
      const { headers, body } = await preflight('https://a.example');
      expect(headers).not.to.have.property('access-control-allow-origin');
      expect(body).to.include('"origins" do not allow a web page from https://a.example');
    });

    it('heed nothing in the body of an HTTP request to the TCP or the SHET port', async () => {
      await listen();
      await bus.watcher.ask('fetch', { id: 'f' });
      for (const [port, body] of [
        [ports.tcp, framings.length.encode('{"method":"add","params":{"path":"x"}}')],
        [ports.shet, '\r\n[1,"mkaction","/x"]\r\n'],
      ]) {
        const head = `POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: ${body.length}\r\n\r\n`;
        await text(connect(port, '127.0.0.1').end(Buffer.concat([Buffer.from(head), Buffer.from(body)])));
        expect(await bus.watcher.events()).to.eql([]);
        await text(connect(port, '127.0.0.1').end(body));
        expect(await bus.watcher.events()).to.eql(['add x', 'remove x']);
      }
    });
  });

  describe('with an admit hook', () => {
    const { emitWarning } = process;
    afterEach(() => (process.emitWarning = emitWarning));
    const clients = () => [
      new TcpTransport({ host: '127.0.0.1', port: ports.tcp }),
      new WebSocketTransport({ url: ws }),
      new SseTransport({ url: http }),
    ];

    it('give a client the groups that it grants, by every way in', async () => {
      const visitors = [];
      await listen({ admit: async (visitor) => (visitors.push(visitor), { fetchGroups: ['staff'] }) });
      await bus.owner.ask('add', { path: 'a', value: 1, access: { fetchGroups: ['staff'] } });
      await bus.owner.ask('add', { path: 'b', value: 1, access: { fetchGroups: ['admin'] } });
      for (const transport of clients()) {
        const [{ result }] = await (await RawClient.over(transport)).ask('get', {});
        expect(result.map(({ path }) => path)).to.eql(['a']);
      }
      expect(await text(connect(ports.shet, '127.0.0.1').end('[1,"get","/a"]\n'))).to.equal('[1,"return",0,1]\r\n');
      expect(visitors.map(({ via, address, request }) => [via, address, request?.url])).to.eql([
        ['tcp', '127.0.0.1', undefined],
        ['ws', '127.0.0.1', '/'],
        ['sse', '127.0.0.1', '/'],
        ['shet', '127.0.0.1', undefined],
      ]);
    });

    for (const [what, admit, warning] of [
      ['says no', () => false],
      ['says nothing', () => undefined],
      ['gives a group that is no list', async () => ({ setGroups: 'admin' }), 'it must return true'],
      ['gives some other object', () => ({ allowed: false }), 'it must return true'],
      ['fails', () => Promise.reject(new Error('no database')), 'admit hook failed: no database'],
    ]) {
      it(`let nobody in if it ${what}`, async () => {
        const warnings = [];
        process.emitWarning = (text) => warnings.push(text);
        await listen({ admit });
        expect(await upgradeStatus(ws)).to.equal(401);
        expect((await answerTo(http, { headers: { accept } })).status).to.equal(401);
        for (const port of [ports.tcp, ports.shet]) expect(await text(connect(port, '127.0.0.1'))).to.equal('');
        expect(warnings.map((text) => text.includes(warning))).to.eql(warning ? [true, true, true, true] : []);
      });
    }

    it('do not ask it about a foreign page', async () => {
      let asked = 0;
      await listen({ admit: () => ++asked > 0 });
      expect([await upgradeStatus(ws, { origin: 'https://a.example' }), asked]).to.eql([403, 0]);
    });
  });

  describe('with pings', () => {
    /** Moves to the next ping, and waits until all that it causes has travelled both ways. */
    async function nextPing(socket) {
      bus.clock.advanceTo(bus.clock.now() + 5000);
      await once(socket, 'ping');
      const passerBy = await opened(ws);
      passerBy.close();
      await once(passerBy, 'close');
    }

    it('cut off a WebSocket after three that go unanswered, and take its elements off the bus', async () => {
      await listen();
      const socket = await opened(ws, [], { autoPong: false });
      await exchange(socket, { id: 1, method: 'add', params: { path: 'm' } });
      await bus.watcher.ask('fetch', { id: 'f' });
      for (let ping = 0; ping < 3; ping++) await nextPing(socket);
      expect(await bus.watcher.events()).to.eql([]);
      const removal = new Promise((resolve) => bus.watcher.transport.on('message', resolve));
      bus.clock.advanceTo(20_000);
      expect(await removal).to.include('"remove"');
    });

    it('keep a WebSocket that answers', async () => {
      await listen();
      const socket = await opened(ws);
      for (let ping = 0; ping < 8; ping++) await nextPing(socket);
      expect(await exchange(socket, ECHO)).to.eql(ECHOED);
    });

    it('send none if the interval is 0', async () => {
      await listen({ pingInterval: 0 });
      await opened(ws);
      expect(bus.clock.advanceTo(1e6)).to.equal(0);
    });
  });

  it('speak wss and SSE over TLS, and then nothing in clear', async () => {
    const tls = certificate();
    await listen({ tls });
    expect(await exchange(await opened(ws, [], { ca: tls.cert }), ECHO)).to.eql(ECHOED);
    const client = await RawClient.over(new SseTransport({ url: http, rejectUnauthorized: false }));
    expect(await client.ask('echo', 1)).to.eql([{ id: 0, result: 1 }]);
    await rejection(opened(ws.replace('wss', 'ws')), Error);
  });

  it('keep to the path that they are given, and explain themselves to a plain request', async () => {
    await listen({ path: '/bus' });
    const statuses = await Promise.all(['bus', 'bus/a?b', 'busy', ''].map((path) => upgradeStatus(ws + path)));
    expect(statuses).to.eql([101, 101, 426, 426]);
    expect((await answerTo(`${http}bus`)).body).to.include('Connect with a WebSocket');
  });

  it('refuse options that could not do what they were meant to', async () => {
    for (const [options, complaint] of [
      [{ origins: ['panel.example'] }, 'an origin such as'],
      [{ origins: ['https://panel.example/app'] }, 'without a path'],
      [{ origins: ['https://*.example'] }, 'an origin such as'],
      [{ origins: '*' }, 'a list'],
      [{ tls: {} }, '"cert" and "key"'],
      [{ tls: { cert: 'a', key: 'b' } }, 'cannot be used'],
      [{ tls: { cert: 'a', key: 'b' }, ws: undefined }, 'no WebSocket port was asked for'],
      [{ path: 'bus' }, 'a URL path'],
      [{ admit: true }, 'a function'],
      [{ pingInterval: -1 }, 'milliseconds'],
      [{ server: () => undefined }, 'an HTTP or HTTPS server'],
    ]) {
      expect((await rejection(listen(options), UsageError)).message).to.include(complaint);
    }
  });
});
