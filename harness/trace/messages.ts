import { type Fields, isObject, parseJson } from '../base/json.js';
import { DAEMON, type TraceEventOf } from './events.js';

/** What a message means to a conversation, in Jet or in SHET. `value` is the message, parsed. */
export type ParsedMessage = { readonly value: unknown } & Readonly<
  | {
      kind: 'request';
      protocol: 'jet' | 'shet';
      id: unknown;
      /** Jet's method, which on the way to an owner is the path, or SHET's command. */
      method: string;
      path: string | undefined;
    }
  | { kind: 'answer'; id: unknown; failed: boolean }
  /** Buslet has started. */
  | { kind: 'hello' }
  /** A notification, or something that is neither Jet nor SHET. Text that is not JSON is its own `value`. */
  | { kind: 'other' }
>;

/** The messages in a frame's text: one, or those of a Jet batch. The shape tells the protocol. */
export function parseMessages(text: string): ParsedMessage[] {
  // EZSHET 2017 ends some arrays with a comma.
  const value = parseJson(text) ?? parseJson(text.replace(/,\s*\]\s*$/, ']')) ?? text;
  if (isObject(value)) return [jet(value)];
  if (!Array.isArray(value)) return [{ kind: 'other', value }];
  return value.length > 0 && value.every(isObject) ? value.map(jet) : [shet(value)];
}

/** The board or peer at one end of a message. The daemon is at the other. */
export function partyTo({ from, to }: TraceEventOf<'message'>): string {
  return from === DAEMON ? to : from;
}

function jet(value: Fields): ParsedMessage {
  const { id = null, method, params, error = null } = value;
  if (id === null) return { kind: method === 'hello' ? 'hello' : 'other', value };
  if (typeof method === 'string') {
    return { kind: 'request', protocol: 'jet', id, method, path: textIn(isObject(params) && params.path), value };
  }
  if ('result' in value || 'error' in value) return { kind: 'answer', id, failed: error !== null, value };
  return { kind: 'other', value };
}

function shet(value: unknown[]): ParsedMessage {
  const [id, method, subject] = value;
  if (typeof id === 'object' || typeof method !== 'string') return { kind: 'other', value };
  if (method === 'return') return { kind: 'answer', id, failed: subject !== 0, value };
  return { kind: 'request', protocol: 'shet', id, method, path: textIn(subject), value };
}

function textIn(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined;
}
