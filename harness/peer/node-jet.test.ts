import { expect } from 'chai';
import { once } from 'node:events';
import { createServer } from 'node:http';
import nodeJet from 'node-jet2';
import { Daemon } from '../daemon/index.js';
import ours from './index.js';
import { programs } from './testing/programs.js';

const HOST = '127.0.0.1';
const users = () => ({
  ann: { password: 'pw', auth: { fetchGroups: ['staff'], setGroups: ['staff'], callGroups: [] } },
});

async function nodeJetDaemon(fetch) {
  const daemon = new nodeJet.Daemon({ users: users(), features: { fetch } });
  const server = createServer().listen(0, HOST);
  // It hands `tcpPort` to `listen` as it is. A mere number would bind every interface.
  daemon.listen({ tcpPort: { host: HOST, port: 0 }, server, wsPingInterval: 0 });
  await Promise.all([once(server, 'listening'), once(daemon.listener, 'listening')]);
  expect(daemon.listener.address().address).to.equal(HOST);
  const close = () => [daemon.close(), server.close()];
  return { tcp: daemon.listener.address().port, ws: server.address().port, close };
}

async function ourDaemon(fetch) {
  const daemon = new Daemon({ users: users(), fetch });
  return { ...(await daemon.listen({ tcp: 0, ws: 0 })), close: () => daemon.close() };
}

/** Its peers take TCP and a WebSocket in turn. */
async function run(program, jet, starting) {
  const { tcp, ws, close } = await starting;
  const peers = [];
  const newPeer = (config) => {
    const address = peers.length % 2 ? { url: `ws://${HOST}:${ws}` } : { ip: HOST, port: tcp };
    peers.push(new jet.Peer({ ...address, ...config }));
    return peers.at(-1);
  };
  try {
    return await program(jet, newPeer);
  } finally {
    await Promise.all(peers.map((peer) => peer.close()));
    await close();
  }
}

for (const [name, start] of [
  ["node-jet 2.1.2's daemon", nodeJetDaemon],
  ['our daemon', ourDaemon],
]) {
  for (const fetch of ['full', 'simple']) {
    describe(`a program sees the same with node-jet's peer and ours, on ${name} in ${fetch} mode, when it`, () => {
      for (const [title, program] of Object.entries(programs)) {
        it(title, async () => {
          const expected = await run(program, nodeJet, start(fetch));
          expect(await run(program, ours, start(fetch))).to.eql(expected);
        });
      }
    });
  }
}

describe("what node-jet's peer lacks, on node-jet 2.1.2's daemon", () => {
  it('calls all methods, loops over events and saves a collection', async () => {
    const program = async (jet, newPeer) => {
      const [owner, user] = [newPeer(), newPeer()];
      await owner.add(new jet.State('x/a', 1).on('set', (value) => ({ value: value * 2 })));
      await owner.add(new jet.Method('x/m').on('call', () => 5));
      const changes = user.events({ value: { greaterThan: 1 } });
      const collection = user.collection({}, { autoSave: false });
      await collection.ready;
      collection.items[0].value = 4;
      await collection.items[0].save();
      return [(await changes.next()).value, await user.callAll({ startsWith: 'x/' })];
    };
    expect(await run(program, ours, nodeJetDaemon('full'))).to.eql([
      { path: 'x/a', event: 'add', value: 8 },
      [{ path: 'x/m', result: 5 }],
    ]);
  });

  it('names each error as the manual of node-jet does', () => {
    const types = Object.keys(nodeJet).filter((key) => nodeJet[key].prototype instanceof nodeJet.BaseError);
    expect(types).to.have.length(10);
    expect(types.map((type) => new ours[type]().name)).to.eql(types);
  });

  it("gives each error node-jet's url", () => {
    const types = Object.keys(nodeJet).filter((key) => nodeJet[key].prototype instanceof nodeJet.BaseError);
    for (const type of types) expect(new ours[type]().url).to.equal(new nodeJet[type]({}).url);
    expect(Object.assign(new ours.NotFound(), { url: 'mine' }).url).to.equal('mine');
  });
});
