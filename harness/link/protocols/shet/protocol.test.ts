import { expect } from 'chai';
import { shet } from './protocol.js';

function standingAfter(...requests) {
  const standing = new Map();
  for (const request of requests) shet.note(JSON.stringify([1, ...request]), standing);
  return [...standing.values()].map((announcement) => JSON.parse(announcement('id')).slice(1).join(' '));
}

describe("a bridge's memory of a SHET board", () => {
  it('holds each node and watch once, and the last value of a variable', () => {
    const made = [
      ['mkprop', '/p'],
      ['mkvar', '/v'],
      ['mkprop', '/p'],
      ['watch', '/w'],
    ];
    const used = [
      ['set', '/v', 1],
      ['set', '/v', 2],
      ['set', '/p', 3],
      ['raise', '/e'],
    ];
    expect(standingAfter(...made, ...used)).to.eql(['mkprop /p', 'mkvar /v', 'watch /w', 'set /v 2']);
  });

  it('drops what is withdrawn, and all at a register', () => {
    expect(standingAfter(['mkvar', '/v'], ['set', '/v', 1], ['watch', '/w'], ['rmprop', 'v'], ['ignore', '/w'])).to.eql(
      [],
    );
    expect(standingAfter(['mkprop', '/p'], ['register', 'B'])).to.eql(['register B']);
  });
});
