import { expect } from 'chai';
import { Emitter } from '../../base/emitter.js';
import { folderWith } from '../../config/testing/scratch.js';
import { loadProject } from '../../config/index.js';
import { linkedBoard } from '../../link/testing/linked-board.js';
import { greet } from './greeting.js';

class ResettableBoard extends Emitter {
  reset = () => this.emit('reset');
}

/** What a board is sent in its first second, and when. */
function written(settings, resetTimes = []) {
  const files = { 'firmware/a/a.ino': '', 'firmware/a/firmware.jsonc': JSON.stringify(settings) };
  const { clock, link, written } = linkedBoard();
  const board = new ResettableBoard();
  greet(board, loadProject(folderWith(files)).firmware('a'), link, clock);
  for (const time of resetTimes) clock.after(time, board.reset);
  while (clock.now() < 1000) clock.advanceTo(1000);
  return written;
}

describe('a greeting', () => {
  it('is not written unless it is asked for', () => expect(written({}, [300])).to.eql([]));

  it('follows the start and each reset by 100 ms', () => {
    expect(written({ greeting: 'x' }, [300])).to.eql([
      [100, 'x'],
      [400, 'x'],
    ]);
  });

  it('is written once if a reset comes before it', () => {
    expect(written({ greeting: 'go\n', greetingDelay: 20 }, [5])).to.eql([[25, 'go\n']]);
  });
});
