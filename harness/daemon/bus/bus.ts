import type { Filter } from '../../jet/rules.js';
import { SortedList } from '../../jet/sorted-list.js';
import type { Clock } from '../../time/clock.js';
import { defaultLimits, type Limits } from '../limits.js';
import { TotalBacklog } from '../total-backlog.js';
import { Accounts, type Authenticate } from './accounts.js';
import type { Element } from './element.js';
import { FetchIndex } from './fetch-index.js';
import type { Fetch } from './fetch.js';
import type { StorageTotal } from './storage.js';

export interface BusOptions {
  clock: Clock;
  limits?: Required<Limits>;
  /** What `info` reports. */
  name?: string;
  /** In `simple` mode a Jet peer is sent everything, and filters by itself. */
  fetch?: 'full' | 'simple';
  /** Treats every Jet peer as node-jet 2 or 3. By default the version is detected from a peer's first message. */
  jetVersion?: 2 | 3;
  /** Without it there are no users. */
  authenticate?: Authenticate;
}

/** All elements and all fetches. Dialects act on it through a Member, which enforces ownership, access and limits. */
export class Bus {
  readonly clock: Clock;
  readonly limits: Required<Limits>;
  readonly name: string;
  readonly fetchMode: 'full' | 'simple';
  readonly jetVersion: 2 | 3 | undefined;
  readonly accounts: Accounts;
  readonly backlog: TotalBacklog;
  readonly stored: StorageTotal = { bytes: 0 };
  readonly #elements = new Map<string, Element>();
  readonly #byPath = new SortedList<Element>((a, b) => a.path < b.path);
  readonly #fetches = new FetchIndex();

  constructor(options: BusOptions) {
    this.clock = options.clock;
    this.limits = options.limits ?? defaultLimits;
    this.name = options.name ?? 'boardrig';
    this.fetchMode = options.fetch ?? 'full';
    this.jetVersion = options.jetVersion;
    this.accounts = new Accounts(options.clock, options.authenticate);
    this.backlog = new TotalBacklog(this.limits.totalBacklogBytes);
  }

  /** Ignores access groups, unlike `Member.find`. */
  find(path: string): Element | undefined {
    return this.#elements.get(path);
  }

  /** The elements whose paths start with this, in the order of their paths. */
  *under(prefix: string): Generator<Element, undefined> {
    for (const element of this.#byPath.slice(this.#byPath.count(({ path }) => path < prefix))) {
      if (!element.path.startsWith(prefix)) return;
      yield element;
    }
  }

  /** The elements that may meet a filter's path rules, oldest first. */
  candidates({ paths, prefix }: Filter): Iterable<Element> {
    if (!paths && prefix === '') return this.#elements.values();
    const found = paths?.flatMap((path) => this.find(path) ?? []) ?? [...this.under(prefix)];
    return found.sort((a, b) => a.order - b.order);
  }

  add(element: Element): void {
    this.#elements.set(element.path, element);
    this.#byPath.add(element);
    this.#fetches.forCandidates(element.path, (fetch) => fetch.consider(element));
  }

  remove(element: Element): void {
    this.#elements.delete(element.path);
    this.#byPath.delete(element);
    for (const fetch of element.fetches) fetch.drop(element);
  }

  startFetch(fetch: Fetch): void {
    this.#fetches.add(fetch);
    for (const element of this.candidates(fetch.filter)) fetch.consider(element);
  }

  endFetch(fetch: Fetch): void {
    this.#fetches.delete(fetch);
    fetch.end();
  }
}
