import { packagePath } from '../../../base/package.js';
import { loadBoards, loadProject } from '../../../config/index.js';
import { folderWith, type Files } from '../../../config/testing/scratch.js';
import { imageOf, plugIn, project as checkout } from '../../simavr/testing/virtual-boards.js';
import { BoardPool } from '../pool/board-pool.js';
import { RunningClock } from '../running-clock.js';

const LANES = 3;

/** On a busy host a virtual board's bootloader takes longer than a real one's. */
export const reset = { bootMs: 20_000 };

/** A pool of nano-old boards, unless an entry says otherwise, in a project of its own. */
export function poolOf(entries: object[], { files = {} as Files, lockTimeout = 60_000, ...surroundings } = {}) {
  const boards = entries.map((entry, index) => ({ id: 'abc'[index], device: 'nano-old', reset, ...entry }));
  const root = folderWith({ 'boards.jsonc': JSON.stringify({ boards, lockTimeout }), ...files });
  const loaded = loadProject(root);
  const project = { ...loaded, folders: { ...loaded.folders, cache: root } };
  const notes: string[] = [];
  let onNote = () => {};
  const note = (text: string) => (notes.push(text), onNote());
  const pool = new BoardPool({ project, list: loadBoards(project), note, ...surroundings });
  const roleOf = ({ image }) => ({ device: project.device(boards[0].device), image });
  return {
    root,
    notes,
    nextNote: () => new Promise<string>((resolve) => (onNote = () => resolve(notes.at(-1)))),
    claim: (...loads) => pool.claim(loads.map(roleOf)),
    claimWithPins: (...loads) => pool.claim(loads.map(roleOf), { pins: true }),
  };
}

/** The one board of a pool. Its lock is left resting, since the next virtual board may get the same pseudo-terminal. */
export async function leaseOf(entry: object, options = {}) {
  const pool = poolOf([entry], options);
  const [lease] = await pool.claim({ image: { id: 'any' } });
  lease.giveBack();
  return { pool, lease };
}

const pathOf = (firmware?: string) => (firmware === 'ticker' ? packagePath('fixtures/sketches/ticker') : firmware);

export async function loadOf(firmware: string) {
  const path = pathOf(firmware);
  return { firmware: checkout.firmware(path), image: await imageOf(path, 'nano-old') };
}

/** Resets the board, and gives all that it sends up to `end`. `times` is how many resets to do on the open port. */
export async function hear(lease, load, end: string, times = 1) {
  const clock = new RunningClock();
  const board = lease.connect(load, clock);
  let text = '';
  try {
    for (let count = 0; count < times; count++) {
      await board.reset();
      text = '';
      let onBytes;
      await new Promise<void>((resolve, reject) => {
        onBytes = (bytes) => (text += Buffer.from(bytes).toString('latin1')).includes(end) && resolve();
        clock.after(30_000, () => reject(new Error(`heard only ${JSON.stringify(text)}`)));
        board.console.on('bytes', onBytes);
        board.on('failure', reject).listen();
      });
      board.console.off('bytes', onBytes);
    }
    return text;
  } finally {
    clock.stop();
    await board.stop();
  }
}

type Plug = (firmware?: string) => ReturnType<typeof plugIn>;

/**
 * Makes a test of each case, and runs a few at a time, since they mostly wait on the wire. A case gets a function that
 * plugs in a virtual nano-old for as long as the case takes.
 */
export function sideBySide(cases: Record<string, (plug: Plug) => Promise<unknown>>) {
  const outcomes = new Map<string, Promise<unknown>>();
  async function run(title: string) {
    const boards = [];
    const plug: Plug = async (firmware) => {
      const board = await plugIn('nano-old', pathOf(firmware));
      boards.push(board);
      return board;
    };
    await cases[title](plug).finally(() => Promise.all(boards.map((board) => board.stop())));
  }
  function startFrom(first: string) {
    const titles = Object.keys(cases);
    for (const title of titles.slice(titles.indexOf(first)).slice(0, LANES)) {
      if (!outcomes.has(title)) outcomes.set(title, run(title));
      outcomes.get(title).catch(() => undefined);
    }
    return outcomes.get(first);
  }
  for (const title of Object.keys(cases)) it(title, () => startFrom(title));
  // With --grep, cases have been started that no test waits for.
  after(() => Promise.allSettled(outcomes.values()));
}
