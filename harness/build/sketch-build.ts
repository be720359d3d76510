import { realpathSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { EnvironmentError, FirmwareError, UsageError } from '../base/errors.js';
import { packagePath, version } from '../base/package.js';
import { isFile, isFolder, isWithin, namesIn, readBytes, shown } from '../config/files.js';
import type { Device } from '../config/index.js';
import { debugFlag, PURPOSE_FLAGS, type BuildPurpose } from './toolchains/debug-info.js';
import { errorsIn, isLinkFailure, isOversize, warningsIn } from './toolchains/diagnostics.js';
import { digest } from './cache/digest.js';
import type { KnownDependencies } from './cache/known-dependencies.js';
import { headersOf, Snapshot, type Dependencies, type Libraries } from './cache/snapshot.js';
import type { Image, Store } from './images/store.js';
import type { Artefacts, Toolchain } from './toolchains/toolchain.js';
import { Workspace } from './cache/workspace.js';

export const BUSLET = packagePath('firmware', 'lib');
const COMPILER_VARIABLES = ['CPATH', 'C_INCLUDE_PATH', 'CPLUS_INCLUDE_PATH', 'LIBRARY_PATH', 'GCC_EXEC_PREFIX'];
const MOST_ATTEMPTS = 5;
// With link-time optimisation the linker blames the wrong lines.
const TRUE_LINES = ['-fno-lto'];

export interface SketchRequest {
  name: string;
  sketch: string;
  device: Device;
  definesHeader: string;
  libraryFolders: string[];
  /** For an AVR alone. */
  purpose?: BuildPurpose | undefined;
}

export interface BuildServices<Kind extends Image> {
  toolchain: Toolchain;
  images: Store<Kind>;
  hints: KnownDependencies;
  deadlineMs: number;
}

interface Compilation {
  output: string;
  /** Absent if it failed. */
  product?: { elf: Buffer; filesRead: string[]; installation: string[]; artefacts?: Artefacts };
}

/**
 * One sketch, for one device, with one set of defines.
 *
 * An image's id covers every file that the compiler reads, yet is compiled into the image. So the id is made from
 * what the last build read, and the result is kept only if this build read the same and none of it changed meanwhile.
 * If not, it is compiled again. Whatever is found under an id is therefore right, however the id was come by.
 */
export class SketchBuild<Kind extends Image> {
  readonly #sketch: string;
  readonly #libraries: Libraries;
  /** Subjects of hints. */
  readonly #thisCore: unknown;
  readonly #thisBuild: unknown;
  #snapshot: Snapshot;

  constructor(
    private readonly request: SketchRequest,
    private readonly means: BuildServices<Kind>,
  ) {
    const { sketch, device, definesHeader, libraryFolders } = request;
    const { toolchain, hints } = means;
    if (!isFile(sketch)) throw new UsageError(`there is no sketch ${shown(sketch)}`);
    this.#sketch = join(realpathSync(dirname(sketch)), basename(sketch));
    this.#libraries = librariesIn(libraryFolders);
    this.#thisCore = [toolchain.name, device.fqbn];
    this.#thisBuild = [this.#thisCore, this.#sketch, definesHeader, request.purpose];

    const { files = [], libraries = [] } = hints.recall(this.#thisBuild) ?? {};
    const installation = toolchain.installation(device.fqbn) ?? hints.recall(this.#thisCore)?.installation ?? [];
    this.#snapshot = this.#look({ files, libraries, installation: [...installation].sort() });
  }

  /**
   * The id of the image, if the sources are still as last seen. Its first half is the build id, which firmware says
   * aloud and so must not depend on the host. The second half covers the rest: paths, file times and the compiler.
   */
  get id(): string {
    const { device, definesHeader, purpose } = this.request;
    const { key, portableKey } = this.#snapshot;
    const portable = digest([version, device.fqbn, definesHeader, purpose, portableKey]);
    return portable.slice(0, 8) + digest([this.#settings(), key]).slice(0, 8);
  }

  async run(): Promise<Kind> {
    for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
      const image = this.means.images.find(this.id) ?? (await this.#attempt());
      if (image) return image;
    }
    throw new EnvironmentError(`the sources of firmware "${this.request.name}" keep changing while it is being built`);
  }

  async #attempt(): Promise<Kind | undefined> {
    const { images, hints } = this.means;
    const [before, id] = [this.#snapshot, this.id];
    const { output, product } = await this.#compile();
    if (!product) throw await this.#explain(output);

    const dependencies = before.dependenciesOf(product.filesRead, product.installation);
    hints.note(this.#thisBuild, dependencies);
    hints.note(this.#thisCore, { files: [], libraries: [], installation: dependencies.installation });
    this.#snapshot = this.#look(dependencies);
    if (!this.#snapshot.isSameAs(before) || this.id !== id) return undefined;

    const warnings = warningsIn(output, (file) => this.#isOwn(file));
    return images.add(id, product.elf, `the build of ${this.request.name}`, warnings, product.artefacts);
  }

  async #compile(extraFlags: string[] = []): Promise<Compilation> {
    const { device, definesHeader, purpose } = this.request;
    const { toolchain, deadlineMs } = this.means;
    const { key, installationKey, reachingOut } = this.#snapshot;
    const sketch = this.#sketch;
    // The toolchains compile a copy of the sketch, from where "../common.h" leads nowhere.
    const workspace = new Workspace({ sketch, libraries: this.#libraries, definesHeader, includeFolders: reachingOut });
    try {
      const debugging = purpose ? [debugFlag(purpose, workspace)] : [];
      const { succeeded, installation, artefacts, ...result } = await toolchain.compile({
        sketch,
        fqbn: device.fqbn,
        scratch: workspace.scratch,
        buildFolder: workspace.buildFolder,
        libraries: workspace.libraries,
        flags: [`-DBL_BUILD_ID=0x${this.id.slice(0, 8)}UL`, ...workspace.flags, ...debugging, ...extraFlags],
        linkFlags: debugging,
        // The core sees the defines, and the sketch's headers too once they are on the include path.
        coreKey: digest([this.#settings(), extraFlags, reachingOut.length > 0 ? key : installationKey]),
        deadlineMs,
      });
      const output = workspace.readable(result.output);
      if (!succeeded) return { output };

      const filesRead = workspace.filesRead();
      if (!filesRead.includes(sketch) || !isFile(workspace.elf)) {
        throw new EnvironmentError(`${toolchain.name} succeeded, but left no ELF or no list of the files it read`);
      }
      this.#refuseStandIns(filesRead);
      return { output, product: { elf: readBytes(workspace.elf), filesRead, installation, artefacts } };
    } finally {
      workspace.remove();
    }
  }

  /** Buslet has headers named as other libraries' are. A test of such a library must not pass on Buslet's code. */
  #refuseStandIns(filesRead: string[]): void {
    const bundled = filesRead.filter((file) => isWithin(BUSLET, file)).map((file) => basename(file));
    for (const folder of this.#libraries.values()) {
      const header = folder === BUSLET ? undefined : headersOf(folder).find((name) => bundled.includes(name));
      if (header === undefined) continue;
      throw new UsageError(
        `${shown(folder)} has ${header}, but the toolchain took Buslet's header of that name. ` +
          `To use your library, name its folder "${basename(header, extname(header))}"; to use Buslet, remove it.`,
      );
    }
  }

  async #explain(output: string): Promise<FirmwareError> {
    const { name, device } = this.request;
    if (isOversize(output))
      return new FirmwareError(`firmware "${name}" does not fit ${device.id}:\n${errorsIn(output)}`);
    const plain = isLinkFailure(output) ? (await this.#compile(TRUE_LINES)).output : '';
    const errors = errorsIn(isLinkFailure(plain) ? plain : output);
    return new FirmwareError(`firmware "${name}" does not compile for ${device.id}:\n${errors}`);
  }

  #look(dependencies: Dependencies): Snapshot {
    return new Snapshot(dirname(this.#sketch), this.#libraries, dependencies);
  }

  #settings(): unknown {
    const { device, definesHeader, purpose } = this.request;
    const variables = COMPILER_VARIABLES.map((name) => process.env[name]);
    return [
      version,
      this.means.toolchain.identity(),
      variables,
      device.fqbn,
      definesHeader,
      purpose && PURPOSE_FLAGS[purpose],
    ];
  }

  #isOwn(file: string): boolean {
    const { files, libraries } = this.#snapshot.dependencies;
    const isIn = (folder: string): boolean => isWithin(folder, file);
    const ownLibraries = [...this.#libraries.values()].filter((folder) => folder !== BUSLET);
    return [dirname(this.#sketch), ...ownLibraries].some(isIn) || (files.includes(file) && !libraries.some(isIn));
  }
}

/** Of two libraries with one name the first counts, and the bundled one comes last. */
function librariesIn(folders: string[]): Libraries {
  const libraries = new Map<string, string>();
  for (const folder of folders) {
    for (const name of namesIn(folder)) {
      if (!libraries.has(name) && isFolder(join(folder, name))) libraries.set(name, realpathSync(join(folder, name)));
    }
  }
  return libraries.has('Buslet') ? libraries : libraries.set('Buslet', BUSLET);
}
