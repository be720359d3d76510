import type { Json } from '../../jet/json.js';
import type { Filter } from '../../jet/rules.js';
import type { Access } from './access.js';
import type { Fetch } from './fetch.js';
import type { Member } from './member.js';

/**
 * How a state comes by its values. `pushed`: its owner tells of each. `polled`: its owner has to be asked, so the bus's
 * copy may be old. `event`: they are the arguments of an event, which anybody may raise.
 */
export type ElementKind = 'pushed' | 'polled' | 'event';

let made = 0;

/** A state, or a method, which has no value. */
export class Element {
  /** The fetches whose path rules it meets, so that a change need not look at any other. */
  readonly fetches = new Set<Fetch>();
  /** Rises with the time of adding. */
  readonly order = made++;
  #value: Json | undefined;
  #json: string | undefined;
  #pathJson: string | undefined;
  #isUnread: boolean;

  constructor(
    readonly owner: Member,
    readonly path: string,
    value: Json | undefined,
    readonly readOnly: boolean,
    readonly nature: ElementKind,
    readonly access: Access,
  ) {
    this.#value = value;
    this.#isUnread = nature === 'polled';
  }

  /** A polled state holds its path and takes requests from the start, but is shown to nobody until it has a value. */
  get isUnread(): boolean {
    return this.#isUnread;
  }

  /**
   * Whether it is among the answers to a query for these paths, or for all that start with the prefix. An unlisted one
   * must be asked for by its path or its top folder.
   */
  isListedFor({ paths, prefix }: Pick<Filter, 'paths' | 'prefix'>): boolean {
    return !this.owner.isUnlisted || paths !== undefined || prefix.split('/', 1)[0] === this.path.split('/', 1)[0];
  }

  get isState(): boolean {
    return this.#value !== undefined;
  }

  get value(): Json | undefined {
    return this.#value;
  }

  /** A state's value as JSON, made once for all who are told of it. */
  get json(): string {
    return (this.#json ??= JSON.stringify(this.#value));
  }

  get pathJson(): string {
    return (this.#pathJson ??= JSON.stringify(this.path));
  }

  change(value: Json): void {
    this.#value = value;
    this.#json = undefined;
    this.#isUnread = false;
    for (const fetch of this.fetches) fetch.review(this);
  }
}
