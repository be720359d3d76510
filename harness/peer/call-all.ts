import type { Abortable } from './abort.js';
import { BaseError } from './errors.js';
import type { Json } from '../jet/json.js';

/** How one method's call ended. */
export type Gathered<Result = Json> =
  { path: string; result: Result; error?: undefined } | { path: string; result?: undefined; error: BaseError };

/** Few enough to stay clear of a daemon's limit on pending requests. */
const MOST_AT_ONCE = 256;

/** Calls each path, and gives the outcomes in the same order. One failure does not stop the others. */
export async function gather<Result>(
  paths: readonly string[],
  call: (path: string) => Promise<Result>,
  { signal }: Abortable,
): Promise<Gathered<Result>[]> {
  const outcomes: Gathered<Result>[] = [];
  const remaining = paths.entries();
  const work = async (): Promise<void> => {
    for (const [index, path] of remaining) {
      try {
        outcomes[index] = { path, result: await call(path) };
      } catch (error) {
        if (signal?.aborted || !(error instanceof BaseError)) throw error;
        outcomes[index] = { path, error };
      }
    }
  };
  await Promise.all(paths.slice(0, MOST_AT_ONCE).map(work));
  return outcomes;
}
