import type { Cancel } from '../../time/clock.js';
import type { Waits } from '../assertions/waits.js';

/** What a board has printed: the subject of `print`. */
export class BoardConsole {
  #text = '';
  #consumed = 0;
  readonly #listeners = new Set<() => void>();

  /** @internal */
  readonly waits: Waits;

  /** @internal */
  constructor(
    /** The board's name. */
    readonly name: string,
    waits: Waits,
    /** Makes the board wait at its output, until that is cancelled. */
    private readonly watchBoard: () => Cancel | undefined,
  ) {
    this.waits = waits;
  }

  /** All output since the scenario's reset, consumed or not. */
  get text(): string {
    return this.#text;
  }

  /** What no `print` has consumed yet. */
  get unread(): string {
    return this.#text.slice(this.#consumed);
  }

  /** @internal */
  append(text: string): void {
    this.#text += text;
    for (const listener of [...this.#listeners]) listener();
  }

  /** @internal */
  consume(length: number): void {
    this.#consumed += length;
  }

  /** @internal */
  subscribe(listener: () => void): Cancel {
    this.#listeners.add(listener);
    const stopWatching = this.watchBoard();
    return () => {
      this.#listeners.delete(listener);
      stopWatching?.();
    };
  }
}
