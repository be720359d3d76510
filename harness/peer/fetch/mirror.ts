import type { Connection, Outcome } from '../session/connection.js';
import type { FetchEvent } from './fetcher.js';
import type { LocalQuery } from './local-query.js';

/** A copy of the whole bus. A daemon in simple fetch mode serves one fetch, of everything, and all queries share it. */
export class Mirror {
  /** The `method` of the daemon's notifications. */
  id: unknown = 'fetch_all';
  readonly #elements = new Map<string, FetchEvent>();
  readonly #waiting = new Set<LocalQuery>();
  readonly #queries = new Set<LocalQuery>();
  #isAsked = false;
  #answer: Outcome | undefined;

  constructor(private readonly connection: Connection) {}

  attach(query: LocalQuery, settle: (outcome: Outcome) => void): void {
    // It lasts as long as the connection: node-jet 2.1.2's daemon refuses a fetch after an unfetch.
    if (!this.#isAsked) {
      this.#isAsked = true;
      this.connection.request('fetch', {}, (outcome) => {
        this.#answer = outcome;
        if ('result' in outcome) this.id = outcome.result;
        else this.#isAsked = false;
      });
    }
    this.#waiting.add(query);
    // With this answer the copy is complete, and as recent as a fetch at the daemon would have found the bus.
    this.connection.request('info', {}, (barrier) => {
      const outcome = 'lost' in barrier ? barrier : (this.#answer ?? barrier);
      settle(outcome);
      if (!this.#waiting.delete(query) || !('result' in outcome)) return;
      this.#queries.add(query);
      query.start(structuredClone([...this.#elements.values()]));
    });
  }

  detach(query: LocalQuery): void {
    this.#waiting.delete(query);
    this.#queries.delete(query);
  }

  hear(news: FetchEvent): void {
    const { path, event } = news;
    const element = { ...this.#elements.get(path), ...news };
    if (event === 'remove') this.#elements.delete(path);
    else this.#elements.set(path, element);
    // A listener may alter what it is given.
    for (const query of this.#queries) if (query.concerns(path)) query.hear(structuredClone(element));
  }
}
