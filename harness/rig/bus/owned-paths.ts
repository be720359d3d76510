import type { Announcement } from '../../link/protocols/protocol.js';

const PATH = 'the path ';

/**
 * A board's standing announcements, which tell when a subject comes or goes.
 * @internal
 */
export class OwnedPaths extends Map<string, Announcement> {
  #watcher: (() => void) | undefined;

  /** As the bus spells them, oldest first. */
  paths(): string[] {
    const subjects = [...this.keys()].filter((subject) => subject.startsWith(PATH));
    // Faulty firmware can add without a path, which is `undefined` here.
    const paths = subjects.map((subject) => subject.slice(PATH.length)).filter((json) => json.startsWith('"'));
    return paths.map((json) => JSON.parse(json) as string);
  }

  watch(watcher: () => void): void {
    this.#watcher = watcher;
  }

  override set(subject: string, announcement: Announcement): this {
    const isNew = !this.has(subject);
    super.set(subject, announcement);
    if (isNew) this.#watcher?.();
    return this;
  }

  override delete(subject: string): boolean {
    const wasThere = super.delete(subject);
    this.#watcher?.();
    return wasThere;
  }

  override clear(): void {
    super.clear();
    this.#watcher?.();
  }
}
