import { FirmwareError } from '../../base/errors.js';
import { buildRunner } from '../../boards/simavr/build-runner.js';
import { RunnerProcess } from '../../boards/simavr/runner-process.js';
import { Program } from '../../boards/simavr/symbols/program.js';
import { WatchedEmulator } from '../../boards/simavr/watched-emulator.js';
import { checkBudget, type Builder, type ChipImage } from '../../build/index.js';
import type { Project } from '../../config/index.js';
import type { Coverage } from '../../report/coverage.js';
import { ownFiles } from './own-files.js';
import type { PlannedBoard } from '../plan.js';
import { steppedTestbed } from './stepped-testbed.js';
import type { Target } from './target.js';

const GDB_PORT = 1234;

export interface EmulatorOptions {
  readonly coverage?: Coverage | undefined;
  /** The board that waits for avr-gdb. */
  readonly gdb?: string | undefined;
  readonly gdbPort?: number | undefined;
  readonly onNote?: ((text: string) => void) | undefined;
}

export function emulatorTarget(project: Project, options: EmulatorOptions = {}): Target<ChipImage> {
  const { coverage, gdb } = options;
  const programs = new Map<string, Program>();
  const programOf = ({ firmware }: PlannedBoard, image: ChipImage): Program => {
    const program = programs.get(image.id) ?? new Program(image, ownFiles(project, firmware));
    programs.set(image.id, program);
    return program;
  };
  return {
    skipReason({ boards, needs }) {
      if (needs.includes('hardware')) return 'it needs attached boards';
      for (const { device } of boards) {
        if ('unavailable' in device.emulator) return `${device.id} has no emulator: ${device.emulator.unavailable}`;
      }
      if (gdb !== undefined && !boards.some(({ name }) => name === gdb)) return `it has no board "${gdb}" to debug`;
      return undefined;
    },
    build: coverage ? buildForCoverage : buildForChip,
    async prepare() {
      const runnerFile = await buildRunner(project.folders.cache);
      return () => {
        const runner = new RunnerProcess(runnerFile);
        const start = (board: PlannedBoard, image: ChipImage, startMs: number): WatchedEmulator =>
          emulate(runner, board, programOf(board, image), startMs, options);
        return steppedTestbed(runner, start, { patient: gdb !== undefined });
      };
    },
  };
}

async function buildForChip(builder: Builder, board: PlannedBoard): Promise<ChipImage> {
  const image = await builder.build(board);
  checkBudget(board.firmware, image);
  return image;
}

/** A budget is for the normal build, so the image goes by that one's sizes. */
async function buildForCoverage(builder: Builder, board: PlannedBoard): Promise<ChipImage> {
  const { flash, ram } = board.firmware.budget;
  const normal = (flash ?? ram) === undefined ? undefined : await buildForChip(builder, board);
  const image = await builder.build(board, 'coverage').catch((cause: unknown) => {
    if (!(cause instanceof FirmwareError)) throw cause;
    throw new FirmwareError(`${cause.message}\nThis is the build for --coverage, which is optimised less.`, { cause });
  });
  return { ...image, ...(normal && { flashBytes: normal.flashBytes, ramBytes: normal.ramBytes }) };
}

function emulate(
  runner: RunnerProcess,
  board: PlannedBoard,
  program: Program,
  startMs: number,
  options: EmulatorOptions,
): WatchedEmulator {
  const { coverage, gdb, gdbPort = GDB_PORT, onNote } = options;
  const { id, mcu, clockHz, volts, emulator } = board.device;
  const { flashFile, eepromFile, elf } = program.image;
  if (!('uart' in emulator)) throw new Error(`${id} has no emulator`);
  const settings = { mcu, clockHz, volts, uart: emulator.uart, baud: board.firmware.baud, flashFile, eepromFile };
  const chip = new WatchedEmulator(runner, { ...settings, startMs }, program);
  coverage?.add(program, chip.cover());
  if (board.name === gdb) {
    chip.awaitDebugger(gdbPort).then(
      (port) => onNote?.(`board "${gdb}" waits for: avr-gdb -ex 'target remote 127.0.0.1:${port}' ${quoted(elf)}`),
      // The board tells of the process's death.
      () => undefined,
    );
  }
  return chip;
}

/** For pasting into a shell. */
function quoted(file = ''): string {
  return /^[\w./-]*$/.test(file) ? file : `'${file.replaceAll("'", "'\\''")}'`;
}
