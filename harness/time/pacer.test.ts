import { expect } from 'chai';
import { EnvironmentError } from '../base/errors.js';
import { failureOf } from '../config/testing/scratch.js';
import { sleep } from './clock.js';
import { continuations, Pacer } from './pacer.js';
import { VirtualClock } from './virtual-clock.js';

const settling = { name: 'the bus', settle: async () => {}, isBusy: () => false };

/** A pacer whose wall is virtual too, and whose boards and daemon each take so much wall time for a step. */
function paced(boardsCost, daemonCost = 0, options = {}) {
  const [clock, wall] = [new VirtualClock(), new VirtualClock()];
  const party = (name, cost) => ({
    name,
    time: 0,
    nextDue: () => Infinity,
    async advanceTo(time) {
      if (cost > 0) await sleep(wall, cost);
      return (this.time = time);
    },
  });
  const [boards, daemon] = [party('the boards', boardsCost), party('the daemon', daemonCost)];
  const pacer = new Pacer({ clock, wall, boards, daemon, settling, ...options });
  const passWall = async (until, check = () => {}) => {
    do {
      await new Promise(setImmediate);
      check();
    } while (wall.stepToward(until));
  };
  return { clock, wall, boards, daemon, pacer, passWall };
}

describe('the pacer', () => {
  it('never runs ahead of the wall', async () => {
    const { clock, wall, pacer, passWall } = paced(0);
    void pacer.run();
    await passWall(50, () => expect(clock.now()).to.be.at.most(wall.now()));
    expect(clock.now()).to.equal(50);
    pacer.stop();
  });

  it('keeps the boards and the daemon within a millisecond of each other, at the pace of the slower', async () => {
    const { clock, boards, daemon, pacer, passWall } = paced(10);
    void pacer.run();
    await passWall(205, () => expect(boards.time - daemon.time).to.be.within(0, 1));
    expect(clock.now()).to.equal(20);
    pacer.stop();
  });

  it('stops the boards at each timer, so that they are never ahead of it', async () => {
    const { clock, boards, pacer, passWall } = paced(0);
    const seen = [];
    clock.at(2.25, () => {
      seen.push(boards.time);
      clock.after(0.5, () => seen.push(boards.time));
    });
    void pacer.run();
    await passWall(5);
    expect(seen).to.deep.equal([2.25, 2.75]);
    pacer.stop();
  });

  it('names the process that stops answering', async () => {
    const { pacer, passWall } = paced(0, Infinity);
    const failure = failureOf(EnvironmentError, pacer.run());
    await passWall(31_000);
    expect(await failure).to.equal('the daemon gave no answer for 30 s');
  });

  it('waits without end when it is patient', async () => {
    const { pacer, passWall } = paced(Infinity, 0, { patient: true });
    expect(await Promise.race([pacer.run(), passWall(100_000).then(() => 'waiting')])).to.equal('waiting');
  });

  describe('in lockstep', () => {
    /** Where the steps end, until a timer at 1600.5 ms. A board speaks at 19.5 ms, and the daemon has a timer at 300. */
    async function steps(isBusy) {
      const [clock, ends] = [new VirtualClock(), []];
      const daemon = {
        name: 'daemon',
        advanceTo: async (time) => void ends.push(time),
        quietUntil: () => (clock.now() < 300 ? 300 : Infinity),
      };
      const boards = {
        name: 'boards',
        nextDue: () => Infinity,
        advanceTo: async (time) => (clock.now() < 19.5 ? Math.min(19.5, time) : time),
      };
      // This wall never moves.
      const wall = new VirtualClock();
      const pacer = new Pacer({ clock, wall, boards, daemon, settling: { ...settling, isBusy }, lockstep: true });
      clock.at(1600.5, () => pacer.stop());
      await pacer.run();
      return ends;
    }

    it('lets a step grow until a timer is due or a board speaks, to a second at most', async () => {
      expect(await steps(() => false)).to.deep.equal([20, 300, 1300]);
    });

    it('keeps to milliseconds while the bus is busy', async () => {
      expect(await steps(() => true)).to.have.length(1600);
    });
  });

  it('lets a long chain of promises run out before the next event', async () => {
    let links = 0;
    void (async () => {
      while (links < 1000) await Promise.resolve(links++);
    })();
    await continuations();
    expect(links).to.equal(1000);
  });
});
