import type { Cancel, Clock } from '../../time/clock.js';
import { assertionCount } from '../assertions/assertion-watch.js';
import { ownFrames } from '../stack.js';

const MOST_REMEMBERED = 64;

interface Sleep {
  /** Its stack is only made into text if the sleep is left behind. */
  readonly origin: { stack?: string };
  readonly due: number;
  readonly assertionsAtStart: number;
  readonly wake: () => void;
  readonly cancel: Cancel;
}

/** A scenario's calls of `rig.sleep`. Those that its body leaves behind can be cut short, to see what follows them. */
export class Sleeps {
  readonly #open = new Set<Sleep>();
  readonly #ended: { readonly origin: Sleep['origin']; readonly assertionsAtEnd: number }[] = [];
  #skippedMs = 0;

  constructor(private readonly clock: Clock) {}

  /** Rig time, as it seems to code whose sleeps have been cut short. */
  now(): number {
    return this.clock.now() + this.#skippedMs;
  }

  /** Whether anything is asleep. */
  get anyOpen(): boolean {
    return this.#open.size > 0;
  }

  /** Resolves after `ms`, or at `wakeAll`. */
  sleep(ms: number): Promise<void> {
    const origin = {};
    Error.captureStackTrace(origin);
    return new Promise((wake) => {
      const cancel = this.clock.after(ms, () => {
        this.#open.delete(sleep);
        if (this.#ended.push({ origin, assertionsAtEnd: assertionCount() }) > MOST_REMEMBERED) this.#ended.shift();
        wake();
      });
      const sleep = { origin, due: this.now() + ms, assertionsAtStart: assertionCount(), wake, cancel };
      this.#open.add(sleep);
    });
  }

  /** Ends each loop that has slept at the same place before and asserted since: its check needs the whole sleep. */
  dropCheckingLoops(): void {
    for (const sleep of this.#open) {
      const place = ownFrames(sleep.origin.stack).join();
      // In a loop's first round, its callers are on the stack too.
      const isEarlierRound = (origin: Sleep['origin']): boolean => ownFrames(origin.stack).join().startsWith(place);
      const before = this.#ended.filter(({ assertionsAtEnd }) => assertionsAtEnd < sleep.assertionsAtStart);
      if (place === '' || !before.some(({ origin }) => isEarlierRound(origin))) continue;
      sleep.cancel();
      this.#open.delete(sleep);
    }
  }

  /** Ends every open sleep now, in the order in which they were due. */
  wakeAll(): void {
    for (const { due, cancel, wake } of [...this.#open].sort((a, b) => a.due - b.due)) {
      this.#skippedMs += Math.max(0, due - this.now());
      cancel();
      wake();
    }
    this.#open.clear();
  }
}
