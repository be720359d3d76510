import type { Cancel, Clock } from '../../time/clock.js';

/** What keeps a byte, and all behind it, from moving on. */
export interface Hold {
  /** It arrives so much later than it was sent. */
  delayMs?: number;
  /** It waits so long after the byte before it. */
  gapMs?: number;
  until?: { readonly lifted: boolean };
}

interface Run {
  readonly bytes: number[];
  readonly until?: Hold['until'];
  due: number;
  gapMs: number;
  /** Runs when the bytes before it have arrived. */
  readonly action?: () => void;
}

// A timer may come a rounding error early.
const EARLY_MS = 0.001;

/** Bytes on their way. As on a serial line, none overtakes another. */
export class DelayQueue {
  #runs: Run[] = [];
  #cancelTimer: Cancel | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly arrive: (bytes: Uint8Array) => void,
  ) {}

  get isEmpty(): boolean {
    return this.#runs.length === 0;
  }

  /** Applies to the bytes that are put next. */
  hold({ delayMs = 0, gapMs = 0, until }: Hold, action?: () => void): void {
    this.#runs.push({ bytes: [], due: this.clock.now() + delayMs, gapMs, until, action });
  }

  put(bytes: Iterable<number>): void {
    if (this.isEmpty) this.hold({});
    for (const byte of bytes) this.#runs.at(-1)?.bytes.push(byte);
  }

  /** Loses the bytes. A stall stays. */
  clear(): void {
    this.#cancelTimer?.();
    this.#runs = this.#runs.filter(({ until }) => until).map((run) => ({ ...run, bytes: [] }));
  }

  flow(): void {
    this.#cancelTimer?.();
    for (let run; (run = this.#runs[0]) && run.until?.lifted !== false;) {
      const now = this.clock.now();
      run.due = Math.max(run.due, now + run.gapMs);
      run.gapMs = 0;
      if (run.due - now > EARLY_MS) {
        this.#cancelTimer?.();
        this.#cancelTimer = this.clock.after(run.due - now, () => this.flow());
        return;
      }
      this.#runs.shift();
      run.action?.();
      if (run.bytes.length > 0) this.arrive(Uint8Array.from(run.bytes));
    }
  }
}
