import { Backlog, copy, fromUtf8, LF, toUtf8 } from './bytes.js';
import type { Framing } from './framing.js';

/** How much of a broken line is shown. */
const SAMPLE_BYTES = 64;

/** Lines on a stream that has no console. Every line that is not blank is a message, for its reader to judge. */
export const socketLines: Framing = {
  encode: (text) => toUtf8(`${text}\r\n`),
  encodeAll: (texts) => Buffer.from(`${texts.join('\r\n')}\r\n`),
  decoder(sink, maxBytes) {
    const held = new Backlog();
    let skipping = false;

    function take(piece: Uint8Array): void {
      const complete = piece.at(-1) === LF;
      if (skipping) {
        skipping = !complete;
        return;
      }
      held.append(piece);
      const line = held.view();
      const tooLong = line.length > maxBytes + '\r\n'.length;
      if (!complete && !tooLong) return;
      held.drop(line.length);
      skipping = !complete;
      const text = tooLong ? undefined : fromUtf8(line)?.trim();
      if (text) sink.message(text);
      if (text !== undefined) return;
      const reason = tooLong ? `a line longer than the limit of ${maxBytes} bytes` : 'a line that is not UTF-8';
      sink.broken(copy(line.subarray(0, SAMPLE_BYTES)), reason);
    }

    return (bytes) => {
      for (let start = 0; start < bytes.length;) {
        const end = bytes.indexOf(LF, start) + 1 || bytes.length;
        take(bytes.subarray(start, end));
        start = end;
      }
    };
  },
};
