import type { Cancel, Clock } from './clock.js';

interface Timer {
  readonly due: number;
  readonly action: () => void;
}

/** A clock that stands still until it is moved. Timers fire in order of time, then in the order they were set. */
export class VirtualClock implements Clock {
  #now = 0;
  // Earliest first. A step's events come in that order, so each is put in near the end.
  readonly #timers: Timer[] = [];

  now(): number {
    return this.#now;
  }

  after(ms: number, action: () => void): Cancel {
    return this.at(this.#now + ms, action);
  }

  at(time: number, action: () => void): Cancel {
    const timer = { due: Math.max(time, this.#now), action };
    this.#timers.splice(this.#firstDueAfter(timer.due), 0, timer);
    return () => {
      const index = this.#timers.lastIndexOf(timer, this.#firstDueAfter(timer.due) - 1);
      if (index >= 0) this.#timers.splice(index, 1);
    };
  }

  /** When the next timer is due, or Infinity. */
  nextDue(): number {
    return this.#timers[0]?.due ?? Infinity;
  }

  /** Fires the next timer due by `time` and returns true. If there is none, moves to `time` and returns false. */
  stepToward(time: number): boolean {
    const next = this.#timers[0];
    if (next === undefined || next.due > time) {
      this.#now = Math.max(time, this.#now);
      return false;
    }
    this.#timers.shift();
    this.#now = next.due;
    next.action();
    return true;
  }

  /** Moves to `time`, and returns how many timers fired on the way. */
  advanceTo(time: number): number {
    let fired = 0;
    while (this.stepToward(time)) fired++;
    return fired;
  }

  #firstDueAfter(time: number): number {
    let [low, high] = [0, this.#timers.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((this.#timers[middle] as Timer).due <= time) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
