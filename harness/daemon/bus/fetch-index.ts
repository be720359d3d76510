import type { Fetch } from './fetch.js';

/** Sets of fetches by a key. An empty set takes no room. */
class FetchesByKey extends Map<string, Set<Fetch>> {
  put(key: string, fetch: Fetch): void {
    this.set(key, (this.get(key) ?? new Set<Fetch>()).add(fetch));
  }

  take(key: string, fetch: Fetch): void {
    const fetches = this.get(key);
    fetches?.delete(fetch);
    if (fetches?.size === 0) this.delete(key);
  }
}

/** Finds the fetches that may want a path without trying them all. */
export class FetchIndex {
  readonly #byPath = new FetchesByKey();
  /** By the length of the prefix, then by the prefix. A fetch that names neither path nor prefix has the empty one. */
  readonly #byPrefix = new Map<number, FetchesByKey>();

  add(fetch: Fetch): void {
    const { paths, prefix } = fetch.filter;
    if (paths) {
      for (const path of paths) this.#byPath.put(path, fetch);
      return;
    }
    const byKey = this.#byPrefix.get(prefix.length) ?? new FetchesByKey();
    byKey.put(prefix, fetch);
    this.#byPrefix.set(prefix.length, byKey);
  }

  delete(fetch: Fetch): void {
    const { paths = [], prefix } = fetch.filter;
    for (const path of paths) this.#byPath.take(path, fetch);
    const byKey = this.#byPrefix.get(prefix.length);
    byKey?.take(prefix, fetch);
    if (byKey?.size === 0) this.#byPrefix.delete(prefix.length);
  }

  forCandidates(path: string, visit: (fetch: Fetch) => void): void {
    this.#byPath.get(path)?.forEach(visit);
    for (const [length, byKey] of this.#byPrefix) byKey.get(path.slice(0, length))?.forEach(visit);
  }
}
