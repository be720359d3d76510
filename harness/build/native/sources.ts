// Which files make up a sketch and its libraries, by Arduino's rules.
import { readlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { filesUnder, isFile, isFolder, namesIn, readBytes } from '../../config/files.js';
import { sketchbook } from '../toolchains/arduino.js';
import { BUSLET } from '../sketch-build.js';
import { sourceFolderOf } from '../cache/snapshot.js';

/** The first line of a preprocessed text, and each line that enters a header. A 3 marks a system header. */
const FILE_ENTERED = /^# (?:0 "(.*)"|1 "(.*)" 1( 3)?[ \d]*)$/gm;

export interface Library {
  readonly includeFolder: string;
  readonly files: () => string[];
  /** The flags that put it on the include path. */
  readonly flags: string[];
}

/** The main .ino file, then the other tabs in order. */
export function tabsOf(sketch: string): string[] {
  const others = filesIn(dirname(sketch)).filter((file) => /\.(ino|pde)$/.test(file) && file !== sketch);
  return [sketch, ...others];
}

/** The tabs as one C++ file, in which each line keeps its place. */
export function merged(tabs: readonly string[]): Buffer {
  const parts = tabs.map((tab) => {
    const marker = Buffer.from(`#line 1 ${JSON.stringify(tab)}\n`).toString('latin1');
    return `${marker}${readBytes(tab)
      .toString('latin1')
      .replace(/^\xef\xbb\xbf/, '')}\n\n`;
  });
  return Buffer.from(`#include <Arduino.h>\n${parts.join('')}`, 'latin1');
}

export function filesBeside(sketch: string): string[] {
  return [...filesIn(dirname(sketch)), ...filesUnder(join(dirname(sketch), 'src'))];
}

export function installedLibraries(): string[] {
  const folder = join(sketchbook(), 'libraries');
  return namesIn(folder)
    .map((name) => join(folder, name))
    .filter(isFolder);
}

/** The project's libraries, which `links` holds, then Buslet, then the installed ones. */
export function librariesOnOffer(links: string): Library[] {
  const own = namesIn(links).map((name) => readlinkSync(join(links, name)));
  own.sort((a, b) => Number(a === BUSLET) - Number(b === BUSLET));
  // After the system's headers, so that a library that nobody asked for cannot take over one of those.
  return [
    ...own.map((folder) => library(folder, '-I')),
    ...installedLibraries().map((folder) => library(folder, '-idirafter')),
  ];
}

function library(folder: string, flag: string): Library {
  const includeFolder = sourceFolderOf(folder);
  if (includeFolder !== folder)
    return { includeFolder, files: () => filesUnder(includeFolder), flags: [flag, includeFolder] };
  const utility = join(folder, 'utility');
  return {
    includeFolder,
    files: () => [folder, utility].flatMap(filesIn),
    flags: [flag, folder, '-idirafter', utility],
  };
}

/** The files that went into a preprocessed text. */
export function filesEntered(unit: string): { file: string; isSystem: boolean }[] {
  return [...unit.matchAll(FILE_ENTERED)].map(([, source, header, system]) => ({
    file: Buffer.from((source ?? header ?? '').replace(/\\(.)/g, '$1'), 'latin1').toString(),
    isSystem: system !== undefined,
  }));
}

function filesIn(folder: string): string[] {
  return namesIn(folder)
    .map((name) => join(folder, name))
    .filter(isFile);
}
