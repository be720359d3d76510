import type { Board } from '../../boards/board.js';
import type { Clock } from '../../time/clock.js';
import { CheckedBoard } from './checked-board.js';

export class AttachedCheckedBoard extends CheckedBoard {
  #failure: Error | undefined;
  #onNews = (): void => undefined;

  constructor(
    private readonly board: Board,
    private readonly clock: Clock,
  ) {
    super();
    board.console.on('bytes', (bytes) => {
      this.hear(bytes);
      this.#onNews();
    });
    board.on('failure', (error) => {
      this.#failure = error;
      this.#onNews();
    });
  }

  now(): number {
    return this.clock.now();
  }

  async wait(ms: number, done = (): boolean => false): Promise<void> {
    await new Promise<void>((resolve) => {
      const cancel = this.clock.after(ms, resolve);
      this.#onNews = () => {
        if (!this.#failure && !done()) return;
        cancel();
        resolve();
      };
      this.#onNews();
    });
    if (this.#failure) throw this.#failure;
  }

  protected write(bytes: Uint8Array): void {
    this.board.console.write(bytes);
  }
}
