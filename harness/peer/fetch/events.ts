import { toError } from '../../base/errors.js';
import type { Abortable } from '../abort.js';
import { type FeedSource, openFeed } from './feed.js';
import type { FetchExpression } from '../../jet/rules.js';

/** A fetch to loop over. It starts at once, not at the first `next`, so that nothing in between is missed. */
export function events<Data>(
  peer: FeedSource,
  expression: FetchExpression,
  { signal }: Abortable,
): AsyncIterableIterator<Data> {
  let unread: Data[] = [];
  let end: { error: unknown } | undefined;
  let wake: (() => void) | undefined;
  const feed = openFeed(
    peer,
    expression,
    { signal },
    {
      data(data) {
        unread.push(data as Data);
        wake?.();
      },
      ended(error) {
        end ??= { error };
        wake?.();
      },
    },
  );

  let isLeft = false;
  async function* read(): AsyncGenerator<Data, undefined> {
    while (unread.length > 0 || !end) {
      if (unread.length === 0) await new Promise<void>((resolve) => (wake = resolve));
      const batch = unread;
      unread = [];
      for (const data of batch) {
        signal?.throwIfAborted();
        yield data;
      }
    }
    signal?.throwIfAborted();
    if (end.error !== undefined && !isLeft) throw toError(end.error);
  }

  const reader = read();
  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    next: () => reader.next(),
    // A generator's own `return` would wait for a pending `next`, and would skip the clean-up if it had never started.
    async return() {
      isLeft = true;
      await feed.stop();
      return await reader.return(undefined);
    },
  };
}
