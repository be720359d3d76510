import { errorFor } from '../failures.js';
import type { FetchEvent, Query, SortedEntry } from './fetcher.js';
import type { JsonObject } from '../../jet/json.js';
import { invalidParams } from '../../jet/protocol.js';
import { compileFilter, type Filter, RuleError } from '../../jet/rules.js';
import { SortedWindow, type WindowUpdate } from '../../jet/sorted-window.js';

/** The params of a fetch's notification. */
export type Notice = FetchEvent | { changes: SortedEntry[]; n: number };

/** A copy of the expression as the daemon is to get it. Throws what a daemon's refusal of it would. */
export function checkExpression(query: Query, action = 'fetch'): JsonObject {
  const expression = { ...query, sort: query.sort && { ...query.sort, asArray: undefined } };
  try {
    compileFilter(expression as unknown as JsonObject);
  } catch (thrown) {
    throw thrown instanceof RuleError ? errorFor({ error: invalidParams(thrown.data) }, { action }) : thrown;
  }
  return JSON.parse(JSON.stringify(expression)) as JsonObject;
}

/**
 * Filters and sorts events on the peer's side. A daemon in simple mode leaves all of that to the peer, and cjet the
 * value rules and the sorting. What a daemon has filtered properly passes unchanged.
 */
export class LocalQuery {
  readonly #filter: Filter;
  readonly #window: SortedWindow<FetchEvent> | undefined;
  readonly #matches = new Set<string>();

  constructor(
    expression: JsonObject,
    readonly report: (notice: Notice) => void,
  ) {
    this.#filter = compileFilter(expression);
    this.#window = this.#filter.order && new SortedWindow(this.#filter.order);
  }

  concerns(path: string): boolean {
    return this.#filter.matchesPath(path);
  }

  /** Reports the elements that are there at the start. */
  start(elements: readonly FetchEvent[]): void {
    for (const element of elements) {
      if (!this.#window) this.hear(element);
      else if (this.#accepts(element)) this.#window.load(element);
    }
    this.#reportWindow(this.#window?.snapshot());
  }

  hear(news: FetchEvent): void {
    const { path, value, fetchOnly } = news;
    const matches = this.#accepts(news);
    if (this.#window) {
      this.#reportWindow(matches ? this.#window.put(news) : this.#window.remove(path));
      return;
    }
    const matched = this.#matches.has(path);
    if (matches) this.#matches.add(path);
    else if (!this.#matches.delete(path)) return;
    const report: FetchEvent = { path, event: matches ? (matched ? 'change' : 'add') : 'remove' };
    if (value !== undefined) report.value = value;
    if (fetchOnly && !matched) report.fetchOnly = true;
    this.report(report);
  }

  #accepts({ path, event, value }: FetchEvent): boolean {
    return event !== 'remove' && this.concerns(path) && this.#filter.matchesValue(value);
  }

  #reportWindow(update: WindowUpdate<FetchEvent> | undefined): void {
    if (!update) return;
    const changes = update.changes.map(({ item: { path, value, fetchOnly }, index }) => ({
      path,
      ...(value !== undefined && { value }),
      index,
      ...(fetchOnly && { fetchOnly }),
    }));
    this.report({ changes, n: update.n });
  }
}
