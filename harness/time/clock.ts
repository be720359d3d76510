/** Calls off a timer or a subscription. Calling it late, or twice, does nothing. */
export type Cancel = () => void;

/** The only source of time. All figures are milliseconds, fractions allowed. */
export interface Clock {
  /** Never goes back. Only differences have a meaning. */
  now(): number;
  /** Runs `action` once, `ms` milliseconds from now, unless the returned function is called first. */
  after(ms: number, action: () => void): Cancel;
}

// A longer delay would overflow the platform's timer and fire at once.
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export const wallClock: Clock = {
  now: () => performance.now(),
  after(ms, action) {
    const timer = setTimeout(action, Math.min(ms, LONGEST_TIMER_MS));
    return () => clearTimeout(timer);
  },
};

export function sleep(clock: Clock, ms: number): Promise<void> {
  return new Promise((resolve) => clock.after(ms, resolve));
}

/** Settles as `work` does, or rejects with `late()` once `ms` have passed. */
export function withDeadline<T>(clock: Clock, ms: number, work: Promise<T>, late: () => Error): Promise<T> {
  return new Promise((resolve, reject) => {
    const cancel = clock.after(ms, () => reject(late()));
    work.finally(cancel).then(resolve, reject);
  });
}
