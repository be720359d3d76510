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

/** What the wall clock is made of. */
export interface Timers {
  readonly setTimeout: (action: () => void, ms: number) => ReturnType<typeof setTimeout>;
  readonly clearTimeout: (timer: ReturnType<typeof setTimeout>) => void;
  readonly performance: { now(): number };
}

let timers: Timers = globalThis;

/** Makes the wall clock use these in place of the global ones, which may be fakes, until that is cancelled. */
export function useTimers(others: Timers): Cancel {
  const before = timers;
  timers = others;
  return () => (timers = before);
}

export const wallClock: Clock = {
  now: () => timers.performance.now(),
  after(ms, action) {
    const { setTimeout, clearTimeout } = timers;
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
