import { expect } from 'chai';
import { buildBoard, frame, restart, run, set } from '../../firmware/test/jet/testing/board.js';
import { addTo } from './audit.js';
import { framings } from './framings/index.js';
import { JetRelay } from './protocols/jet/relay.js';
import { linkedBoard } from './testing/linked-board.js';

const HELLO = '{"method":"hello","params":{"max":200}}';
const CHANGE = '{"method":"change","params":{"path":"é","value":1}}';

/** An audited link, and a board that keeps its sums as Buslet does. */
function audited() {
  const { clock, link, written, say } = linkedBoard();
  new JetRelay(link, { send() {}, restart() {}, on() {} });
  let [sent, received, read] = [0, 0, 0];
  const board = {
    hellos: 0,
    say(text, lost = false) {
      sent = addTo(sent, text);
      if (!lost) say(`${text}\n`);
    },
    greet() {
      sent = 0;
      board.hellos++;
      board.say(HELLO);
    },
    /** Reads what was written at least `lateMs` ago. */
    read(lateMs = 0) {
      while (read < written.length && written[read][0] <= clock.now() - lateMs) {
        for (const text of written[read++][1].split('\n').filter(Boolean)) {
          received = text === '[0]' ? 1 : addTo(received, text);
          if (text === '[1]') board.say(`{"sum":${sent ^ received}}`);
          if (text.includes('hello')) board.greet();
          // As good as receipts, for so few bytes.
          else if (text !== '[0]') board.say('[24]');
        }
      }
    },
    miss: () => (read = written.length),
  };
  const pass = (ms, lateMs = 0) => {
    for (const end = clock.now() + ms; clock.now() < end; board.read(lateMs)) clock.advanceTo(clock.now() + 1);
  };
  board.greet();
  board.read();
  link.audit.start(100);
  return { clock, link, written, say, board, pass };
}

describe('the audit of a line', () => {
  it('leaves a sound board alone, whatever else it prints', () => {
    const { link, board, say, pass } = audited();
    board.say(CHANGE);
    say('{"debug":1}\n[1,2]\n');
    link.send(CHANGE);
    pass(1000);
    expect(board.hellos).to.equal(1);
  });

  it('has the board start afresh once for a loss in either direction', () => {
    const { link, board, pass } = audited();
    board.say(CHANGE, true);
    pass(1000);
    expect(board.hellos).to.equal(2);
    link.send(CHANGE);
    board.miss();
    pass(1000);
    expect(board.hellos).to.equal(3);
  });

  it('asks again if its request for a hello is lost', () => {
    const { clock, link, board, pass } = audited();
    link.audit.renew();
    clock.advanceTo(50);
    board.miss();
    pass(1000);
    expect(board.hellos).to.equal(2);
  });

  it('comes to rest on a line that is slower than its questions', () => {
    const { board, pass } = audited();
    board.say(CHANGE, true);
    pass(10_000, 450);
    expect(board.hellos).to.equal(2);
  });

  it('asks a silent board ever more seldom', () => {
    const { clock, written } = audited();
    clock.advanceTo(10_000);
    expect(written.slice(1).map(([time]) => time)).to.eql([100, 300, 700, 1500, 3100, 6300, 9500]);
  });

  it('holds a complaint back until the line is found sound, and drops it if it is not', () => {
    const { link, board, pass } = audited();
    const heard: string[] = [];
    link.audit.ifSound(() => heard.push('sound'));
    expect(heard).to.be.empty;
    pass(200);
    board.say(CHANGE, true);
    link.audit.ifSound(() => heard.push('damaged'));
    pass(1000);
    expect(heard).to.eql(['sound']);
  });

  it('is not passed on the strength of a question from before', async () => {
    const { clock, link, board, pass } = audited();
    clock.advanceTo(100);
    link.send(CHANGE);
    let passed = false;
    void link.audit.passed().then(() => (passed = true));
    board.read();
    await Promise.resolve();
    expect(passed).to.equal(false);
    pass(100);
    await Promise.resolve();
    expect(passed).to.equal(true);
  });

  describe('in Buslet', () => {
    before(function () {
      this.timeout(120_000);
      return buildBoard();
    });

    for (const framing of Object.keys(framings) as (keyof typeof framings)[]) {
      it(`sums the texts since its hello and since [0], in ${framing}`, () => {
        const request = JSON.stringify(set('string', 'é'));
        const { outputs } = run([restart, frame('[0]', framing), request, '[1]'], { framing });
        const texts = outputs.filter((output) => typeof output !== 'string').map((output) => JSON.stringify(output));
        const { sum } = JSON.parse(texts.pop()!);
        expect(sum & 0xffff).to.equal(texts.reduce(addTo, 0) ^ [request, '[1]'].reduce(addTo, 1));
      });
    }
  });
});
