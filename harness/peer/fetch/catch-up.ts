import type { FetchEvent } from './fetcher.js';
import type { Json } from '../../jet/json.js';

/** The value is kept as text, since a listener may alter what it is given. A method has none. */
interface Known {
  readonly text: string | undefined;
  readonly fetchOnly: true | undefined;
}

/** Remembers what a fetch has reported, and turns the snapshot after a reconnection into the differences from that. */
export class CatchUp {
  readonly #known = new Map<string, Known>();
  /** The known paths that the new snapshot has not named yet. */
  #unseen = new Set<string>();

  constructor(private readonly report: (event: FetchEvent) => void) {}

  begin(): void {
    this.#unseen = new Set(this.#known.keys());
  }

  hear(news: FetchEvent): void {
    const { path, event, value } = news;
    const known = this.#known.get(path);
    const text = value === undefined ? undefined : JSON.stringify(value);
    const fetchOnly = event === 'add' ? news.fetchOnly : known?.fetchOnly;
    const isBack = this.#unseen.delete(path);
    const isSameKind = (text === undefined) === (known?.text === undefined) && fetchOnly === known?.fetchOnly;
    if (isBack && !isSameKind) this.#remove(path);

    if (event === 'remove') this.#known.delete(path);
    else this.#known.set(path, { text, fetchOnly });
    if (!isBack || !isSameKind) this.report(news);
    else if (text !== known?.text) this.report({ path, event: 'change', value });
  }

  /** The snapshot is complete, so what it left out has gone. */
  finish(): void {
    for (const path of this.#unseen) this.#remove(path);
    this.#unseen.clear();
  }

  #remove(path: string): void {
    const text = this.#known.get(path)?.text;
    this.#known.delete(path);
    this.report({ path, event: 'remove', ...(text !== undefined && { value: JSON.parse(text) as Json }) });
  }
}
