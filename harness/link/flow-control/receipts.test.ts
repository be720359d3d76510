import { expect } from 'chai';
import fc from 'fast-check';
import { linkedBoard } from '../testing/linked-board.js';

const REQUEST = '[0]\n[0]\n';
const all = (written) => written.map(([, text]) => text).join('');

describe('pacing by receipts', () => {
  it('never has more than 63 bytes unread, and gets every message through in order', () => {
    const turns = fc.array(fc.record({ length: fc.nat(150), read: fc.nat(80) }));
    fc.assert(
      fc.property(turns, (steps) => {
        const { link, written, say } = linkedBoard();
        let [expected, read] = [REQUEST, 0];
        const boardReads = (count) => {
          for (; count > 0 && read < all(written).length; count--) {
            if (++read > REQUEST.length && (read - REQUEST.length) % 24 === 0) say('[24]\n');
            expect(all(written).length - read).to.be.at.most(63);
          }
        };
        link.useReceipts();
        for (const step of steps) {
          const text = `["${'x'.repeat(step.length)}"]`;
          link.send(text);
          expected += `${text}\n`;
          expect(all(written).length - read).to.be.at.most(63);
          boardReads(step.read);
        }
        boardReads(Infinity);
        expect(all(written)).to.equal(expected);
      }),
      { seed: 1, numRuns: 40 },
    );
  });

  it('goes on after a second when a receipt is lost', () => {
    const { clock, link, written } = linkedBoard();
    link.useReceipts();
    link.send(`["${'x'.repeat(70)}"]`);
    clock.advanceTo(999);
    expect(all(written)).to.have.length(63);
    clock.advanceTo(1000);
    expect(all(written)).to.match(/x"]\n$/);
  });

  it('keeps receipts from the daemon and out of the conversation', () => {
    const { link, trace, say } = linkedBoard();
    link.useReceipts();
    say('[24]\n');
    expect(trace.ofType('message')).to.be.empty;
  });
});
