import { expect } from 'chai';
import { Daemon } from '../../daemon/index.js';
import { framings } from '../../link/framings/index.js';
import { ShetRelay } from '../../link/protocols/shet/relay.js';
import { linkedBoard } from '../../link/testing/linked-board.js';
import { DaemonConnection } from '../../link/daemon-connection.js';
import { continuations } from '../../time/pacer.js';
import { Readiness } from './readiness.js';

describe("a SHET board's readiness", () => {
  for (const ready of [undefined, 'up', ['/p'], ['m/p']]) {
    it(`waits for first values, for answers to reach the board and for a pause, with ready: ${ready}`, async () => {
      const { clock, link, written, say } = linkedBoard();
      const relay = new ShetRelay(
        link,
        new DaemonConnection(new Daemon({ clock }).connect('shet')),
        framings.lines,
        'm',
      );
      const firmware = { protocol: 'shet', baud: 10_000, ready };
      const readiness = new Readiness({ firmware, link, relay, clock });
      const after = async (ms) => {
        await continuations();
        clock.advanceTo(clock.now() + ms);
        return readiness.missing();
      };

      say('[0,"mkprop","/p"]\nup\n');
      expect(await after(1000)).to.equal('it has not answered "getprop" for "m/p"');
      expect(written[1][1]).to.equal('[1,"getprop","/p"]\n');
      say('[1,"return",0,7]\n');
      expect(await after(1000)).to.equal('it is still announcing');
      relay.written(Buffer.from(written[0][1]));
      expect(await after(199)).to.equal('it is still announcing');
      expect(await after(2)).to.equal(undefined);
    });
  }
});
