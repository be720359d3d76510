import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Workspace } from '../cache/workspace.js';

/** What an AVR image is built for. */
export type BuildPurpose = 'running' | 'coverage';

export const PURPOSE_FLAGS: Readonly<Record<BuildPurpose, readonly string[]>> = {
  // This changes no code. Debian's avr-gcc 5.4 writes stabs for -g, which know nothing of inlined calls.
  running: ['-gdwarf-2'],
  // The optimiser merges, moves and drops the code of lines, and one that never ran would then seem to have.
  coverage: ['-gdwarf-2', '-fno-lto', '-Og', '-fno-inline'],
};

/**
 * A flag that brings in those of `purpose`, and makes the image name the user's files and not the workspace's copies.
 * They go in a file, since a recipe would spoil paths with braces or quotes. The linker needs it too, as it compiles.
 */
export function debugFlag(purpose: BuildPurpose, workspace: Workspace): string {
  // The last that fits counts.
  const maps = workspace.originals.map(([standIn, original]) => `-fdebug-prefix-map=${standIn}=${original}`).reverse();
  const file = join(workspace.scratch, 'debug.flags');
  writeFileSync(file, [...PURPOSE_FLAGS[purpose], ...maps].map((flag) => flag.replace(/[\s'"\\]/g, '\\$&')).join('\n'));
  return `@${file}`;
}
