import { type Clock, wallClock } from '../time/clock.js';
import { type Abortable, abortable, onAbort } from './abort.js';
import { ErrorReporter } from './error-reporter.js';
import { callBack, type Callbacks } from './callbacks.js';
import { amounts } from './amounts.js';
import type { PeerConfig } from './config.js';
import { dial } from './dial.js';
import { type Access, type Element, home } from './elements/element.js';
import { BaseError, Occupied } from './errors.js';
import { type AnyFetcher, Fetcher, rules } from './fetch/fetcher.js';
import { accessIn, type Credentials } from './session/handshake.js';
import { pingPolicy } from './session/heartbeat.js';
import { checkJson, type Json } from '../jet/json.js';
import { checkExpression } from './fetch/local-query.js';
import { type DaemonInfo, timeoutSeconds } from '../jet/protocol.js';
import { retryPolicy } from './session/retries.js';
import type { FetchExpression, SortRules } from '../jet/rules.js';
import type { ArgsOf, ElementOf, EntryOf, EventOf, MethodPath, ResultOf, StatePath, ValueOf } from './schema.js';
import { Session, type SessionOptions } from './session/session.js';

/** Options for one request. */
export interface CallOptions<Result = Json> extends Abortable, Callbacks<Result> {
  /** Seconds that the owner has to answer; 5 by default. */
  timeout?: number;
  /** Asks for no answer. It resolves to nothing once it is sent, and a failure goes unseen. */
  skipResult?: boolean;
}

/** Options for one `set`. */
export interface SetOptions<Result = Json> extends CallOptions<Result> {
  /** Resolves to the value that the owner took, in place of `true`. */
  valueAsResult?: boolean;
}

/** The arguments can be left out where an empty array would do. */
type CallRest<Args, Result> = [] extends Args
  ? [args?: Args, options?: CallOptions<Result>]
  : [args: Args, options?: CallOptions<Result>];

function secondsIn(timeout: number | undefined): number {
  if (timeout !== undefined && !(Number.isFinite(timeout) && timeout >= 0)) {
    throw new TypeError(`A timeout must be a finite number of seconds, not ${timeout}`);
  }
  return timeoutSeconds(timeout);
}

function credentialsIn({ user, password }: PeerConfig): Credentials | undefined {
  if (!user && !password) return undefined;
  if (typeof user === 'string' && typeof password === 'string') return { user, password };
  throw new TypeError('To log in, give both a user and a password, as strings');
}

/** The requests of the protocol. `Peer` adds what is built from them. */
export class CorePeer<S> {
  /** Known once `connect()` has resolved. */
  daemonInfo: DaemonInfo | undefined;
  /** The groups of the user who is logged in, if that user has any. */
  access: Access | undefined;
  /** @internal */
  protected readonly clock: Clock;
  /** @internal */
  protected readonly errorReporter: ErrorReporter;
  readonly #options: SessionOptions;
  readonly #signal: AbortSignal | undefined;
  #session: Session | undefined;

  readonly #home = {
    add: (element: Element) => this.#add(element, {}),
    remove: (element: Element, callbacks?: Callbacks) => this.remove(element, callbacks),
    holds: (element: Element) => this.#current.ownedElements.holds(element),
    publish: (element: Element, value: unknown, acknowledged: boolean) =>
      this.#current.ownedElements.publish(element, value, acknowledged),
    fetch: (fetcher: AnyFetcher) => this.fetch(fetcher),
    unfetch: (fetcher: AnyFetcher, callbacks?: Callbacks) => this.unfetch(fetcher, callbacks),
    runs: (fetcher: AnyFetcher) => this.#current.fetches.runs(fetcher),
  };

  /** Given an address, it starts to connect at once; given a transport, when it is first used. */
  constructor(config: PeerConfig = {}) {
    const { transport, reconnect, ping = !transport, connectTimeoutMs, onOpen, onClose, onError } = config;
    this.clock = config.clock ?? wallClock;
    this.errorReporter = new ErrorReporter(onError, (thrown) => this.handlerFailed?.(thrown));
    this.#signal = config.signal;
    this.#options = {
      ...amounts({ connectTimeoutMs: 10_000 }, { connectTimeoutMs }),
      transport: transport ?? dial(config),
      clock: this.clock,
      errorReporter: this.errorReporter,
      reconnect: reconnect ? retryPolicy(reconnect) : undefined,
      ping: ping ? pingPolicy(ping) : undefined,
      credentials: credentialsIn(config),
      onSend: config.onSend,
      onReceive: config.onReceive,
      joined: ({ info, access }) => {
        this.daemonInfo = info;
        this.access = access;
        this.errorReporter.guard(() => onOpen?.());
      },
      left: (wasUp, error) => {
        if (error && onError) queueMicrotask(() => this.linkFailed(error));
        if (wasUp) this.errorReporter.guard(() => onClose?.(error));
      },
    };
    if (!transport) this.#begin();
  }

  /** Resolves when it is on the bus. Requests need not wait for that. After a close, this starts afresh. */
  async connect(): Promise<this> {
    this.#signal?.throwIfAborted();
    const session = this.#session?.hasEnded === false ? this.#session : this.#begin();
    await session.run({ action: 'join the bus' }, (_connection, settle) => settle({ result: true }), true);
    return this;
  }

  /** Whether it is on the bus now. */
  isConnected(): boolean {
    return this.#session?.isUp ?? false;
  }

  /** Its elements leave the bus, its fetches end, its pending requests reject, and it does not reconnect. */
  async close(): Promise<void> {
    this.#session?.close();
    await this.#session?.closed;
  }

  /** Resolves when the connection has ended, for whatever reason, and no other is to follow. */
  async closed(): Promise<void> {
    await this.#current.closed;
  }

  /** The same as `closed`. */
  isClosed(): Promise<void> {
    return this.closed();
  }

  /** Asks the owner of a state to take a value, and rejects if the owner refuses. */
  set<P extends StatePath<S>>(
    path: P,
    value: ValueOf<S, P>,
    options: SetOptions<ValueOf<S, P>> & { valueAsResult: true },
  ): Promise<ValueOf<S, P>>;
  set<P extends StatePath<S>>(path: P, value: ValueOf<S, P>, options?: SetOptions): Promise<Json>;
  set(path: string, value: unknown, options: SetOptions<never> = {}): Promise<unknown> {
    const work = this.#route('set', { path, value, valueAsResult: options.valueAsResult }, options);
    return callBack(work, options as Callbacks, this.errorReporter);
  }

  /** Calls a method, and resolves to its result. */
  call<P extends MethodPath<S>>(path: P, ...rest: CallRest<ArgsOf<S, P>, ResultOf<S, P>>): Promise<ResultOf<S, P>>;
  call(path: string, args?: unknown, options: CallOptions<never> = {}): Promise<unknown> {
    return callBack(this.#route('call', { path, args: args ?? [] }, options), options as Callbacks, this.errorReporter);
  }

  /** The elements that match now: oldest first, or the window that `sort` asks for. */
  get(expression: FetchExpression & { sort: SortRules }, options?: Abortable): Promise<EntryOf<S>[]>;
  get(expression?: FetchExpression, options?: Abortable): Promise<EventOf<S>[]>;
  async get(expression: FetchExpression = {}, { signal }: Abortable = {}): Promise<unknown> {
    const params = checkExpression(new Fetcher().expression(expression)[rules], 'get');
    return await abortable(signal, () => this.#current.ask('get', params, { action: 'get' }, { signal }));
  }

  /** An abort, however late, removes it. */
  add(element: ElementOf<S>, options: Abortable & Callbacks = {}): Promise<void> {
    return callBack(this.#add(element, options), options, this.errorReporter);
  }

  /** Takes one of its own states or methods off the bus. */
  remove(element: Element, callbacks: Callbacks = {}): Promise<void> {
    return callBack(this.#current.ownedElements.remove(element), callbacks, this.errorReporter);
  }

  /** An abort, however late, unfetches it. */
  fetch(fetcher: AnyFetcher, options: Abortable & Callbacks = {}): Promise<void> {
    const start = async (): Promise<void> => {
      if (fetcher.isFetching()) throw new BaseError('Cannot fetch: this fetcher is running already; unfetch it first');
      fetcher[home] = this.#home;
      await this.#current.fetches.fetch(fetcher, options);
    };
    return callBack(abortable(options.signal, start), options, this.errorReporter);
  }

  /** The fetcher falls silent at once. */
  unfetch(fetcher: AnyFetcher, callbacks: Callbacks = {}): Promise<void> {
    return callBack(this.#current.fetches.unfetch(fetcher), callbacks, this.errorReporter);
  }

  /** A round trip. Whatever earlier requests made the daemon send has arrived by its end. */
  async info(): Promise<DaemonInfo> {
    return (await this.#current.ask('info', {}, { action: 'ask for info' })) as DaemonInfo;
  }

  /** Logs in later than the constructor would, but before any fetch. It holds for reconnections too. */
  async authenticate(user: string, password: string): Promise<Access | undefined> {
    this.access = accessIn(await this.#current.ask('authenticate', { user, password }, { action: 'log in' }));
    this.#options.credentials = { user, password };
    return this.access;
  }

  /** Tells the daemon this peer's name. */
  async configure(params: { name?: string }): Promise<void> {
    await this.#current.ask('config', params, { action: 'configure' });
  }

  /** Only runs `action`: what one turn of the event loop sends leaves together anyway. */
  batch(action: () => void): void {
    action();
  }

  /** For a subclass that wants to see whatever a set or call handler throws, refusals included. */
  protected handlerFailed?(thrown: unknown): void;

  /** Hands `onError` the failure of a connection or of an attempt. */
  protected linkFailed(error: Error): void {
    this.errorReporter.report(error);
  }

  get #current(): Session {
    return this.#session ?? this.#begin();
  }

  #begin(): Session {
    const session = (this.#session = new Session(this.#options, this.#session));
    if (this.#signal?.aborted) session.close();
    void session.closed.then(onAbort(this.#signal, () => session.close()));
    return session;
  }

  #add(element: Element, options: Abortable): Promise<void> {
    return abortable(options.signal, async () => {
      const path = element.path();
      if (element.isAdded()) throw new Occupied(`Cannot add "${path}": it has been added already`, { path });
      element[home] = this.#home;
      await this.#current.ownedElements.add(element, options);
    });
  }

  async #route(
    action: 'set' | 'call',
    request: { path: string } & Partial<Record<'value' | 'valueAsResult' | 'args', unknown>>,
    { timeout, signal, skipResult }: CallOptions<never>,
  ): Promise<Json | undefined> {
    const { path, value } = request;
    if (action === 'set') checkJson(value, `The value for "${path}"`);
    const attempt = { action, path, seconds: secondsIn(timeout) };
    const params = { ...request, timeout };
    const session = this.#current;
    if (!skipResult) return await abortable(signal, () => session.ask(action, params, attempt, { signal }));
    await abortable(signal, () => session.tell(action, params, attempt, { signal }));
    return undefined;
  }
}
