import { Backlog, copy, CR, fromUtf8, jsonText, LF, toUtf8 } from './bytes.js';
import type { Decoder, FrameSink, Framing } from './framing.js';

const LENGTH_BYTES = 4;
const TAB = 0x09;
const FIRST_BYTES = toUtf8('{[ \t\r\n');
/** How much of a broken frame is shown. */
const SAMPLE_BYTES = 64;
const EMPTY = 'a frame of length 0';
const NOT_JSON = 'not valid JSON in UTF-8';
const tooLong = (maxBytes: number): string => `not a frame, or one longer than the limit of ${maxBytes} bytes`;

/** What stands at the head of the stream. Undefined means that it is too early to say. */
type Head = { message: string; size: number } | { broken: string } | undefined;

function isControl(byte: number): boolean {
  return byte < 0x20 && byte !== LF && byte !== CR && byte !== TAB;
}

function prefixedDecoder(signature: readonly number[], sink: FrameSink, maxBytes: number): Decoder {
  const headerBytes = signature.length + LENGTH_BYTES;
  const held = new Backlog();
  /** How much of the awaited body has been looked at. */
  let scanned = 0;
  /** One run of skipped bytes is reported once. */
  let skipping = false;

  function judge(bytes: Uint8Array): Head {
    if (signature.some((byte, at) => (bytes[at] ?? byte) !== byte)) return { broken: 'no frame signature' };
    // Bytes yet to come count as zero, so a length that is too great shows at its first byte.
    let length = 0;
    for (let at = signature.length; at < headerBytes; at++) length = length * 256 + (bytes[at] ?? 0);
    if (length > maxBytes) return { broken: tooLong(maxBytes) };
    if (bytes.length < headerBytes) return undefined;
    if (length === 0) return { broken: EMPTY };

    const body = bytes.subarray(headerBytes, headerBytes + length);
    // JSON has no control bytes and a header has, so the next frame exposes one that was cut short.
    for (; scanned < body.length; scanned++) {
      const byte = body[scanned] as number;
      if (scanned === 0 && !FIRST_BYTES.includes(byte)) return { broken: 'a header with no JSON after it' };
      if (isControl(byte)) return { broken: 'a frame that is cut short or holds a control byte' };
    }
    if (body.length < length) return undefined;
    const message = jsonText(body);
    return message === undefined ? { broken: NOT_JSON } : { message, size: headerBytes + length };
  }

  /** Hands over the next message and the noise before it. False if there is none yet. */
  function next(): boolean {
    const bytes = held.view();
    let skipped = 0;
    let verdict = judge(bytes);
    const fault = verdict && 'broken' in verdict && !skipping ? verdict.broken : undefined;
    while (verdict && 'broken' in verdict) {
      scanned = 0;
      skipping = true;
      verdict = judge(bytes.subarray(++skipped));
    }
    held.drop(skipped + (verdict?.size ?? 0));
    if (fault !== undefined) sink.broken(copy(bytes.subarray(0, SAMPLE_BYTES)), fault);
    if (skipped > 0) sink.console(copy(bytes.subarray(0, skipped)));
    if (!verdict) return false;
    scanned = 0;
    skipping = false;
    sink.message(verdict.message);
    return true;
  }

  return (bytes) => {
    held.append(bytes);
    while (held.length > 0 && next());
  };
}

/** A frame is the signature, a 32-bit big-endian length, and that many bytes of UTF-8. */
function prefixed(signature: readonly number[]): Framing {
  return {
    encode(text) {
      const body = toUtf8(text);
      const size = body.length;
      const frame = new Uint8Array(signature.length + LENGTH_BYTES + size);
      frame.set([...signature, size >>> 24, size >>> 16, size >>> 8, size]);
      frame.set(body, signature.length + LENGTH_BYTES);
      return frame;
    },
    decoder: (sink, maxBytes) => prefixedDecoder(signature, sink, maxBytes),
  };
}

export const length = prefixed([]);

/** The signature is 174021652, big-endian. */
export const jsonet = prefixed([0x0a, 0x5f, 0x5c, 0x14]);

const BLANK_HEADER = '\0'.repeat(LENGTH_BYTES);

/** Encodes all the text in one call, and then fills in the headers. */
function encodeAll(texts: readonly string[]): Uint8Array {
  const whole = BLANK_HEADER + texts.join(BLANK_HEADER);
  const frames = Buffer.from(whole);
  const ascii = frames.length === whole.length;
  let at = 0;
  for (const text of texts) {
    const size = ascii ? text.length : Buffer.byteLength(text);
    at = frames.writeUInt32BE(size, at) + size;
  }
  return frames;
}

function trustingDecoder(sink: FrameSink, maxBytes: number): Decoder {
  const held = new Backlog();
  let failed = false;

  /** Returns how many bytes it is done with. */
  function readFrames(bytes: Buffer): number {
    let at = 0;
    const fail = (reason: string): number => {
      failed = true;
      sink.broken(copy(bytes.subarray(at, at + SAMPLE_BYTES)), reason);
      return bytes.length;
    };
    while (at < bytes.length) {
      let size = 0;
      for (let digit = at; digit < at + LENGTH_BYTES; digit++) size = size * 256 + (bytes[digit] ?? 0);
      if (size > maxBytes) return fail(tooLong(maxBytes));
      const start = at + LENGTH_BYTES;
      const end = start + size;
      if (end > bytes.length) break;
      if (size === 0) return fail(EMPTY);
      const text = bytes.toString('utf8', start, end);
      // Bad UTF-8 turns into this character, so only a text that has it needs the slower, strict decoder.
      if (text.includes('\ufffd') && fromUtf8(bytes.subarray(start, end)) === undefined) return fail(NOT_JSON);
      sink.message(text);
      at = end;
    }
    return at;
  }

  const asBuffer = (bytes: Uint8Array): Buffer =>
    Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

  return (bytes) => {
    if (failed) return;
    if (held.length > 0) {
      held.append(bytes);
      held.drop(readFrames(asBuffer(held.view())));
    } else {
      const read = readFrames(asBuffer(bytes));
      if (read < bytes.length) held.append(bytes.subarray(read));
    }
  };
}

/** `length` for a stream that loses no bytes. It trusts a header, parses no JSON, and reads nothing after a fault. */
export const socketLength: Framing = { encode: (text) => encodeAll([text]), encodeAll, decoder: trustingDecoder };
