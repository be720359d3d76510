import { expect } from 'chai';
import { VirtualClock } from '../time/virtual-clock.js';
import { Bus } from './bus/bus.js';
import { Connection } from './connection.js';
import { jet } from './jet/dialect.js';
import { limitsFrom } from './options.js';

describe('the unread output of all connections', () => {
  let bus;
  beforeEach(() => (bus = new Bus({ clock: new VirtualClock(), limits: limitsFrom({ totalBacklogBytes: 1000 }) })));

  function connect(unread) {
    const client = { unread: 0, isDestroyed: false };
    const wire = {
      send: (text) => (client.unread += text.length),
      backlog: () => client.unread,
      destroy: () => (client.isDestroyed = true),
    };
    const open = (listener) => ((client.leave = listener.closed), wire);
    const connection = new Connection(bus, jet, open, (reason) => (client.reason = reason));
    client.send = (bytes) => connection.notify('x'.repeat(bytes));
    client.send(unread);
    return client;
  }
  const destroyed = async (...clients) => (await null, clients.map(({ isDestroyed }) => isDestroyed));

  it('costs the client that is furthest behind its connection, and not the one that is sent the last message', async () => {
    const clients = [connect(300), connect(600), connect(200)];
    expect(await destroyed(...clients)).to.eql([false, true, false]);
    expect(clients[1].reason).to.include('limit of 1000 bytes');
    clients[2].send(500);
    expect(await destroyed(...clients)).to.eql([false, true, false]);
  });

  it('does not count what has been read since', async () => {
    const reader = connect(900);
    reader.unread = 100;
    expect(await destroyed(reader, connect(900))).to.eql([false, false]);
  });

  it('counts a client that has closed only its own side, and cuts it off first', async () => {
    const halfClosed = connect(300);
    halfClosed.leave();
    expect(await destroyed(halfClosed, connect(800))).to.eql([true, false]);
  });
});
