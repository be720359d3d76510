import { expect } from 'chai';
import fc from 'fast-check';
import { Random } from '../../time/random.js';
import { VirtualClock } from '../../time/virtual-clock.js';
import { Trace } from '../../trace/trace.js';
import { framings } from '../framings/index.js';
import { FaultInjector } from './fault-injector.js';

const [A, B, C] = ['{"a":1}', '{"b":22}', '{"c":333}'];

/** A cable at one byte a millisecond, seen in one direction. Frames enter it in pieces. */
function cabled(direction, { seed = 1, framing = framings.lines, piece = 3 } = {}) {
  const clock = new VirtualClock();
  const trace = new Trace(clock);
  const arrived: [number, string][] = [];
  const resets: number[] = [];
  const arrive = (bytes) => void arrived.push([clock.now(), Buffer.from(bytes).toString('latin1')]);
  const [toBoard, toHost] = direction === 'in' ? [arrive, expect.fail] : [expect.fail, arrive];
  const resetBoard = () => void resets.push(clock.now());
  const cable = new FaultInjector({
    name: 'b',
    framing,
    baud: 10_000,
    clock,
    trace,
    random: new Random(seed),
    toBoard,
    toHost,
    resetBoard,
  });
  const sendBytes = (frame) => {
    for (let at = 0; at < frame.length; at += piece) {
      const part = frame.subarray(at, at + piece);
      if (direction === 'in') cable.fromHost(part, at === 0 ? frame : undefined);
      else cable.fromBoard(part);
    }
  };
  return {
    ...{ cable, clock, trace, arrived, resets, sendBytes },
    set: (effect, unit, aim = {}) => cable.set({ effect, unit, directions: [direction], ...aim }),
    send: (...texts) => texts.forEach((text) => sendBytes(framing.encode(text))),
    text: () => arrived.map(([, text]) => text).join(''),
  };
}

for (const direction of ['in', 'out']) {
  describe(`faults ${direction === 'in' ? 'into' : 'out of'} a board`, () => {
    for (const [name, framing] of Object.entries(framings)) {
      it(`drop and double whole messages in ${name}, and leave prints and receipts alone`, () => {
        const { set, send, sendBytes, text } = cabled(direction, { framing });
        set('drop', 'messages', { next: 1 });
        set('duplicate', 'messages', { matching: /"c"/g });
        sendBytes(Buffer.from('up\n'));
        send('[24]', A, B, C, C);
        const frames = ['[24]', B, C, C, C, C].map((each) => framing.encode(each));
        expect(text()).to.equal(`up\n${Buffer.concat(frames).toString('latin1')}`);
      });
    }

    it('aim at bytes by character, after a skip, so many times', () => {
      const { set, send, text, trace } = cabled(direction);
      set('drop', 'bytes', { matching: '23', skip: 1, next: 2 });
      send(B, C);
      expect(text()).to.equal('{"b":2}\n{"c":33}\n');
      const event = { time: 0, type: 'fault', board: 'b', direction, kind: 'drop' };
      expect(trace.ofType('fault')).to.eql(
        ['32', '33'].map((hex) => ({ ...event, text: `dropped the byte 0x${hex}` })),
      );
    });

    it("record the bytes of the board's end", () => {
      const { set, send, trace } = cabled(direction);
      set('drop', 'messages', { next: 1 });
      send(A, B);
      const recorded = Buffer.from(
        trace
          .ofType('bytes')
          .map(({ hex }) => hex)
          .join(''),
        'hex',
      );
      expect(recorded.toString()).to.equal(direction === 'in' ? `${B}\n` : `${A}\n${B}\n`);
    });

    it('flip exactly one bit of a message', () => {
      for (let seed = 0; seed < 20; seed++) {
        const { set, send, text } = cabled(direction, { seed });
        set('corrupt', 'messages');
        send(C);
        const flips = [...Buffer.from(text(), 'latin1')].map((byte, at) =>
          (byte ^ `${C}\n`.charCodeAt(at)).toString(2),
        );
        expect(flips.join('').replaceAll('0', '')).to.equal('1');
      }
    });

    it('strike by chance alike for one seed, however the bytes are cut, and otherwise for another', () => {
      const outcome = (seed, piece) => {
        const { set, send, text } = cabled(direction, { seed, piece });
        set('drop', 'bytes', { chance: 0.25 });
        send(...Array(100).fill(C));
        return text();
      };
      expect(outcome(1, 3)).to.equal(outcome(1, 7)).and.not.equal(outcome(2, 3));
      expect(outcome(1, 3).length).to.be.within(700, 800);
    });

    it('delay each message by the same time, and let none overtake', () => {
      const { set, send, clock, arrived } = cabled(direction, { piece: 99 });
      set('delay', 'messages', { ms: 10, next: 2 });
      send(A);
      clock.advanceTo(4);
      send(B, C);
      clock.advanceTo(99);
      expect(arrived).to.eql([
        [10, `${A}\n`],
        [14, `${B}\n${C}\n`],
      ]);
    });

    it('split a message in two, and bytes one by one', () => {
      const { set, send, clock, arrived } = cabled(direction, { piece: 99 });
      set('split', 'messages', { ms: 10, next: 1 });
      send(A);
      clock.advanceTo(20);
      set('split', 'bytes', { ms: 2 });
      send('{}');
      clock.advanceTo(99);
      expect(arrived.map(([time]) => time)).to.eql([0, 10, 22, 24, 26]);
    });

    it('stall the line until they are lifted', () => {
      const { set, send, clock, text } = cabled(direction);
      const stall = set('stall', 'messages', { matching: '"b"', next: 1 });
      send(A, B, C);
      clock.advanceTo(9999);
      expect(text()).to.equal(`${A}\n`);
      stall.lift();
      expect(text()).to.equal(`${A}\n${B}\n${C}\n`);
    });

    it('reset the board with part of a frame through, and pass nothing more until it has restarted', () => {
      const { cable, set, send, clock, text, resets } = cabled(direction);
      set('reset', 'messages', { next: 1 });
      send(C, A);
      clock.advanceTo(99);
      const part = text();
      expect(part.length).to.be.within(1, C.length);
      expect(resets).to.eql([direction === 'in' ? part.length : 0]);
      cable.clear();
      send(B);
      expect(text()).to.equal(`${part}${B}\n`);
    });

    it('lose all while unplugged, and what was on its way', () => {
      const { cable, set, send, clock, text } = cabled(direction);
      set('delay', 'messages', { ms: 5, next: 1 });
      send(A);
      cable.setPlugged(false);
      send(B);
      cable.setPlugged(true);
      cable.inject(direction, Buffer.from('x'));
      send(C);
      clock.advanceTo(99);
      expect(text()).to.equal(`x${C}\n`);
    });

    it('change no byte if they only change the timing', () => {
      const fault = fc.tuple(
        fc.constantFrom('delay', 'split', 'stall'),
        fc.constantFrom('bytes', 'messages'),
        fc.nat(5),
      );
      fc.assert(
        fc.property(fc.array(fault, { maxLength: 4 }), fc.nat(), (faults, seed) => {
          const { set, send, sendBytes, clock, text } = cabled(direction, { seed });
          const all = faults.map(([effect, unit, ms]) => set(effect, unit, { ms, chance: 0.5 }));
          send(A, B, C);
          sendBytes(Buffer.from('{"half'));
          for (const each of all) each.lift();
          clock.advanceTo(9999);
          expect(text()).to.equal(`${A}\n${B}\n${C}\n{"half`);
        }),
        { seed: 1, numRuns: 60 },
      );
    });

    it('tell when they have struck less than was asked', () => {
      const { set, send } = cabled(direction);
      const faults = [{ matching: 'z' }, { matching: 'z', optional: true }, { next: 3 }, { next: 3 }, {}].map((aim) =>
        set('delay', 'messages', { ms: 0, ...aim }),
      );
      send(A, B);
      faults[3].lift();
      expect(faults.map((fault) => fault.shortfall())).to.eql([
        `link.${direction}.delay('messages') never struck: it saw 2 messages, and 0 matched 'z'`,
        undefined,
        `link.${direction}.delay('messages') struck only 2 of 3 times: it saw 2 messages`,
        undefined,
        undefined,
      ]);
    });
  });
}
