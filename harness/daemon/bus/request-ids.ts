const DIGITS = '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ';
const VALUES = Uint8Array.from({ length: 128 }, (_, code) => DIGITS.indexOf(String.fromCharCode(code)));
const SLOTS = 256;

/**
 * An id is short, because a board has to read and repeat it, and it is never used again, so that a late or doubled
 * answer cannot be mistaken for that of another request.
 */
export function requestIdFor(serial: number): string {
  const last = DIGITS.charAt(serial % DIGITS.length);
  return serial < DIGITS.length ? last : requestIdFor(Math.floor(serial / DIGITS.length)) + last;
}

/** By the last two digits. */
function slotOf(requestId: string): number {
  const digit = (fromEnd: number): number => VALUES[requestId.charCodeAt(requestId.length - fromEnd)] ?? 0;
  return (digit(1) + (requestId.length > 1 ? digit(2) * DIGITS.length : 0)) % SLOTS;
}

/** A map from request ids, which is faster than a Map for entries that do not stay long. */
export class RequestTable<Entry extends { readonly requestId: string }> {
  // Most are deleted long before their slot is needed again, and so are never hashed.
  readonly #recent: (Entry | undefined)[] = [];
  readonly #older = new Map<string, Entry>();

  add(entry: Entry): void {
    const slot = slotOf(entry.requestId);
    const before = this.#recent[slot];
    if (before) this.#older.set(before.requestId, before);
    this.#recent[slot] = entry;
  }

  get(requestId: string): Entry | undefined {
    const entry = this.#recent[slotOf(requestId)];
    return entry?.requestId === requestId ? entry : this.#older.get(requestId);
  }

  delete(entry: Entry): void {
    const slot = slotOf(entry.requestId);
    if (this.#recent[slot] === entry) this.#recent[slot] = undefined;
    else this.#older.delete(entry.requestId);
  }

  /** In no particular order. */
  all(): Entry[] {
    return [...this.#older.values(), ...this.#recent.filter((entry) => entry !== undefined)];
  }
}
