import { NO_SKEW } from '../../boards/skew.js';
import { SteppedBoard } from '../../boards/stepped-board.js';
import type { ChipGroup, SteppedChip } from '../../boards/stepped-chip.js';
import type { Image } from '../../build/index.js';
import { wallClock } from '../../time/clock.js';
import type { Leader } from '../../time/follower.js';
import { Pacer, type PacerOptions } from '../../time/pacer.js';
import { VirtualClock } from '../../time/virtual-clock.js';
import type { PlannedBoard } from '../plan.js';
import type { Testbed } from './target.js';

/** A testbed whose boards keep the rig's time. `start` adds a chip to the group, to be powered up at `startMs`. */
export function steppedTestbed<Kind extends Image>(
  group: ChipGroup,
  start: (board: PlannedBoard, image: Kind, startMs: number) => SteppedChip,
  { patient }: Pick<PacerOptions, 'patient'> = {},
): Testbed<Kind> {
  const clock = new VirtualClock();
  const boards: SteppedBoard[] = [];
  let pacer: Pacer | undefined;
  return {
    clock,
    boot(planned, image, skew = NO_SKEW) {
      const { name, device, firmware } = planned;
      const ratings = { clockHz: device.clockHz, volts: device.volts, baud: firmware.baud };
      const board = new SteppedBoard(name, start(planned, image, skew.startMs), ratings, clock, skew);
      boards.push(board);
      return board;
    },
    run(daemon, exchange, mode) {
      const lockstep = mode === 'lockstep';
      const parties = { boards: inStep(group, boards), daemon, settling: exchange };
      pacer = new Pacer({ clock, wall: wallClock, ...parties, lockstep, patient });
      return pacer.run();
    },
    async stop() {
      pacer?.stop();
      await group.stop();
    },
  };
}

/** The boards report in a fixed order, so events of one instant do not come in the order of the host's choosing. */
function inStep(group: ChipGroup, boards: readonly SteppedBoard[]): Leader {
  return {
    get name() {
      return group.name;
    },
    nextDue: () => Math.min(...boards.map((board) => board.nextDue())),
    async advanceTo(time) {
      const endings = boards.map((board) => board.beginStep());
      const reached = await group.advanceTo(time);
      for (const endStep of endings) endStep(reached);
      return reached;
    },
  };
}
