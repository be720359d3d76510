import { Command } from 'commander';
import { port } from './arguments.js';
import { printBuildProgress } from './progress.js';

interface Options {
  device?: string;
  gdb?: number | true;
}

const GDB_PORT = 1234;
const EXAMPLES = `
Examples:
  boardrig emulate --device nano-old
  boardrig emulate thermometer --gdb`;

export function emulateCommand(): Command {
  return new Command('emulate')
    .description('run a virtual board behind a pseudo-terminal, for any serial monitor or avrdude')
    .argument('[firmware]', 'what is on the board to begin with (default: only its bootloader)')
    .option('--device <id>', "the kind of board (default: the project's, or uno)")
    .option('--gdb [port]', `listen for avr-gdb on loopback (default port: ${GDB_PORT})`, port)
    .addHelpText('after', EXAMPLES)
    .action(emulate);
}

async function emulate(name: string | undefined, options: Options): Promise<void> {
  const { loadProject } = await import('../config/index.js');
  const { Builder } = await import('../build/index.js');
  const { buildRunner } = await import('../boards/simavr/build-runner.js');
  const { VirtualBoard } = await import('../boards/simavr/virtual-board.js');
  const project = loadProject(process.cwd());
  const device = project.device(options.device ?? project.defaults.device);
  const builder = new Builder(project, { onProgress: printBuildProgress });
  const image = name === undefined ? undefined : await builder.build({ firmware: project.firmware(name), device });
  const runner = await buildRunner(project.folders.cache);
  const gdb = options.gdb === true ? GDB_PORT : options.gdb;
  const onUnmodelled = (text: string): void => console.error(`warning: the board ${text}`);
  const board = await VirtualBoard.start({ runner, device, image, gdb, onUnmodelled });

  const debugging = board.gdb === undefined ? '' : ` gdb 127.0.0.1:${board.gdb}`;
  console.log(`${device.id} on ${board.path}${debugging}`);
  if (debugging && image?.elf) console.error(`its symbols are in ${image.elf}`);
  board.on('crash', (pc) =>
    console.error(`the firmware crashed at 0x${pc.toString(16)}; open the port again to reset it`),
  );
  throw await board.process.died;
}
