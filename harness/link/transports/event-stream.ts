import { createParser } from 'eventsource-parser';
import type { Decoder } from '../framings/framing.js';

export interface EventSink {
  event(name: string, data: string): void;
  broken(reason: string): void;
}

/** Reads `text/event-stream`. */
export function eventStreamDecoder(sink: EventSink, maxBytes: number): Decoder {
  const utf8 = new TextDecoder('utf-8', { fatal: true });
  let isBroken = false;
  const broken = (reason: string): void => {
    isBroken = true;
    sink.broken(reason);
  };
  const tooLong = (): void => broken(`an event longer than the limit of ${maxBytes} bytes`);
  const parser = createParser({
    maxBufferSize: maxBytes,
    onEvent: ({ event = 'message', data }) =>
      Buffer.byteLength(data) > maxBytes ? tooLong() : sink.event(event, data),
    onError: ({ type }) => (type === 'max-buffer-size-exceeded' ? tooLong() : undefined),
  });
  return (bytes) => {
    if (isBroken) return;
    let text: string;
    try {
      text = utf8.decode(bytes, { stream: true });
    } catch {
      return broken('not valid UTF-8');
    }
    parser.feed(text);
  };
}
