import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cachedFolder, findCached, writingTo } from '../cache/cache.js';
import type { Image, Store } from '../images/store.js';

const PROGRAM = 'firmware';
const WARNINGS = 'warnings.json';

/** An image for the host. */
export interface NativeImage extends Image {
  program: string;
}

export class NativeImageStore implements Store<NativeImage> {
  constructor(private readonly folder: string) {}

  find(id: string): NativeImage | undefined {
    const entry = findCached(this.folder, id);
    if (entry === undefined) return undefined;
    const warnings = JSON.parse(readFileSync(join(entry, WARNINGS), 'utf8')) as string[];
    return { id, program: join(entry, PROGRAM), cached: true, warnings };
  }

  async add(id: string, bytes: Buffer, _file: string, warnings: string[]): Promise<NativeImage> {
    const entry = await cachedFolder(this.folder, id, (draft) => {
      writingTo(this.folder, () => {
        writeFileSync(join(draft, PROGRAM), bytes, { mode: 0o755 });
        writeFileSync(join(draft, WARNINGS), JSON.stringify(warnings));
      });
      return Promise.resolve();
    });
    return { id, program: join(entry, PROGRAM), cached: false, warnings };
  }
}
