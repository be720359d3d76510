import { expect } from 'chai';
import { decodeText } from './text.js';

describe('decoding a file', () => {
  it('keeps the letters of UTF-8 text that has a stray byte', () => {
    expect(decodeText(Buffer.concat([Buffer.from('Jörg // '), Buffer.of(0xff)]))).to.equal('Jörg // \uFFFD');
  });

  it('still reads Windows-1252', () => {
    expect(decodeText(Buffer.of(0x4a, 0xf6, 0x72, 0x67, 0x80))).to.equal('Jörg€');
  });
});
