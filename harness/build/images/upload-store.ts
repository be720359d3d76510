import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { EnvironmentError } from '../../base/errors.js';
import { cachedFolder, findCached, writingTo } from '../cache/cache.js';
import type { ChipImage, Image, Store } from './store.js';
import type { Artefacts } from '../toolchains/toolchain.js';

/** An image for another architecture than AVR. boardrig does not look into it: arduino-cli measures and uploads it. */
export interface UploadImage extends Image {
  elf: string;
  /** For `arduino-cli upload --input-dir`. */
  uploadFolder: string;
  flashBytes: number;
  /** Static RAM. Absent if the core does not measure it. */
  ramBytes?: number;
}

/** Whatever can be flashed to a board. */
export type BoardImage = ChipImage | UploadImage;

type Facts = Pick<UploadImage, 'flashBytes' | 'ramBytes' | 'warnings'> & { elfName: string };

const FACTS = 'image.json';
const UPLOAD = 'upload';

export class UploadImageStore implements Store<UploadImage> {
  constructor(private readonly folder: string) {}

  find(id: string): UploadImage | undefined {
    const entry = findCached(this.folder, id);
    return entry === undefined ? undefined : describe(id, entry, true);
  }

  async add(id: string, _elf: Buffer, what: string, warnings: string[], artefacts?: Artefacts): Promise<UploadImage> {
    if (!artefacts) throw new EnvironmentError(`${what} is not for an AVR, so it needs arduino-cli on PATH`);
    const { files, ...facts } = artefacts;
    const entry = await cachedFolder(this.folder, id, (draft) => {
      writingTo(this.folder, () => {
        mkdirSync(join(draft, UPLOAD));
        for (const [name, bytes] of files) writeFileSync(join(draft, UPLOAD, name), bytes);
        writeFileSync(join(draft, FACTS), JSON.stringify({ ...facts, warnings } satisfies Facts));
      });
      return Promise.resolve();
    });
    return describe(id, entry, false);
  }
}

function describe(id: string, entry: string, cached: boolean): UploadImage {
  const { elfName, ...facts } = JSON.parse(readFileSync(join(entry, FACTS), 'utf8')) as Facts;
  return { id, elf: join(entry, UPLOAD, elfName), uploadFolder: join(entry, UPLOAD), ...facts, cached };
}
