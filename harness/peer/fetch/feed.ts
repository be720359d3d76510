import type { Abortable } from '../abort.js';
import { type AnyFetcher, ended, Fetcher, type FetchEvent, type SortedEntry } from './fetcher.js';
import type { FetchExpression } from '../../jet/rules.js';

export interface FeedSource {
  fetch(fetcher: AnyFetcher, options: Abortable): Promise<void>;
}

export interface FeedListener {
  /** An event, or for a sorted expression the whole window. */
  data(data: FetchEvent | SortedEntry[]): void;
  /** With an error unless the end was asked for. It may be called more than once. */
  ended(error?: unknown): void;
}

export interface Feed {
  readonly accepted: Promise<void>;
  stop(): Promise<void>;
}

/** A fetch for code that must also learn of its end. */
export function openFeed(peer: FeedSource, expression: FetchExpression, options: Abortable, to: FeedListener): Feed {
  const { sort } = expression;
  const data = (news: FetchEvent | SortedEntry[]): void => to.data(news);
  const fetcher = sort
    ? new Fetcher().expression({ ...expression, sort: { ...sort, asArray: true } }).on('data', data)
    : new Fetcher().expression(expression).on('data', data);
  fetcher[ended] = (error) => to.ended(error);
  const accepted = peer.fetch(fetcher, { signal: options.signal });
  accepted.catch((error: unknown) => to.ended(error));
  // Unfetching fails only if the fetch has ended anyway.
  return { accepted, stop: () => fetcher.unfetch().catch(() => undefined) };
}
