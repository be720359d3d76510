import { UsageError } from '../../base/errors.js';
import { unknownName } from '../../base/nearest.js';
import { crcLines } from './crc-lines.js';
import type { Framing } from './framing.js';
import { lines } from './lines.js';
import { jsonet, length } from './prefixed.js';

export type { Decoder, FrameSink, Framing } from './framing.js';

/** The ways to frame messages on a serial line. */
export type FramingName = 'lines' | 'lines+crc' | 'length' | 'jsonet';

/** In each of these a message is a JSON object or array in valid UTF-8, and every other byte goes to the console. */
export const framings: Record<FramingName, Framing> = { lines, 'lines+crc': crcLines, length, jsonet };

export function framingNamed(name: FramingName): Framing {
  if (!Object.hasOwn(framings, name)) throw new UsageError(unknownName('framing', name, Object.keys(framings)));
  return framings[name];
}
