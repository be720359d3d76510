import { expect } from 'chai';
import { TcpTransport } from '../../link/transports/tcp.js';
import { RawClient } from '../../daemon/testing/client.js';
import {
  FetchOnly,
  InvalidArgument,
  Method,
  NotFound,
  Occupied,
  Peer,
  PeerError,
  RemoteError,
  State,
} from '../index.js';
import { freshPeers } from '../testing/peers.js';
import { rejection } from '../testing/rejection.js';

const thrower = (thrown) => () => {
  throw thrown;
};

describe('states and methods', () => {
  const bus = freshPeers();
  const callWith = async (handler, args) => {
    await bus.owner.add(new Method('m').on('call', handler));
    return bus.caller.call('m', args);
  };

  for (const [style, handler, taken] of [
    ['returns nothing', () => undefined, 4],
    ['adjusts the value', (value) => ({ value: value * 2 }), 8],
    ['adjusts it to null', () => ({ value: null }), null],
    ['is async', async (value) => ({ value: value + 1 }), 5],
    ['replies later', (value, reply) => setImmediate(reply, { value: -value }), -4],
    ['replies twice', (_value, reply) => [reply(), reply({ value: 0 })], 4],
  ]) {
    it(`take and publish a set when the handler ${style}`, async () => {
      const state = new State('a', 1).on('set', handler);
      await bus.owner.add(state);
      const seen = await bus.record();
      expect(await bus.caller.set('a', 4, { valueAsResult: true })).to.equal(taken);
      await bus.settled();
      expect([state.value(), seen]).to.eql([taken, ['add a 1', `change a ${taken}`]]);
    });
  }

  it('keep quiet about a set with dontNotify, and publish a change of their own', async () => {
    const state = new State('a', 1).on('set', function (value) {
      return { value: this.value() + value, dontNotify: true };
    });
    await bus.owner.add(state);
    const seen = await bus.record();
    expect(await bus.caller.set('a', 2)).to.equal(true);
    state.value(state.value() * 10);
    await bus.settled();
    expect(seen).to.eql(['add a 1', 'change a 30']);
  });

  for (const [style, handler, type] of [
    ['throws a string', thrower('too big'), PeerError],
    ['throws InvalidArgument', thrower(new InvalidArgument('too big')), InvalidArgument],
    ['replies with an error', (_value, reply) => reply({ error: 'too big' }), PeerError],
    ['throws an Error', thrower(new RangeError('too big')), PeerError],
    ['rejects', () => Promise.reject(new Error('too big')), PeerError],
    ['throws a code and a message', thrower({ code: 7, message: 'too big' }), RemoteError],
  ]) {
    it(`keep their value and give the caller ${type.name} when the handler ${style}`, async () => {
      const state = new State('a', 1).on('set', handler);
      await bus.owner.add(state);
      const error = await rejection(bus.caller.set('a', 9), type);
      expect(error).to.include({ name: type.name, message: 'too big', path: 'a' });
      expect(error.stack).to.include('Cannot set "a": too big');
      expect([state.value(), bus.errors]).to.eql([1, []]);
    });
  }

  it('hold up a publisher that awaits its changes while the link is behind', async () => {
    const transport = new TcpTransport({ host: '127.0.0.1', port: bus.port });
    const state = new State('a', '');
    await new Peer({ transport }).add(state);
    let most = 0;
    for (let count = 0; count < 30; count++) {
      await state.value('x'.repeat(400_000));
      most = Math.max(most, transport.backlog());
    }
    expect(most).to.be.within(1, 1024 * 1024);
  });

  it('are read-only without a set handler', async () => {
    await bus.owner.add(new State('a', 1));
    expect((await rejection(bus.caller.set('a', 2), FetchOnly)).message).to.include('"a"');
    expect(await bus.caller.get()).to.eql([{ path: 'a', event: 'add', value: 1, fetchOnly: true }]);
  });

  for (const [style, handler, result] of [
    ['returns a value', ([a, b]) => a + b, 3],
    ['returns nothing', () => undefined, {}],
    ['resolves to false', async () => false, false],
    ['replies with null', (_args, reply) => setImmediate(reply, { result: null }), null],
  ]) {
    it(`answer a call when the handler ${style}`, async () => {
      expect(await callWith(handler, [1, 2])).to.eql(result);
    });
  }

  it("show the caller where the owner's handler threw", async () => {
    function faultyHandler() {
      throw new Error('boom');
    }
    expect((await rejection(callWith(faultyHandler), PeerError)).stack).to.include('faultyHandler');
  });

  it("do not pass the failure of a handler's own request off as the caller's", async () => {
    const error = await rejection(
      callWith(() => bus.owner.set('m', 1)),
      PeerError,
    );
    expect(error.message).to.equal('Cannot set "m": it is a method, not a state');
  });

  it('fail a request whose answer JSON cannot carry', async () => {
    const state = new State('a', 1).on('set', () => ({ value: [1n] }));
    await bus.owner.add(state);
    await rejection(bus.caller.set('a', 2), PeerError);
    expect(state.value()).to.equal(1);
    await rejection(
      callWith(() => [1n]),
      PeerError,
    );
    expect(() => new State('b')).to.throw(TypeError, '"b" is undefined');
    expect(() => state.value(NaN)).to.throw(TypeError, '"a" is NaN');
  });

  it('report a crash that no caller waits for, but not a refusal', async () => {
    await bus.owner.add(new Method('crash').on('call', thrower(new Error('boom'))));
    await bus.owner.add(new Method('refuse').on('call', thrower('no')));
    const board = await RawClient.over(new TcpTransport({ host: '127.0.0.1', port: bus.port }));
    for (const path of ['crash', 'refuse']) board.notify('call', { path });
    await board.take();
    await bus.settled();
    expect(bus.errors).to.eql(['boom']);
  });

  it('show a subclass of Peer what a handler threw, and still answer the caller', async () => {
    const seen = [];
    class Observant extends Peer {
      handlerFailed(thrown) {
        seen.push(thrown);
      }
    }
    const peer = await new Observant({ port: bus.port }).connect();
    await peer.add(new Method('m').on('call', thrower('no')));
    await rejection(bus.caller.call('m'), PeerError);
    expect(seen).to.eql(['no']);
  });

  it('can be changed, removed and added again without waiting', async () => {
    const state = new State('a', 1).on('set', () => undefined);
    const seen = await bus.record();
    await Promise.all([bus.owner.add(state), state.value(2), state.remove(), state.value(3), state.add()]);
    await bus.caller.set('a', 4);
    await bus.settled();
    expect(seen).to.eql(['add a 1', 'change a 2', 'remove a 2', 'add a 3', 'change a 4']);
  });

  it('leave the holder of a path alone when a second one is refused', async () => {
    const [first, second] = [new State('a', 1), new State('a', 2)];
    await bus.owner.add(first);
    const third = await new Peer({ transport: bus.daemon.connect() }).connect();
    for (const peer of [bus.owner, third]) {
      await rejection(peer.add(first), Occupied);
      await rejection(peer.add(second), Occupied);
      expect(second.isAdded()).to.equal(false);
      await rejection(second.remove(), NotFound);
    }
    first.value(3);
    second.value(4);
    expect((await bus.owner.get()).map(({ value }) => value)).to.eql([3]);
  });
});
