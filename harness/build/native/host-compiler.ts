import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { EnvironmentError } from '../../base/errors.js';
import { packagePath, version } from '../../base/package.js';
import { filesUnder, isWithin, readBytes } from '../../config/files.js';
import type { Device } from '../../config/index.js';
import { digest } from '../cache/digest.js';
import { findOnPath } from '../toolchains/run.js';
import { stampOf } from '../cache/snapshot.js';
import type { CompileJob, CompileResult, Toolchain } from '../toolchains/toolchain.js';
import { explainChipNeeds } from './chip-needs.js';
import { deviceFiles } from './device-files.js';
import { Gcc, inLanguage, INSTALL_HOST_TOOLS, LANGUAGES, CompileFailure, SANITIZERS, type Language } from './gcc.js';
import { withPrototypes } from './prototypes.js';
import { filesBeside, filesEntered, installedLibraries, librariesOnOffer, merged, tabsOf } from './sources.js';

const SHIM = packagePath('firmware', 'native');
const SHIM_FLAGS = ['-D_GNU_SOURCE', '-Wall', '-Wextra'];
/** Without GNU's additions to libc, names such as `index` and `y1` are free for a sketch, as on an AVR. */
const MACROS = ['-U_GNU_SOURCE', '-D_POSIX_C_SOURCE=200809L', '-DARDUINO=10819', '-DBOARDRIG_NATIVE=1'];
/** Lets time pass in the sketch's own loops: see firmware/native/chip/busy_loops.c. */
const COUNT_BLOCKS = '-fsanitize-coverage=trace-pc';
const LINK_FLAGS = [...SANITIZERS, '-Wl,--gc-sections', '-lstdc++', '-lm'];

/** Builds a sketch into a sanitized program for the host, against the shim in firmware/native. */
export class HostCompiler implements Toolchain {
  readonly name = "the host's gcc";
  readonly #gcc: string;

  constructor(
    private readonly device: Device,
    private readonly objectCache: string,
  ) {
    if (process.platform !== 'linux') throw new EnvironmentError('native builds need Linux');
    const gcc = findOnPath('gcc');
    if (gcc === undefined) throw new EnvironmentError(`native builds need gcc on PATH. ${INSTALL_HOST_TOOLS}`);
    this.#gcc = gcc;
  }

  identity(): unknown {
    const flags = [LANGUAGES, SHIM_FLAGS, MACROS, LINK_FLAGS];
    return [this.name, process.arch, flags, deviceFiles(this.device), shimKey(), installedLibraries()];
  }

  installation(): string[] {
    return [...this.#compilerParts(), SHIM];
  }

  async compile(job: CompileJob): Promise<CompileResult> {
    const compilerKey = [version, process.arch, this.#compilerParts().map(stampOf), LANGUAGES];
    const gcc = new Gcc(this.#gcc, job, { folder: this.objectCache, compilerKey });
    const installation = this.installation();
    try {
      await this.#build(job, gcc);
      return { succeeded: true, output: gcc.output, installation };
    } catch (error) {
      if (!(error instanceof CompileFailure)) throw error;
      return { succeeded: false, output: explainChipNeeds(error.message), installation };
    }
  }

  async #build(job: CompileJob, gcc: Gcc): Promise<void> {
    const { header, table } = deviceFiles(this.device);
    const [deviceFolder, tableFile] = [join(job.scratch, 'device'), join(job.scratch, 'device', 'table.c')];
    mkdirSync(deviceFolder);
    writeFileSync(join(deviceFolder, 'pins_arduino.h'), header);
    writeFileSync(tableFile, table);

    const flags = [...MACROS, `-DF_CPU=${this.device.clockHz}L`, '-I', join(SHIM, 'core'), '-I', deviceFolder];
    const objects = await allOf([
      compileSketch(job, gcc, flags),
      ...Object.values(LANGUAGES).map((each) => compileShim(gcc, each)),
    ]);
    const program = join(job.buildFolder, `${basename(job.sketch)}.elf`);
    await gcc.run([
      '-include',
      join(SHIM, 'chip', 'chip.h'),
      tableFile,
      ...objects.flat(),
      ...LINK_FLAGS,
      '-o',
      program,
    ]);
  }

  #compilerParts(): string[] {
    return [this.#gcc, ...['g++', 'ld'].flatMap((name) => findOnPath(name) ?? []), '/usr/include/features.h'];
  }
}

function shimKey(): string {
  return digest(filesUnder(SHIM).map((file) => [file, digest(readBytes(file))]));
}

/** It sees neither the device nor the defines, so it is compiled once for all. */
function compileShim(gcc: Gcc, language: Language): Promise<string[]> {
  const args = [...language.flags, ...SHIM_FLAGS, ...inLanguage(language, filesUnder(SHIM))];
  return gcc.cachedObjects([args, shimKey()], () => args);
}

/** The objects of the sketch, and of each library that it includes, directly or not. */
async function compileSketch(job: CompileJob, gcc: Gcc, deviceFlags: string[]): Promise<string[]> {
  const { sketch, scratch, buildFolder } = job;
  const libraries = librariesOnOffer(job.libraries);
  const unused = new Set(libraries);
  const flags = [...deviceFlags, ...libraries.flatMap((library) => library.flags)];
  const tabs = tabsOf(sketch);
  const filesRead = new Set(tabs);

  /** Preprocessed text is the key, so a library is compiled again just if a define or a header makes a difference. */
  const compileAll = async (files: string[]): Promise<string[]> => {
    const groups = Object.values(LANGUAGES).map(async (language) => {
      const units = await gcc.preprocess(language, inLanguage(language, files), [...flags, ...job.flags]);
      if (units.length === 0) return [];
      const key = units.map((unit) => withoutScratch(unit, scratch));
      return withLibraries(
        units,
        gcc.cachedObjects(key, () => [COUNT_BLOCKS, ...gcc.argumentsFor(language, units)]),
      );
    });
    return (await allOf(groups)).flat();
  };
  const withLibraries = async (units: string[], objects: Promise<string[]>): Promise<string[]> => {
    const more: Promise<string[]>[] = [];
    for (const { file, isSystem } of units.flatMap(filesEntered)) {
      const library = libraries.find(({ includeFolder }) => isWithin(includeFolder, file));
      if (library || !isSystem) filesRead.add(file);
      if (library && unused.delete(library)) more.push(compileAll(library.files()));
    }
    return (await allOf([objects, ...more])).flat();
  };

  const [source, object] = [join(buildFolder, 'merged.cpp'), join(buildFolder, 'merged.o')];
  writeFileSync(source, merged(tabs));
  const units = await gcc.preprocess(LANGUAGES.cpp, [source], ['-iquote', dirname(sketch), ...flags, ...job.flags]);
  const compiled = gcc.run([
    '-c',
    COUNT_BLOCKS,
    ...gcc.argumentsFor(LANGUAGES.cpp, units.map(withPrototypes)),
    '-o',
    object,
  ]);
  const objects = await allOf([
    withLibraries(
      units,
      compiled.then(() => [object]),
    ),
    compileAll(filesBeside(sketch)),
  ]);

  const escaped = [...filesRead].map((file) => file.replace(/[ \t#]/g, '\\$&').replaceAll('$', '$$$$'));
  writeFileSync(join(buildFolder, 'merged.d'), `merged.o: ${escaped.join(' ')}\n`);
  return objects.flat();
}

/** Leaves out the traces of this build's temporary folder, and of its defines, whose effects are in the text. */
function withoutScratch(unit: string, scratch: string): string {
  const prelude = /^[^]*^# [01] "<command-line>" 2\n/m;
  return unit.replace(prelude, '').replaceAll(Buffer.from(scratch).toString('latin1'), '');
}

/** Like Promise.all, but no compiler is still at work in the temporary folder when it rejects. */
async function allOf<T>(promises: Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(promises);
  return Promise.all(promises);
}
