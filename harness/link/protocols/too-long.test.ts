import { expect } from 'chai';
import { framings } from '../framings/index.js';
import { JetRelay } from './jet/relay.js';
import { ShetRelay } from './shet/relay.js';
import { linkedBoard } from '../testing/linked-board.js';

/** What becomes of a message from the daemon to a board that takes 40 bytes. */
function relayed(protocol, message) {
  const { link, written } = linkedBoard();
  const toDaemon: unknown[] = [];
  let fromDaemon;
  const daemonConnection = {
    send: (text) => toDaemon.push(JSON.parse(text)),
    restart() {},
    on: (_, to) => (fromDaemon = to),
  };
  if (protocol === 'shet') new ShetRelay(link, daemonConnection, framings.lines, '', 40);
  else new JetRelay(link, daemonConnection, '', 40);
  fromDaemon(JSON.stringify(message));
  return { toDaemon, toBoard: written.map(([, text]) => JSON.parse(text)) };
}

describe('maxMessage', () => {
  const reason = (length) => `a message of ${length} bytes is too long for a board that takes 40`;

  it('lets a SHET request of just that length through, and refuses a longer one with the limit', () => {
    const fits = [1, 'setprop', '/a', 'x'.repeat(19)];
    expect(relayed('shet', fits)).to.eql({ toDaemon: [], toBoard: [fits] });
    const tooLong = [1, 'setprop', '/a', `é${'x'.repeat(18)}`];
    expect(relayed('shet', tooLong)).to.eql({ toDaemon: [[1, 'return', 1, reason(41)]], toBoard: [] });
  });

  it("ends a SHET board's own request whose answer is too long", () => {
    const outcome = relayed('shet', [7, 'return', 0, 'x'.repeat(40)]);
    expect(outcome).to.eql({ toDaemon: [], toBoard: [[7, 'return', 1, 'answer too long']] });
  });

  it('holds for a Jet board that says no hello', () => {
    const { toDaemon, toBoard } = relayed('jet', { id: 1, method: 'a', params: ['x'.repeat(40)] });
    expect(toBoard).to.be.empty;
    expect(toDaemon[0]).to.nested.include({ id: 1, 'error.data.invalidArgument.message': reason(75) });
  });
});
