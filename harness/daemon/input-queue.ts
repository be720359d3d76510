import type { Wire } from '../link/transports/wire.js';

/** Holds back a connection's input, in order, for as long as anybody has shut it. */
export class InputQueue {
  /** Latest first, so that the next one comes off the end. */
  #next: (() => void)[] = [];
  readonly #arrived: (() => void)[] = [];
  #holds = 0;

  constructor(private readonly source: Pick<Wire, 'pause' | 'resume'>) {}

  pass(input: () => void): void {
    if (this.#holds + this.#next.length + this.#arrived.length === 0) input();
    else this.#arrived.push(input);
  }

  /** Returns the way to open it again, which is to be called once. */
  shut(): () => void {
    if (this.#holds++ === 0) this.source.pause();
    return () => {
      this.#holds--;
      while (this.#holds === 0) {
        if (this.#next.length === 0) this.#next = this.#arrived.splice(0).reverse();
        const input = this.#next.pop();
        if (!input) return this.source.resume();
        input();
      }
    };
  }
}
