import type { Cancel } from '../../time/clock.js';
import type { Waits } from '../assertions/waits.js';

const BLOCK_LENGTH = 4096;

/** What a board has printed: the subject of `print`. */
export class BoardConsole {
  /** One growing string would be copied whole each time that its end is searched. */
  readonly #blocks: string[] = [];
  /** What has come since the last block. */
  #pieces: string[] = [];
  #piecesLength = 0;
  /** The last result of `textFrom`, until more is printed. */
  #joined: { readonly start: number; readonly text: string } | undefined;
  /** @internal */
  length = 0;
  /** @internal */
  consumed = 0;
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
    this.waits.lifetime.checkRead(`the console of ${this.name}`);
    return this.textFrom(0);
  }

  /** What no `print` has consumed yet. */
  get unread(): string {
    this.waits.lifetime.checkRead(`the console of ${this.name}`);
    return this.textFrom(this.consumed);
  }

  /**
   * The output from this offset on, at a cost that does not grow with what came before.
   * @internal
   */
  textFrom(offset: number): string {
    if (!this.#joined || this.#joined.start > offset) {
      let [first, start] = [this.#blocks.length, this.length - this.#piecesLength];
      while (start > offset && first > 0) start -= this.#blocks[--first]?.length ?? 0;
      this.#joined = { start, text: [...this.#blocks.slice(first), ...this.#pieces].join('') };
    }
    return this.#joined.text.slice(offset - this.#joined.start);
  }

  /** @internal */
  append(text: string): void {
    this.length += text.length;
    this.#joined = undefined;
    this.#pieces.push(text);
    this.#piecesLength += text.length;
    if (this.#piecesLength >= BLOCK_LENGTH) {
      this.#blocks.push(this.#pieces.join(''));
      [this.#pieces, this.#piecesLength] = [[], 0];
    }
    for (const listener of [...this.#listeners]) listener();
  }

  /** @internal */
  consume(length: number): void {
    this.consumed += length;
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
