import type { Json } from '../../jet/json.js';
import { LimitExceeded, type Limits } from '../limits.js';

/** Roughly what the daemon's own records take for one of each, in bytes. */
export const OVERHEAD = { element: 256, fetch: 1024, match: 64, request: 512 } as const;

/** The last quarter of the total is kept for small users, so that those who fill the daemon are the ones refused. */
const OPEN_TO_ALL = 3 / 4;
const SMALL_SHARE = 1 / 256;

const TWO_BYTE = /[\u0100-\uffff]/;

/** Estimates the memory that a parsed value takes. Its text would mislead: `{}` is two bytes there, and 64 here. */
export function sizeOf(value: Json | object | undefined): number {
  if (typeof value === 'string') return 16 + value.length * (value.length > 64 && TWO_BYTE.test(value) ? 2 : 1);
  if (typeof value !== 'object' || value === null) return 8;
  let size = 64;
  if (Array.isArray(value)) for (const item of value as Json[]) size += sizeOf(item);
  else for (const key in value) size += sizeOf(key) + sizeOf((value as Record<string, Json>)[key]);
  return size;
}

/** What all members store together. */
export interface StorageTotal {
  bytes: number;
}

/** Counts the bytes that the daemon stores for one member. */
export class StorageQuota {
  #bytes = 0;

  constructor(
    private readonly total: StorageTotal,
    private readonly limits: Required<Limits>,
  ) {}

  /** Throws a LimitExceeded, and counts nothing, if there is no room. Zero or less always succeeds. */
  reserve(bytes: number): void {
    if (bytes > 0) {
      const { storedBytes, totalStoredBytes } = this.limits;
      const own = this.#bytes + bytes;
      if (own > storedBytes) throw new LimitExceeded('storedBytes', this.limits);
      const available = own <= totalStoredBytes * SMALL_SHARE ? totalStoredBytes : totalStoredBytes * OPEN_TO_ALL;
      if (this.total.bytes + bytes > available) throw new LimitExceeded('totalStoredBytes', this.limits);
    }
    this.#bytes += bytes;
    this.total.bytes += bytes;
  }

  /** Without an argument it releases everything. */
  release(bytes = this.#bytes): void {
    this.reserve(-Math.min(bytes, this.#bytes));
  }
}
