import { expect } from 'chai';
import fc from 'fast-check';
import { length, socketLength } from './prefixed.js';
import { socketLines } from './socket-lines.js';

const SEEDED = { seed: 1, numRuns: 100 };
const texts = fc.array(
  fc.oneof(fc.string(), fc.string({ unit: 'binary' }), fc.constant('\ufffd')).map((text) => JSON.stringify([text])),
  { minLength: 1, maxLength: 4 },
);

function decode(framing, pieces, maxBytes = 1000) {
  const found = [];
  const sink = { message: (text) => found.push(text), broken: (_bytes, broken) => found.push({ broken }) };
  const decoder = framing.decoder(sink, maxBytes);
  for (const piece of pieces) decoder(piece);
  return found;
}

const splits = (bytes) => [
  [...bytes].map((byte) => Uint8Array.of(byte)),
  ...Array.from(bytes, (_, at) => [bytes.subarray(0, at), bytes.subarray(at)]),
];

describe('the framings of sockets', () => {
  for (const [name, framing] of Object.entries({ length: socketLength, lines: socketLines })) {
    it(`${name}: gives back messages that were encoded together, under every split`, () => {
      const property = fc.property(texts, (messages) => {
        for (const pieces of splits(framing.encodeAll(messages))) expect(decode(framing, pieces)).to.eql(messages);
      });
      fc.assert(property, SEEDED);
    });
  }

  it('length: writes the same bytes as on a serial line', () => {
    const property = fc.property(texts, (messages) => {
      expect(socketLength.encodeAll(messages)).to.eql(Buffer.concat(messages.map((text) => length.encode(text))));
    });
    fc.assert(property, SEEDED);
  });

  const faults = { 'length 0': [0, 0, 0, 0], 'limit of 9 bytes': [0, 0, 0, 10], 'UTF-8': [0, 0, 0, 1, 0xff] };
  for (const [reason, fault] of Object.entries(faults)) {
    it(`length: stops for good at a fault (${reason})`, () => {
      const good = length.encode('[1234567]');
      for (const pieces of splits(Buffer.concat([good, Buffer.from(fault), good]))) {
        const [message, failure, ...rest] = decode(socketLength, pieces, 9);
        expect([message, rest]).to.eql(['[1234567]', []]);
        expect(failure.broken).to.include(reason);
      }
    });
  }
});
