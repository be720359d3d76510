import type { Callbacks } from '../callbacks.js';
import { ConnectionClosed, NotFound } from '../errors.js';
import type { Json, JsonObject } from '../../jet/json.js';

/** Which groups of users may do what. */
export type Access = { fetchGroups?: string[]; setGroups?: string[]; callGroups?: string[] };

/** What an element needs of the peer it was added to. */
export interface ElementOwner {
  add(element: Element): Promise<void>;
  remove(element: Element, callbacks?: Callbacks): Promise<void>;
  holds(element: Element): boolean;
  publish(element: Element, value: unknown, acknowledged: boolean): Promise<unknown> | undefined;
}

/** Answers one set or call. */
export interface Responder {
  succeed(result: unknown): void;
  fail(thrown: unknown): void;
}

// Members that are for the peer alone. The package does not export these keys.
export const home = Symbol('home');
export const announce = Symbol('announce');
export const serve = Symbol('serve');

/** Something that a peer owns on the bus: a state or a method. */
export abstract class Element<Path extends string = string> {
  [home]: ElementOwner | undefined;
  readonly #path: Path;
  readonly #access: Access | undefined;

  constructor(path: Path, access?: Access) {
    if (typeof path !== 'string') throw new TypeError(`A path must be a string, not ${typeof path}`);
    this.#path = path;
    this.#access = access;
  }

  /** Its place on the bus. */
  path(): Path {
    return this.#path;
  }

  /** Whether a peer has added it. */
  isAdded(): boolean {
    return this[home]?.holds(this) ?? false;
  }

  /** Adds it again, to the peer that it was last added to. */
  async add(): Promise<void> {
    const path = this.#path;
    if (!this[home]) throw new ConnectionClosed(`Cannot add "${path}": it has no peer yet; use peer.add()`, { path });
    await this[home].add(this);
  }

  /** Takes it off the bus, and resolves when the daemon has agreed. */
  remove(callbacks?: Callbacks): Promise<void> {
    const path = this.#path;
    if (this[home]) return this[home].remove(this, callbacks);
    return Promise.reject(new NotFound(`Cannot remove "${path}": it was never added`, { path }));
  }

  /** The params of its `add`. */
  [announce](): object {
    return { path: this.#path, access: this.#access };
  }

  abstract [serve](params: Json[] | JsonObject, responder: Responder): void;
}

export function checkHandler(event: string, expected: string, handler: unknown): void {
  if (event !== expected) throw new TypeError(`There is no event "${event}" here, only "${expected}"`);
  if (typeof handler !== 'function') throw new TypeError(`The "${event}" handler must be a function`);
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';
}

/** The two ways in which a handler can finish well. */
interface Endings<Reply> {
  returned(value: unknown): void;
  replied(reply: Reply | undefined): void;
  failed(thrown: unknown): void;
}

/**
 * Runs a handler, which answers by returning, by a promise, or, if it takes a second parameter, by calling that.
 * Only its first answer counts. A plain return is handled at once, so that requests are answered in their order.
 */
export function runHandler<Input, Reply extends { error?: unknown }>(
  handler: (input: Input, reply: (reply?: Reply) => void) => unknown,
  input: Input,
  endings: Endings<Reply>,
): void {
  let answered = false;
  const answer = (ending: () => void): void => {
    if (answered) return;
    answered = true;
    try {
      ending();
    } catch (thrown) {
      endings.failed(thrown);
    }
  };
  const failed = (thrown: unknown): void => {
    answered = true;
    endings.failed(thrown);
  };
  const returned = (value: unknown): void => {
    if (handler.length < 2) answer(() => endings.returned(value));
  };
  const reply = (given?: Reply): void =>
    answer(() => ((given?.error ?? null) === null ? endings.replied(given) : endings.failed(given?.error)));
  try {
    const value = handler(input, reply);
    if (isThenable(value)) value.then(returned, failed);
    else returned(value);
  } catch (thrown) {
    failed(thrown);
  }
}
