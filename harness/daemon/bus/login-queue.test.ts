import { expect } from 'chai';
import { once } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { VirtualClock } from '../../time/virtual-clock.js';
import { Connection } from '../connection.js';
import { jet } from '../jet/dialect.js';
import { freshBus } from '../testing/client.js';
import { Bus } from './bus.js';

describe('logins', () => {
  let clock, bus, checks;
  const login = (password, user = 'ann') => ({ id: 1, method: 'authenticate', params: { user, password } });
  const checked = () => checks.map(({ password }) => password);

  function connect(address = 'a') {
    const client = { answers: [], isPaused: false };
    const wire = {
      send: (text) => client.answers.push(JSON.parse(text)),
      backlog: () => 0,
      pause: () => (client.isPaused = true),
      resume: () => (client.isPaused = false),
    };
    const open = (listener) => {
      client.say = (message) => (listener.message(JSON.stringify(message)), client);
      client.leave = () => listener.closed();
      return wire;
    };
    new Connection(bus, jet, open, () => undefined, { address });
    return client;
  }

  /** Ends every check, also those that start meanwhile. */
  async function finishChecks() {
    for (const check of checks) {
      check.resolve(check.password === 'right' ? { groups: {} } : 'invalidPassword');
      await setImmediate();
    }
  }

  /** How long the check of this login is delayed. */
  async function delayOf(client, message) {
    const [start, count] = [clock.now(), checks.length];
    client.say(message);
    if (checks.length === count) clock.advanceTo(clock.nextDue());
    await finishChecks();
    return clock.now() - start;
  }

  beforeEach(() => {
    [clock, checks] = [new VirtualClock(), []];
    const authenticate = (_user, password) => new Promise((resolve) => checks.push({ password, resolve }));
    bus = new Bus({ clock, authenticate });
  });

  it('are not checked for clients that have left', async () => {
    for (let count = 0; count < 60; count++) connect().say(login('wrong')).leave();
    const waiting = [connect().say(login('1')), connect().say(login('2')), connect().say(login('3'))];
    const right = connect().say(login('right'));
    for (const client of waiting) client.leave();
    await finishChecks();
    expect(checked()).to.eql(['wrong', 'wrong', 'right']);
    expect(right.answers).to.eql([{ id: 1, result: {} }]);
  });

  it('are checked last for a client that has left requests behind them', async () => {
    for (const password of '12') connect().say(login(password));
    const echo = { id: 2, method: 'echo' };
    const scripts = [connect().say(login('right')).say(echo), connect().say([login('right'), echo])];
    for (const script of scripts) script.leave();
    connect().say(login('3'));
    await finishChecks();
    expect(checked()).to.eql(['1', '2', '3', 'right', 'right']);
    for (const { answers } of scripts) expect(answers.map(({ result }) => result)).to.eql([{}, null]);
  });

  it('pause the input only once much has come behind them', () => {
    const client = connect().say(login('right')).say({ method: 'echo' });
    expect(client.isPaused).to.equal(false);
    expect(client.say({ method: 'echo', params: 'x'.repeat(20_000) }).isPaused).to.equal(true);
  });

  it('are delayed more and more on a connection that keeps failing', async () => {
    const [client, delays] = [connect(), []];
    while (delays.length < 14) delays.push(await delayOf(client, login('wrong')));
    expect(delays).to.eql([0, 0, 0, 0, 0, 250, 500, 1000, 2000, 4000, 8000, 16_000, 30_000, 30_000]);
    client.say(login('wrong')).leave();
    expect([clock.nextDue(), checks.length]).to.eql([Infinity, 14]);
  });

  it('are delayed on new connections too, for that address and user, until one succeeds', async () => {
    for (let count = 0; count < 12; count++) await delayOf(connect(), login('wrong'));
    expect(await delayOf(connect('b'), login('right'))).to.equal(0);
    expect(await delayOf(connect(), login('right', 'bob'))).to.equal(0);
    expect(await delayOf(connect(), login('right'))).to.equal(1000);
    expect(await delayOf(connect(), login('right'))).to.equal(0);
  });

  it('go ahead of those from an address that has failed', async () => {
    for (let count = 0; count < 10; count++) connect().say(login('wrong'));
    connect('b').say(login('right'));
    await finishChecks();
    expect(checked().indexOf('right')).to.equal(2);
  });
});

describe('a login that waits on a WebSocket', () => {
  const bus = freshBus({ users: { ann: { password: 'a' } } });

  it('is dropped when the client closes', async () => {
    const { host, ws } = await bus.daemon.listen({ ws: 0, pingInterval: 0 });
    const socket = new WebSocket(`ws://${host}:${ws}`);
    await once(socket, 'open');
    for (let id = 0; id < 6; id++) {
      socket.send(JSON.stringify({ id, method: 'authenticate', params: { user: 'ann', password: 'b' } }));
      if (id < 5) await once(socket, 'message');
    }
    socket.ping();
    await once(socket, 'pong');
    socket.close();
    await once(bus.daemon, 'disconnect');
    expect(bus.clock.nextDue()).to.equal(Infinity);
  });
});
