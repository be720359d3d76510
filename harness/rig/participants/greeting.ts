import type { Board } from '../../boards/board.js';
import type { Firmware } from '../../config/index.js';
import type { BoardLink } from '../../link/board-link.js';
import type { Cancel, Clock } from '../../time/clock.js';

/** Writes the firmware's greeting, if it has one, to a board that is just starting, and again after each reset. */
export function greet(board: Board, { greeting }: Firmware, link: BoardLink, clock: Clock): void {
  if (!greeting) return;
  let cancel: Cancel | undefined;
  const schedule = (): void => {
    // A second greeting would be taken for the start of a message.
    cancel?.();
    // A bootloader would swallow it.
    const delay = (board.bootMs ?? 0) + greeting.delay;
    cancel = clock.after(delay, () => link.write(new TextEncoder().encode(greeting.text)));
  };
  schedule();
  board.on('reset', schedule);
}
