import { createHash } from 'node:crypto';

/** A key for bytes, or for anything that JSON can hold. */
export function digest(value: unknown): string {
  const content = value instanceof Uint8Array ? value : JSON.stringify(value);
  return createHash('sha256').update(content).digest('hex').slice(0, 16);
}
