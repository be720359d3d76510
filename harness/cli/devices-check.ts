import { Command, Option } from 'commander';
import { FirmwareError, UsageError } from '../base/errors.js';
import { printable } from '../base/printable.js';
import { printBuildProgress } from './progress.js';
import { printTable } from './table.js';

interface Options {
  on: 'emulator' | 'boards';
  port?: string;
  json?: boolean;
}

const EXAMPLES = `
Examples:
  boardrig devices check mega2560
  boardrig devices check nano-old --on boards --port /dev/ttyUSB0`;

export function devicesCheckCommand(): Command {
  return new Command('check')
    .description('build, boot and exercise a self-test sketch, and say what works')
    .argument('<id>', 'a device, as "boardrig devices list" names it')
    .addOption(
      new Option('--on <target>', 'where to run; an attached board is flashed')
        .choices(['emulator', 'boards'])
        .default('emulator'),
    )
    .option('--port <path>', 'with --on boards: a serial port, in place of a board of boards.jsonc')
    .option('--json', 'print the results as JSON')
    .addHelpText('after', EXAMPLES)
    .action(check);
}

async function check(id: string, { on, port, json }: Options): Promise<void> {
  const { boardsAt, loadBoards, loadProject } = await import('../config/index.js');
  const { checkProfile } = await import('../setup/check/check.js');
  if (port !== undefined && on !== 'boards') throw new UsageError('--port needs --on boards');
  const project = loadProject(process.cwd());
  const device = project.device(id);
  const boards = port === undefined ? (on === 'boards' ? loadBoards(project) : undefined) : boardsAt([port], device);
  const checks = await checkProfile(project, device, { boards, onProgress: printBuildProgress, note: console.error });

  const failed = checks.filter(({ status }) => status === 'failed').map(({ check }) => check);
  if (json) console.log(JSON.stringify({ device: id, on, passed: failed.length === 0, checks }, null, 2));
  else {
    printTable(
      checks.flatMap(({ check, status, detail }) =>
        detail.split('\n').map((line, index) => [...(index === 0 ? [status, check] : ['', '']), printable(line)]),
      ),
    );
  }
  if (failed.length > 0) throw new FirmwareError(`device "${id}" failed: ${failed.join(', ')}`);
}
