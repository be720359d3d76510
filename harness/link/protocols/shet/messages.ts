import { parseJson } from '../../../base/json.js';
/** What every party to SHET needs to know of its messages and paths. */

export type ShetId = string | number | boolean | null;

/** `[id, command, ...arguments]`. A reply is `[id, 'return', status, value]`. */
export type ShetMessage = [id: ShetId, ...rest: unknown[]];

/** The commands that create a node, and those that remove one. */
export const MAKE_COMMANDS: readonly unknown[] = ['mkprop', 'mkvar', 'mkaction', 'mkevent'];
export const REMOVE_COMMANDS: readonly unknown[] = ['rmprop', 'rmaction', 'rmevent'];

/** EZSHET 2017 ends the `raise` of an event without values with a comma. */
function withoutLastComma(text: string): string | undefined {
  const line = text.trimEnd();
  const items = line.slice(0, -1).trimEnd();
  return line.endsWith(']') && items.endsWith(',') ? `${items.slice(0, -1)}]` : undefined;
}

/** Undefined unless the text is a JSON array that starts with an id. A reply comes out with exactly four items. */
export function parseShet(text: string): ShetMessage | undefined {
  const message = parseJson(text) ?? parseJson(withoutLastComma(text) ?? '');
  if (!Array.isArray(message) || message.length === 0) return undefined;
  const [id, command, status = null, ...values] = message as unknown[];
  if (typeof id === 'object' && id !== null) return undefined;
  if (command !== 'return') return message as ShetMessage;
  // EZSHET 2017 does not pack several return values into an array.
  return [id as ShetId, command, status, values.length > 1 ? values : (values[0] ?? null)];
}

export function partsOf(shetPath: string): string[] {
  return shetPath.split('/').filter((part) => part !== '');
}

/** `/p/x`, `p//x` and `p/x/` are all the bus's `p/x`. */
export function busPath(shetPath: string): string {
  return partsOf(shetPath).join('/');
}

/** Whether a failure has the form that a SHET server gives its own: `[name, [detail, ...]]`. */
export function isNamedFailure(failure: unknown): failure is [string, unknown[]] {
  return Array.isArray(failure) && failure.length === 2 && typeof failure[0] === 'string' && Array.isArray(failure[1]);
}

/** A failure value in words. An owner's own text stays as it is. */
export function failureText(failure: unknown): string {
  if (!isNamedFailure(failure)) return asText(failure);
  const [name, details] = failure;
  if (details.length === 0) return name;
  const words = details.map(asText).join(', ');
  return name === 'UnknownError' ? words : `${name}: ${words}`;
}

export function asText(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value);
}
