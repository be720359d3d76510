import { accessSync, constants } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import { EnvironmentError } from '../../base/errors.js';
import { isFile } from '../../config/files.js';
import { wallClock } from '../../time/clock.js';

/**
 * Runs its arguments beside a guard that waits on standard input. That pipe closes when the harness dies, however it
 * dies; the guard then ends the whole process group and removes the scratch folder. The text is fixed: every value
 * arrives as an argument.
 */
const GUARDED = `
scratch=$1; shift
exec 3<&0
(read -r _ <&3; trap '' TERM; kill -s TERM 0; rm -rf -- "$scratch" || rm -rf -- "$scratch"; kill -s KILL 0) >/dev/null 2>&1 &
"$@" </dev/null 3<&-
status=$?
kill $!
exit $status`;

// The shell's exit codes for a program that it could not start, and the base of those for a signal.
const NOT_STARTED = [126, 127];
const SIGNALLED = 128;

export interface RunOptions {
  /** The tool's working and temporary folder. It is removed if the harness dies meanwhile. */
  scratch: string;
  deadlineMs: number;
  /** Stops it early, which is an error. */
  signal?: AbortSignal | undefined;
  env?: Record<string, string>;
  /** Of its output. UTF-8 by default. */
  encoding?: 'utf8' | 'latin1';
}

export interface ToolResult {
  succeeded: boolean;
  stdout: string;
  stderr: string;
}

/** Runs a tool that neither outlives its deadline nor the harness, and nor do its children. */
export async function runTool(program: string, args: string[], options: RunOptions): Promise<ToolResult> {
  // Loaded here, since a cache hit has no use for it and takes less time than loading it.
  const { execa } = await import('execa');
  const { scratch, deadlineMs, env, encoding = 'utf8' } = options;
  const child = execa('/bin/sh', ['-c', GUARDED, 'boardrig', scratch, program, ...args], {
    cwd: scratch,
    // Messages are matched in English.
    env: { ...env, LC_ALL: 'C', TMPDIR: scratch },
    encoding,
    detached: true,
    reject: false,
  });
  const deadline = new AbortController();
  const cancel = wallClock.after(deadlineMs, () => {
    deadline.abort();
    child.stdin.end();
  });
  options.signal?.addEventListener('abort', () => child.stdin.end());
  const { exitCode, stdout, stderr, shortMessage } = await child.finally(cancel);

  if (deadline.signal.aborted) {
    throw new EnvironmentError(`${program} did not finish within ${deadlineMs / 1000} s, and was stopped`);
  }
  if (exitCode === undefined || exitCode > SIGNALLED || NOT_STARTED.includes(exitCode)) {
    const cause = exitCode === undefined ? shortMessage?.split(':')[0] : `exit code ${exitCode}`;
    throw new EnvironmentError(`${program} could not run to its end (${cause ?? 'no exit code'})\n${stderr}`.trim());
  }
  return { succeeded: exitCode === 0, stdout, stderr };
}

export function findOnPath(name: string): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return folders.map((folder) => resolve(folder, name)).find((file) => isFile(file) && isExecutable(file));
}

function isExecutable(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
