import { expect } from 'chai';
import { shetLines } from '../protocols/shet/framing.js';
import { socketLines } from './socket-lines.js';

/** Feeds the text a byte at a time. */
function decoded(framing, text, maxBytes = 100) {
  const found = { messages: [], console: '', broken: [] };
  const decode = framing.decoder(
    {
      message: (message) => found.messages.push(message),
      console: (bytes) => (found.console += Buffer.from(bytes).toString()),
      broken: (_bytes, reason) => found.broken.push(reason),
    },
    maxBytes,
  );
  for (const byte of Buffer.from(text)) decode(Uint8Array.of(byte));
  return found;
}

describe('SHET lines', () => {
  it("take EZSHET's malformed output for messages, and prints that look like JSON for console text", () => {
    const messages = ['[22,"raise","/a/bare",]', '[8,"return",0,2,1]', '[-5, "ping"]'];
    const prints = '[1,2]\r\n["a","b"]\r\n{"t":1}\r\n[12] boot\r\n';
    const found = decoded(shetLines, `${messages.join('\r\n')}\n${prints}`);
    expect(found).to.eql({ messages, console: prints, broken: [] });
  });

  it('report a line that uSHET has cut short, and read on', () => {
    const found = decoded(shetLines, '[1,"raise","/e","lo[2,"ping"]\r\n[3,"ping"]\r\n');
    expect(found).to.deep.include({ messages: ['[3,"ping"]'], broken: ['not valid JSON'] });
  });

  it('end in CR LF', () => {
    for (const framing of [shetLines, socketLines])
      expect(Buffer.from(framing.encode('[1]')).toString()).to.equal('[1]\r\n');
  });

  it('on a socket may be cut anywhere, and are skipped when too long', () => {
    const found = decoded(socketLines, '["é"]\r\n[123456789]\n[2]\n', 6);
    expect(found).to.eql({
      messages: ['["é"]', '[2]'],
      console: '',
      broken: ['a line longer than the limit of 6 bytes'],
    });
  });
});
