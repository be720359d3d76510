import type { Wire } from '../link/transports/wire.js';

/** Delays a connection's input, in order, for as long as any hold is in place. */
export class InputQueue {
  /** Latest first, so that the next one comes off the end. */
  #next: (() => void)[] = [];
  readonly #arrived: (() => void)[] = [];
  #holds = 0;
  /** How many more characters may be queued before the source is paused. */
  #readAhead = Infinity;

  constructor(private readonly source: Pick<Wire, 'pause' | 'resume'>) {}

  /** Handles an input of `size` characters, now or once the holds have ended. */
  push(input: () => void, size = 0): void {
    if (this.#holds + this.#next.length + this.#arrived.length === 0) return input();
    this.#arrived.push(input);
    this.#setReadAhead(this.#readAhead - size - 1);
  }

  /**
   * Returns the function that ends the hold, which is to be called once. A paused source does not report that it has
   * closed, so a holder that needs to know allows some `readAhead`.
   */
  hold(readAhead = 0): () => void {
    this.#holds++;
    this.#setReadAhead(Math.min(this.#readAhead, readAhead));
    return () => {
      this.#holds--;
      while (this.#holds === 0) {
        if (this.#next.length === 0) this.#next = this.#arrived.splice(0).reverse();
        const input = this.#next.pop();
        if (!input) {
          this.#readAhead = Infinity;
          return this.source.resume();
        }
        input();
      }
    };
  }

  #setReadAhead(characters: number): void {
    if (this.#readAhead > 0 && characters <= 0) this.source.pause();
    this.#readAhead = characters;
  }
}
