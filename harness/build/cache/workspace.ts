import { mkdirSync, mkdtempSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { EnvironmentError } from '../../base/errors.js';
import { filesUnder, reasonOf } from '../../config/files.js';
import { remove } from './cache.js';
import type { Libraries } from './snapshot.js';
import type { Job } from '../toolchains/toolchain.js';

// On its first use, arduino-cli downloads its indexes.
const SHORT_RUN_MS = 5 * 60 * 1000;

interface Ingredients {
  sketch: string;
  libraries: Libraries;
  definesHeader: string;
  includeFolders: string[];
}

/** The temporary folder of one compilation. It knows which of the user's files each path in it stands for. */
export class Workspace {
  readonly scratch = newScratch();
  readonly buildFolder = join(this.scratch, 'build');
  /** Links to the libraries: arduino-builder takes only a folder of them, and arduino-cli cuts paths at commas. */
  readonly libraries = join(this.scratch, 'libraries');
  readonly elf: string;
  /** The compiler flags that bring in the defines and the include folders. */
  readonly flags: string[] = [];
  readonly originals: [standIn: string, original: string][];

  constructor({ sketch, libraries, definesHeader, includeFolders }: Ingredients) {
    mkdirSync(this.buildFolder);
    mkdirSync(this.libraries);
    this.elf = join(this.buildFolder, `${basename(sketch)}.elf`);
    this.originals = [
      [join(this.buildFolder, 'sketch', `${basename(sketch)}.cpp`), sketch],
      [`${join(this.buildFolder, 'sketch')}/`, `${dirname(sketch)}/`],
    ];
    for (const [name, folder] of libraries) this.#link(join(this.libraries, name), folder);
    // Links here too, since a recipe would take braces in a path for a property.
    for (const [index, folder] of includeFolders.entries()) {
      this.flags.push('-iquote', this.#link(join(this.scratch, `include-${index}`), folder));
    }
    if (definesHeader) {
      const file = join(this.scratch, 'defines.h');
      writeFileSync(file, definesHeader);
      this.flags.push('-include', file);
    }
  }

  /** Puts the user's own paths in place of those of copies and links. */
  #withOriginalPaths(text: string): string {
    return this.originals.reduce((result, [standIn, original]) => result.split(standIn).join(original), text);
  }

  /** A tool's output without the paths that will be gone by the time it is read. */
  readable(output: string): string {
    return this.#withOriginalPaths(output).replaceAll(`${this.buildFolder}/`, '').replaceAll(`${this.scratch}/`, '');
  }

  /** Every source and header that the compiler opened, bar its own, according to its .d files. */
  filesRead(): string[] {
    return filesUnder(this.buildFolder)
      .filter((file) => file.endsWith('.d'))
      .flatMap((file) => prerequisitesIn(readFileSync(file, 'utf8')))
      .map((file) => this.#withOriginalPaths(file))
      .filter((file) => isAbsolute(file) && !file.startsWith(`${this.scratch}/`));
  }

  remove(): void {
    remove(this.scratch);
  }

  #link(link: string, folder: string): string {
    symlinkSync(folder, link);
    this.originals.push([`${link}/`, `${folder}/`]);
    return link;
  }
}

/** Gives `work` an empty folder for a short run of a tool. */
export async function inScratch<T>(work: (job: Job) => Promise<T>): Promise<T> {
  const scratch = newScratch();
  try {
    return await work({ scratch, deadlineMs: SHORT_RUN_MS });
  } finally {
    remove(scratch);
  }
}

function newScratch(): string {
  try {
    return realpathSync(mkdtempSync(join(tmpdir(), 'boardrig-build-')));
  } catch (cause) {
    throw new EnvironmentError(`cannot build in ${tmpdir()}: ${reasonOf(cause)}; set TMPDIR to another folder`, {
      cause,
    });
  }
}

/** Reads a Makefile rule as gcc writes it, with a backslash before a space or a #, and $ doubled. */
function prerequisitesIn(rule: string): string[] {
  const words = rule.replace(/\\\r?\n/g, ' ').match(/(?:\\[ \t]|[^ \t\r\n])+/g) ?? [];
  return words.filter((word) => !word.endsWith(':')).map((word) => word.replace(/\\([ \t#])|\$(\$)/g, '$1$2'));
}
