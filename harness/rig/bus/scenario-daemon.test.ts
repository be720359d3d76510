import { expect } from 'chai';
import { PROTOCOLS } from '../../link/protocols/index.js';
import { Method, Peer, State } from '../../peer/index.js';
import { VirtualClock } from '../../time/virtual-clock.js';
import { ExchangeTransport } from './exchange-transport.js';
import { Exchange } from './exchange.js';
import { ScenarioDaemon } from './scenario-daemon.js';

for (const mode of ['paced', 'lockstep'] as const) {
  describe(`a scenario's daemon, ${mode}`, () => {
    let daemon, exchange, failures;
    beforeEach(() => {
      [daemon, exchange, failures] = [new ScenarioDaemon(mode), new Exchange(), []];
      daemon.on('failure', (error) => failures.push(error)).on('timer', () => exchange.wake());
    });
    afterEach(() => daemon.stop());

    async function settled(work) {
      const outcome = work.catch((error) => error);
      await exchange.settle();
      return outcome;
    }
    function join() {
      const transport = new ExchangeTransport(exchange, daemon, PROTOCOLS.jet.bus);
      return settled(new Peer({ transport, clock: new VirtualClock(), ping: false, onError() {} }).connect());
    }

    it('drops its lines when killed, refuses new ones, and comes back empty and at the time that it is', async () => {
      const first = await join();
      await settled(first.add(new State('left', 1)));
      const before = mode === 'paced' && { ...daemon.address };

      daemon.kill();
      expect(await settled(first.get())).to.include({ name: 'ConnectionClosed' });
      expect((await join()).message).to.include('the daemon is not running');
      await daemon.advanceTo(1000);

      daemon.restart();
      const second = await join();
      expect(await settled(second.get())).to.deep.equal([]);
      await settled(second.add(new Method('mute').on('call', (args, reply) => void reply)));
      let answer;
      second.call('mute', [], { timeout: 0.05 }).catch((error) => (answer = error.name));
      const answers = [];
      for (const time of [1000, 1049, 1050]) {
        await daemon.advanceTo(time);
        await exchange.settle();
        answers.push(answer);
      }
      expect(answers).to.deep.equal([undefined, undefined, 'PeerTimeout']);
      expect(failures).to.be.empty;
      if (!before) return;
      expect({ ...daemon.address, pid: before.pid }).to.deep.equal(before);
      expect(() => process.kill(before.pid, 0)).to.throw('ESRCH');
    });
  });
}
