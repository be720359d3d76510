import { resolve } from 'node:path';
import { UsageError } from '../../base/errors.js';
import { filesUnder, isFile, isFolder, shown } from '../../config/files.js';
import { unloadedTestFiles } from './unread-files.js';

const SUITE_FILE = /\.spec\.m?[jt]s$/;

/** The suite files that `names` mean: each is a file, or a folder to search. */
export function findSuiteFiles(names: readonly string[]): string[] {
  const files = names.flatMap((name) => {
    const path = resolve(name);
    if (isFile(path)) return [path];
    if (!isFolder(path)) throw new UsageError(`${shown(path)}: there is no such suite file or folder`);
    const found = filesUnder(path).filter((file) => SUITE_FILE.test(file));
    if (found.length === 0) {
      const others = unloadedTestFiles([path], []).join(', ');
      const fix = others && `. To run these, end their names in .spec.ts or .spec.js: ${others}`;
      throw new UsageError(`${shown(path)}: this folder holds no *.spec.ts files${fix}`);
    }
    return found;
  });
  return [...new Set(files)];
}
