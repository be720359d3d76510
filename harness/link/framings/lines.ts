import { Backlog, copy, CR, jsonText, LF, toUtf8 } from './bytes.js';
import type { Decoder, FrameSink, Framing } from './framing.js';

/** What a line turned out to be. Undefined is plain console text. */
export type LineReading = { message: string } | { broken: string } | undefined;

/** What tells one line framing from another. */
export interface LineFormat {
  /** What stands between the JSON and the line end. */
  trailer(json: string): string;
  readonly trailerBytes: number;
  /** Judges a line that is given without its line end. */
  read(line: Uint8Array): LineReading;
}

/** The bytes that may follow each byte that opens a message. */
const MAY_FOLLOW: Partial<Record<string, string>> = { '{': '"} \t\r', '[': '{["]-0123456789tfn \t\r' };

function mayOpenMessage(first: number, second: number | undefined): boolean {
  const followers = MAY_FOLLOW[String.fromCharCode(first)];
  return followers !== undefined && (second === undefined || followers.includes(String.fromCharCode(second)));
}

/** Debug prints often open with a bracket, but hardly ever with a brace and a quote. */
export function opensAsObject(line: Uint8Array): boolean {
  return line[0] === 0x7b && line[1] === 0x22;
}

function lineDecoder(format: LineFormat, sink: FrameSink, maxBytes: number): Decoder {
  const longestLine = maxBytes + format.trailerBytes;
  const tooLong = { broken: `a message longer than the limit of ${maxBytes} bytes` };
  const held = new Backlog();
  let inConsoleLine = false;

  function release(verdict: LineReading): void {
    const bytes = held.view();
    held.drop(bytes.length);
    if (verdict && 'message' in verdict) {
      sink.message(verdict.message);
      return;
    }
    inConsoleLine = bytes.at(-1) !== LF;
    if (verdict) sink.broken(copy(bytes), verdict.broken);
    sink.console(copy(bytes));
  }

  function judgeHeld(): void {
    const bytes = held.view();
    const complete = bytes.at(-1) === LF;
    let end = bytes.length - Number(complete);
    if (bytes[end - 1] === CR) end--;
    if (!mayOpenMessage(bytes[0] as number, bytes[1])) release(undefined);
    else if (end > longestLine) release(tooLong);
    else if (complete) release(format.read(bytes.subarray(0, end)));
  }

  return (bytes) => {
    for (let start = 0; start < bytes.length;) {
      let end = bytes.indexOf(LF, start) + 1 || bytes.length;
      if (inConsoleLine) {
        inConsoleLine = bytes[end - 1] !== LF;
        sink.console(copy(bytes.subarray(start, end)));
      } else {
        end = Math.min(end, start + longestLine + '\r\n'.length - held.length);
        held.append(bytes.subarray(start, end));
        judgeHeld();
      }
      start = end;
    }
  };
}

/** In JSON a raw line break can only be white space. */
export function oneLine(json: string): string {
  return json.trim().replace(/[\r\n]/g, ' ');
}

export function lineFraming(format: LineFormat): Framing {
  return {
    encode(text) {
      const json = oneLine(text);
      return toUtf8(`${json}${format.trailer(json)}\n`);
    },
    decoder: (sink, maxBytes) => lineDecoder(format, sink, maxBytes),
  };
}

export const lines = lineFraming({
  trailer: () => '',
  trailerBytes: 0,
  read(line) {
    const message = jsonText(line);
    if (message !== undefined) return { message };
    return opensAsObject(line) ? { broken: 'not valid JSON' } : undefined;
  },
});
