import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FirmwareError } from '../base/errors.js';
import { runTool } from '../build/toolchains/run.js';
import type { Message } from './messages.js';
import { sum } from './program-runner.js';
import { DEADLINE_MS, type ProgramCompiler } from './program-compiler.js';

const TURNS = 5;

/** Timed by the wall clock, so no limit can be put on it. */
export interface HostResult {
  megabytesPerSecond: { tokenize: number; jsmn: number };
  speedup: number;
}

export async function benchHost(
  compiler: ProgramCompiler,
  messages: readonly Message[],
  scratch: string,
): Promise<HostResult> {
  const file = join(scratch, 'messages');
  writeFileSync(file, messages.map(({ bytes }) => `${bytes.toString()}\n`).join(''));
  const tokens = messages.flatMap((message) => message.tokens);
  // The same sum for jsmn, whose strings start a byte later and end a byte sooner.
  const expected = `${tokens.length} ${sum(tokens.map(({ start, end }) => start + end))} `;

  const speedOf = async (name: string, program: string): Promise<number> => {
    const { succeeded, stdout } = await runTool(program, [file], { scratch, deadlineMs: DEADLINE_MS });
    if (succeeded && stdout.startsWith(expected)) return Number(stdout.slice(expected.length));
    throw new FirmwareError(`benchmark "${name}" found the wrong tokens on the host`);
  };
  const programs = await Promise.all([compiler.forHost(['-DWITH_BUSLET']), compiler.forHost(compiler.jsmn)]);
  // In turns, so that a busy spell of the host does not fall on one of them alone.
  let [tokenize, jsmn] = [0, 0];
  for (let turn = 0; turn < TURNS; turn++) {
    tokenize = Math.max(tokenize, await speedOf('tokenize', programs[0]));
    jsmn = Math.max(jsmn, await speedOf('jsmn', programs[1]));
  }
  return { megabytesPerSecond: { tokenize, jsmn }, speedup: tokenize / jsmn };
}
