import type { Cancel } from '../../time/clock.js';

let count = 0;
const listeners = new Set<() => void>();

/** To be called for each assertion that is made, whether or not it holds. */
export function noteAssertion(): void {
  count++;
  for (const listener of listeners) listener();
}

/** How many assertions this process has made. */
export function assertionCount(): number {
  return count;
}

/** Calls `listener` from within each assertion. */
export function onAssertion(listener: () => void): Cancel {
  listeners.add(listener);
  return () => listeners.delete(listener);
}
