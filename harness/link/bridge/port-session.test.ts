import { expect } from 'chai';
import { EventEmitter } from 'node:events';
import { VirtualClock } from '../../time/virtual-clock.js';
import { WireTransport } from '../transports/wire-transport.js';
import { BOOT_MS, PortSession } from './port-session.js';

const add = (path, value) => ({ method: 'add', params: { path, value } });
const change = (path, value) => ({ method: 'change', params: { path, value } });

/** The test plays the board and a daemon that agrees to all but the `taken` paths, so that it can decide all timing. */
function session(options = {}, memory?) {
  const clock = new VirtualClock();
  const daemon = { there: true, mute: false, taken: [], heard: [], backlog: 0, paused: false, client: undefined };
  const answer = ({ id, params }) =>
    daemon.taken.includes(params.path)
      ? { id, error: { data: { pathAlreadyExists: params.path } } }
      : { id, result: true };
  class Line extends WireTransport {
    open(client) {
      if (!daemon.there) throw new Error('nobody there');
      Object.assign(daemon, { client, heard: [] });
      client.opened();
      const send = (text) => {
        const { id, method, params } = JSON.parse(text);
        if (method !== 'config') daemon.heard.push({ method, params });
        if (id !== undefined && method !== 'call' && !daemon.mute)
          client.message(JSON.stringify(answer({ id, params })));
      };
      const [pause, resume] = [true, false].map((paused) => () => (daemon.paused = paused));
      return { send, pause, resume, backlog: () => daemon.backlog, close() {}, destroy() {} };
    }
  }
  const port = Object.assign(new EventEmitter(), {
    writableLength: 0,
    text: '',
    paused: false,
    write(bytes, written) {
      port.text += Buffer.from(bytes).toString();
      queueMicrotask(written);
    },
    pause: () => (port.paused = true),
    resume: () => (port.paused = false),
  });
  const settings = { baud: 115_200, protocol: 'jet', framing: 'lines', hello: false, clock, ...options };
  const subject = new PortSession(port, { ...settings, dial: () => new Line('the daemon') }, memory);
  const downs = [];
  subject.daemon.on('down', (reason) => downs.push(reason));
  subject.open();
  const pass = async (ms = 0) => {
    const end = clock.now() + ms;
    do await new Promise(setImmediate);
    while (clock.stepToward(end));
  };
  const say = (...messages) => {
    for (const message of messages) port.emit('data', Buffer.from(`${JSON.stringify(message)}\n`));
    return pass();
  };
  const stopDaemon = () => {
    daemon.there = false;
    daemon.client.closed();
    return pass();
  };
  return { subject, daemon, port, downs, pass, say, stopDaemon };
}

describe('a session', () => {
  it('replays what still stands, with the values that changed while the daemon was away', async () => {
    const { daemon, pass, say, stopDaemon } = session({ mount: 'm' });
    const fetch = { method: 'fetch', params: { id: 0 } };
    await say(add('a', 1), add('b', 1), fetch, change('a', 2));
    await stopDaemon();
    await say(change('a', 3), { method: 'remove', params: { path: 'b' } }, add('c', 4));
    daemon.there = true;
    await pass(1000);
    expect(daemon.heard).to.eql([add('m/a', 3), fetch, add('m/c', 4)]);
  });

  it('fails the requests that the daemon leaves open or is away for, and never sends them later', async () => {
    const { daemon, port, pass, say, stopDaemon } = session();
    await say({ id: 1, method: 'call', params: { path: 'x' } });
    await stopDaemon();
    await say({ id: 2, method: 'call', params: { path: 'x' } });
    daemon.there = true;
    await pass(1000);
    expect(port.text).to.equal(
      [1, 2].map((id) => `{"id":${id},"error":{"code":-32603,"message":"no daemon"}}\n`).join(''),
    );
    expect(daemon.heard).to.eql([]);
  });

  it('asks Buslet to announce itself at the start, and when the daemon is back', async () => {
    const { daemon, port, pass, say, stopDaemon } = session({ hello: undefined });
    const question = '\n{"method":"hello","params":{}}\n';
    await say({ method: 'hello', params: {} }, add('a', 1));
    await stopDaemon();
    daemon.there = true;
    await pass(1000);
    expect([port.text, daemon.heard]).to.eql([question + question, []]);
    await pass(BOOT_MS);
    expect(daemon.heard, 'if the question was lost').to.eql([add('a', 1)]);
  });

  it('writes nothing to a board with the length framing, but the greeting if it is silent', async () => {
    const { port, pass } = session({ framing: 'length', hello: undefined, greeting: 'x' });
    await pass(3 * BOOT_MS);
    expect(port.text).to.equal('x');
  });

  it('believes its memory of a board only if that does not start over', async () => {
    for (const [said, expected] of [
      [change('a', 2), [change('a', 2), add('a', 2)]],
      [add('new', 0), [add('new', 0)]],
    ]) {
      const before = session();
      await before.say(add('a', 1));
      const { daemon, say, pass } = session({}, before.subject.close());
      await say(said);
      await pass(BOOT_MS);
      expect(daemon.heard).to.eql(expected);
    }
  });

  it('turns an add that is repeated after a reset into a change', async () => {
    const { daemon, say } = session();
    await say(add('a', 1), add('a', 0));
    expect(daemon.heard).to.eql([add('a', 1), change('a', 0)]);
  });

  it('tries a refused path again until it is free', async () => {
    const { daemon, pass, say } = session();
    daemon.taken = ['a'];
    await say(add('a', 1), add('b', 1));
    await pass(600);
    daemon.taken = [];
    await pass(3000);
    expect(daemon.heard).to.eql([add('a', 1), add('b', 1), add('a', 1), add('a', 1)]);
  });

  it('gives up a daemon that falls silent or speaks another protocol, and keeps one that answers', async () => {
    const { daemon, downs, pass } = session();
    await pass(60_000);
    expect(downs).to.eql([]);
    daemon.mute = true;
    await pass(11_000);
    daemon.client.message('HTTP/1.1 400');
    await pass();
    expect(downs).to.eql([
      'the daemon has not answered for 5 s',
      'the daemon does not speak Jet: it sent HTTP/1.1 400',
    ]);
  });

  it('reads the daemon no faster than the board can be written', async () => {
    const { daemon, port, pass } = session();
    await pass();
    const messages = Array.from({ length: 200 }, (_, n) => JSON.stringify(change('a', n)));
    for (const text of messages) daemon.client.message(text);
    await pass(100);
    expect(daemon.paused).to.equal(true);
    await pass(4000);
    expect([daemon.paused, port.text]).to.eql([false, `${messages.join('\n')}\n`]);
  });

  it('reads the board no faster than the daemon takes it', async () => {
    const { daemon, port, pass, say } = session();
    await pass();
    daemon.backlog = 1e6;
    await say(add('a', 1));
    expect(port.paused).to.equal(true);
    daemon.backlog = 0;
    daemon.client.drained();
    await pass();
    expect(port.paused).to.equal(false);
  });
});
