import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { packagePath } from '../../../../harness/base/package.js';
import { folderWith } from '../../../../harness/config/testing/scratch.js';

export const LIBRARY = packagePath('firmware', 'lib', 'src');
/** Not searched for in subfolders: builds without Arduino name these files by path, so they must stay in src/. */
export const SOURCES = readdirSync(LIBRARY)
  .filter((file) => /^bl_(json|bignum|read|pack).*\.c$/.test(file))
  .map((file) => join(LIBRARY, file));

export const HOST = ['gcc', '-std=c99', '-pedantic', '-O1', '-fsanitize=address,undefined', '-fno-sanitize-recover'];
export const avr = (mcu = 'atmega328p') => [
  ...['avr-gcc', `-mmcu=${mcu}`, '-std=c99', '-Os'],
  ...['-ffunction-sections', '-fdata-sections', '-Wl,--gc-sections'],
];

export const testPath = (...parts) => packagePath('firmware', 'test', 'json', ...parts);

const folder = folderWith();

/** A path in a folder that is removed when the tests end. */
export const scratch = (name) => join(folder, name);

/** Runs a compiler, to which any warning is an error, and returns the path of what it made. */
export async function compile(name, [compiler, ...args]) {
  await execa(compiler, ['-Wall', '-Wextra', '-Werror', '-I', LIBRARY, ...args, '-o', scratch(name)]);
  return scratch(name);
}
