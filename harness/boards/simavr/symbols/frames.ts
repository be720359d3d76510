import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, normalize } from 'node:path';
import { readBytes } from '../../../config/files.js';
import { withoutSymbols } from '../../../build/images/elf.js';

// The host's comes with the compiler that the emulator needs, and reads an AVR's DWARF as well.
const PROGRAMS = ['avr-addr2line', 'addr2line'];
const DEADLINE_MS = 60_000;

/** A function that is under way, as far as the image tells. */
export interface Frame {
  readonly address: number;
  readonly name?: string | undefined;
  readonly source?: { readonly file: string; readonly line: number } | undefined;
}

/**
 * For each address its function, and then those into which that was inlined.
 *
 * addr2line prefers the symbol table's name, which has the class in it. But it also gives that name to an inlined C
 * function, so that `init` or `delay` is called `main`. Those are asked for again, of a copy without symbols.
 */
export function readFrames(elf: string, addresses: readonly number[]): Frame[][] {
  const frames = askAddr2line(elf, addresses);
  if (frames.every(({ length }) => length < 2)) return frames;
  const folder = mkdtempSync(join(tmpdir(), 'boardrig-'));
  try {
    const copy = join(folder, 'firmware.elf');
    writeFileSync(copy, withoutSymbols(readBytes(elf)));
    const plain = askAddr2line(copy, addresses);
    return frames.map((each, index) => (each.length < 2 ? each : (plain[index] ?? each)));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function askAddr2line(elf: string, addresses: readonly number[]): Frame[][] {
  const args = ['-aifC', '-e', elf, ...addresses.map((address) => address.toString(16))];
  for (const program of PROGRAMS) {
    const { status, stdout } = spawnSync(program, args, { encoding: 'utf8', timeout: DEADLINE_MS });
    if (status === 0) return stdout.split(/^0x/m).slice(1).map(parseFrames);
  }
  return [];
}

/** An address, and then two lines for each frame. */
function parseFrames(text: string): Frame[] {
  return [...text.replace(/^.*\n/, '').matchAll(/(.*)\n(.*)\n/g)].map(([, name = '', place = '']) => {
    const [, file, line] = /^([^?].*):([1-9]\d*)(?: \(discriminator \d+\))?$/.exec(place) ?? [];
    return {
      address: parseInt(text, 16),
      // Without its parameters, and what the optimiser adds to the name of a copy.
      name: name === '??' ? undefined : name.replace(/(?<!operator)\(.*|(?<=\w)\.[a-z_]+\.\d.*/, ''),
      source: file === undefined ? undefined : { file: normalize(file), line: Number(line) },
    };
  });
}
