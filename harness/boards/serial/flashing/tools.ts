import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runTool, type RunOptions, type ToolResult } from '../../../build/toolchains/run.js';

/** Runs a tool in an empty folder of its own. */
export async function runDetached(
  program: string,
  args: string[],
  options: Omit<RunOptions, 'scratch'>,
): Promise<ToolResult> {
  const scratch = mkdtempSync(join(tmpdir(), 'boardrig-'));
  try {
    return await runTool(program, args, { ...options, scratch });
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
