import { packagePath } from '../../../base/package.js';
import { Builder } from '../../../build/index.js';
import { loadProject } from '../../../config/index.js';
import { buildRunner } from '../build-runner.js';
import { VirtualBoard } from '../virtual-board.js';

export const project = loadProject(packagePath());
const running: VirtualBoard[] = [];

export function imageOf(firmware: string, device: string) {
  return new Builder(project).build({ firmware: project.firmware(firmware), device: project.device(device) });
}

/** A virtual board, blank or with one of the checkout's sketches on it. `changes` alters the device's profile. */
export async function plugIn(
  device: string,
  firmware?: string,
  { gdb = undefined as number | undefined, ...changes } = {},
) {
  const board = await VirtualBoard.start({
    runner: await buildRunner(project.folders.cache),
    device: { ...project.device(device), ...changes },
    image: firmware === undefined ? undefined : await imageOf(firmware, device),
    gdb,
  });
  running.push(board);
  return board;
}

export async function unplugAll() {
  await Promise.all(running.splice(0).map((board) => board.stop()));
}
