import type { Cancel } from '../time/clock.js';

export interface Abortable {
  /** Aborting it rejects a request, removes an element or ends a fetch. */
  signal?: AbortSignal;
}

/** Runs `action` on an abort that is yet to come. Cancel it, or a long-lived signal collects listeners. */
export function onAbort(signal: AbortSignal | undefined, action: () => void): Cancel {
  signal?.addEventListener('abort', action, { once: true });
  return () => signal?.removeEventListener('abort', action);
}

/** Settles as the promise of `start` does, or rejects with the signal's reason. `start` must stop its own work. */
export async function abortable<T>(signal: AbortSignal | undefined, start: () => Promise<T>): Promise<T> {
  if (!signal) return await start();
  signal.throwIfAborted();
  return await new Promise((resolve, reject) => {
    const cancel = onAbort(signal, () => reject(signal.reason as Error));
    start().finally(cancel).then(resolve, reject);
  });
}
