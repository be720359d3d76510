import { isDeepStrictEqual } from 'node:util';
import { toError } from '../../base/errors.js';
import type { Json } from '../../jet/json.js';
import type { Filter } from '../../jet/rules.js';
import { type CountedLimit, LimitExceeded } from '../limits.js';
import { type Access, type Action, type Groups, isAllowed, OPEN } from './access.js';
import type { Bus } from './bus.js';
import { Element, type ElementKind, type ElementOwner } from './element.js';
import { Fetch, type FetchOwner, type Watcher } from './fetch.js';
import type { LoginClient, LoginOutcome } from './login-queue.js';
import { type Answer, type Caller, OpenRequests, type Request } from './requests.js';
import { OVERHEAD, sizeOf, StorageQuota } from './storage.js';

export type RefusalReason = 'notFound' | 'occupied' | 'noAccess' | 'readOnly' | 'notOwner' | 'notAState' | 'notAMethod';

/** The bus will not do what a member asked. Each dialect has its own words for the reason. */
export class Refusal extends Error {
  constructor(
    readonly reason: RefusalReason,
    readonly path: string,
  ) {
    super(`${reason}: ${path}`);
  }
}

/** Hands a request to an owner. It has an id if an answer is awaited. */
export type Deliver = (request: Request, requestId: string | undefined, element: Element) => void;

/** The connection behind a member. A dialect's `Client` is one. */
export interface MemberConnection {
  /** The groups that it was admitted with, if any. */
  readonly groups: Groups | undefined;
  /** Sends the reason and closes the connection. The member leaves once the bus has finished its current action. */
  closeWithError(reason: string): void;
}

export interface FetchOptions {
  /** What the filter was compiled from, which counts as stored. */
  readonly rules?: Json;
  /** Called before the first report. */
  readonly onAccepted?: () => void;
}

const ACTIONS: Record<Request['kind'], Action> = { get: 'fetch', set: 'set', call: 'call' };

/**
 * One client on the bus, whatever its dialect. All that an action causes has happened when the method returns. Access
 * and limits are checked here, so that they hold in every dialect: a method throws a Refusal or a LimitExceeded.
 */
export class Member implements ElementOwner {
  readonly storage: StorageQuota;
  readonly #elements = new Set<Element>();
  readonly #fetches = new Map<string | number, { fetch: Fetch; bytes: number }>();
  readonly #requests: OpenRequests;
  #groups: Groups | undefined;
  #matches = 0;
  #isUnlisted = false;

  readonly #fetchOwner: FetchOwner = {
    admit: (element) => {
      if (!this.may('fetch', element)) return false;
      try {
        this.#checkRoom('matches', this.#matches);
        this.storage.reserve(OVERHEAD.match);
      } catch (thrown) {
        // The cause may be another member's `add`, so there is no request to refuse, and a fetch must not have gaps.
        this.connection.closeWithError(toError(thrown).message);
        return false;
      }
      this.#matches++;
      return true;
    },
    release: (count) => {
      this.#matches -= count;
      this.storage.release(count * OVERHEAD.match);
    },
  };

  constructor(
    private readonly bus: Bus,
    private readonly deliver: Deliver,
    private readonly connection: MemberConnection,
  ) {
    this.storage = new StorageQuota(bus.stored, bus.limits);
    this.#requests = new OpenRequests(bus.clock, this.storage);
    this.#groups = connection.groups;
  }

  /** Its elements are shown only to those who ask for them, and are replaced when another member adds the same path. */
  get isUnlisted(): boolean {
    return this.#isUnlisted;
  }

  /** Undefined until it has logged in. */
  get groups(): Groups | undefined {
    return this.#groups;
  }

  /**
   * A failure leaves its rights as they were. They cannot change under an open fetch, so its dialect must take no
   * further input until this has settled.
   */
  async logIn(client: LoginClient, user: string, password: string): Promise<LoginOutcome | 'alreadyFetching'> {
    if (this.#fetches.size > 0) return 'alreadyFetching';
    const login = await this.bus.accounts.logIn(client, user, password);
    if (typeof login !== 'string') this.#groups = login.groups ?? {};
    return login;
  }

  may(action: Action, element: Element): boolean {
    return isAllowed(action, element.access, this.#groups);
  }

  /** Only while it owns nothing, since what has been shown cannot be taken back. */
  unlist(): boolean {
    return (this.#isUnlisted ||= this.#elements.size === 0);
  }

  /** Whether it can only look at the element, and neither set nor call it. */
  canOnlyFetch(element: Element): boolean {
    return element.readOnly || !this.may(element.isState ? 'set' : 'call', element);
  }

  /** The element, if it may fetch it. */
  find(path: string): Element | undefined {
    const element = this.bus.find(path);
    return element && this.may('fetch', element) ? element : undefined;
  }

  /** The elements that match now and that it may fetch, oldest first. */
  select(filter: Filter): Element[] {
    const matches = ({ path, value }: Element): boolean => filter.matchesPath(path) && filter.matchesValue(value);
    return [...this.bus.candidates(filter)].filter(
      (element) => !element.isUnread && matches(element) && element.isListedFor(filter) && this.may('fetch', element),
    );
  }

  /** Adds a state, or without a value a method. */
  add(
    path: string,
    value: Json | undefined,
    readOnly: boolean,
    kind: ElementKind = 'pushed',
    access: Access = OPEN,
  ): Element {
    const holder = this.bus.find(path)?.owner;
    if (holder && (this.isUnlisted || !holder.isUnlisted)) throw new Refusal('occupied', path);
    this.#checkRoom('elements', this.#elements.size);
    const element = new Element(this, path, value, readOnly, kind, access);
    this.storage.reserve(element.bytes);
    holder?.remove(path);
    this.#elements.add(element);
    this.bus.add(element);
    return element;
  }

  /** Like `add`, for an owner that may have restarted: what it has added before is brought up to date. */
  announce(path: string, value: Json | undefined, readOnly: boolean, access: Access = OPEN): void {
    const known = this.bus.find(path);
    if (known?.owner === this) {
      const isAlike = known.isState === (value !== undefined) && known.readOnly === readOnly;
      if (isAlike && isDeepStrictEqual(known.access, access)) {
        if (value !== undefined) known.change(value);
        return;
      }
      this.remove(path);
    }
    this.add(path, value, readOnly, 'pushed', access);
  }

  remove(path: string): void {
    const element = this.#own(path);
    this.#elements.delete(element);
    this.storage.release(element.bytes);
    this.bus.remove(element);
  }

  change(path: string, value: Json): void {
    const element = this.#own(path);
    if (!element.isState) throw new Refusal('notAState', path);
    element.change(value);
  }

  /** Routes a request to the element's owner. Without a caller, no answer is asked for. */
  ask(request: Request, caller?: Caller): void {
    const { path, kind } = request;
    const element = this.#existing(path);
    const { owner, readOnly, isState } = element;
    if (!this.may(ACTIONS[kind], element)) throw new Refusal('noAccess', path);
    if (readOnly) throw new Refusal('readOnly', path);
    if (isState !== (kind !== 'call')) throw new Refusal(isState ? 'notAMethod' : 'notAState', path);
    if (caller) this.#checkRoom('pendingRequests', this.#requests.awaited);
    owner.receive(request, element, caller, this.#requests);
  }

  receive(request: Request, element: Element, caller: Caller | undefined, from: OpenRequests): void {
    this.deliver(request, caller && this.#requests.open(request, caller, from), element);
  }

  /** The request that this member was sent under this id, while an answer is awaited. */
  requestFor(requestId: string): Request | undefined {
    return this.#requests.requestFor(requestId);
  }

  /** An answer that is late, or was never asked of this member, is dropped. */
  answer(requestId: string, answer: Answer): void {
    this.#requests.settle(requestId, answer);
  }

  /** Reports what matches now, oldest first, and then every change. It replaces a fetch that has the same id. */
  fetch(id: string | number, filter: Filter, watcher: Watcher, { rules, onAccepted }: FetchOptions = {}): void {
    this.unfetch(id);
    this.#checkRoom('fetches', this.#fetches.size);
    const bytes = OVERHEAD.fetch + sizeOf(id) + sizeOf(rules);
    this.storage.reserve(bytes);
    onAccepted?.();
    const fetch = new Fetch(filter, this.#fetchOwner, watcher);
    this.#fetches.set(id, { fetch, bytes });
    this.bus.startFetch(fetch);
  }

  hasFetch(id: string | number): boolean {
    return this.#fetches.has(id);
  }

  unfetch(id: string | number): void {
    const open = this.#fetches.get(id);
    if (!open) return;
    this.#fetches.delete(id);
    this.storage.release(open.bytes);
    this.bus.endFetch(open.fetch);
  }

  leave(): void {
    for (const id of this.#fetches.keys()) this.unfetch(id);
    for (const { path } of this.#elements) this.remove(path);
    this.#requests.close();
    this.storage.release();
  }

  #checkRoom(limit: CountedLimit, used: number): void {
    if (used >= this.bus.limits[limit]) throw new LimitExceeded(limit, this.bus.limits);
  }

  #existing(path: string): Element {
    const element = this.bus.find(path);
    if (!element) throw new Refusal('notFound', path);
    return element;
  }

  #own(path: string): Element {
    const element = this.#existing(path);
    if (element.owner !== this) throw new Refusal('notOwner', path);
    return element;
  }
}
