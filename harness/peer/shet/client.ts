import { toError } from '../../base/errors.js';
import { busPath } from '../../link/protocols/shet/messages.js';
import type { Transport } from '../../link/transport.js';
import { dialShet } from '../dial.js';
import { NotFound, Occupied } from '../errors.js';
import { checkJson, type Json } from '../../jet/json.js';
import { errorFor } from './errors.js';
import { type Outcome, type Returned, ShetConnection } from './connection.js';

/** Options for `new ShetClient`. */
export interface ShetConfig {
  /** The daemon's address. */
  ip?: string;
  /** The daemon's port for SHET. */
  port?: number | string;
  /** Used in place of an address. */
  transport?: Transport;
  /** Registered on connecting, which evicts any other client of that name. */
  name?: Json;
  /** Gets what a watcher throws, which is otherwise an uncaught exception. */
  onError?: (error: Error) => void;
}

/** Either may be async. What one throws is the caller's failure. */
export interface ShetProperty<T = Json> {
  /** Gives the value each time that a client reads the property. */
  get: () => T | Promise<T>;
  /** Without it, every set fails. */
  set?: (value: T) => unknown;
}

/** Listeners for the coming and going of a watched event. */
export interface ShetWatchOptions {
  /** The event has appeared, or was there already. */
  onCreated?: () => void;
  /** The event has been removed, or its owner has left. */
  onDeleted?: () => void;
}

/** What stands at a path. */
export type ShetType = 'dir' | 'prop' | 'action' | 'event';

/** A directory with all that is under it. */
export interface ShetTree {
  [name: string]: Exclude<ShetType, 'dir'> | ShetTree;
}

/** Handlers by the name of the server's request. */
type Handlers = Partial<Record<string, (...args: Json[]) => unknown>>;

const EVENT_COMMANDS: readonly Json[] = ['event', 'eventcreated', 'eventdeleted'];
const OWNER_COMMANDS: readonly Json[] = ['getprop', 'setprop', 'docall'];

/** A party on the bus that speaks SHET. It serves one connection: after a close, make a new client. */
export class ShetClient {
  readonly #config: ShetConfig;
  /** Both by bus path. */
  readonly #nodes = new Map<string, { removal: string; handlers: Handlers }>();
  readonly #watchers = new Map<string, Handlers[]>();
  #line: ShetConnection | undefined;
  #connected: Promise<this> | undefined;

  constructor(config: ShetConfig = {}) {
    this.#config = config;
  }

  /** Requests may follow at once: they are sent when the link is up. */
  async connect(): Promise<this> {
    const { transport, name } = this.#config;
    this.#line ??= new ShetConnection(transport ?? dialShet(this.#config), (...request) => this.#serve(...request));
    if (this.#connected) await this.#connected.then(() => this.ping());
    this.#connected ??= (name === undefined ? this.ping() : this.#ask('register', undefined, [name])).then(() => this);
    return this.#connected;
  }

  /** Its nodes leave the bus, its watches end, and its pending requests reject. */
  async close(): Promise<void> {
    this.#line?.close('the client was closed');
    await this.#line?.closed;
  }

  /** Resolves to its arguments. */
  async ping(...args: Json[]): Promise<Json[]> {
    return (await this.#ask('ping', undefined, args)) as Json[];
  }

  /** Reads a property. */
  async get(path: string): Promise<Json> {
    return await this.#ask('get', path);
  }

  /** Resolves to the owner's reply, which is normally null. */
  async set(path: string, value: Json): Promise<Json> {
    return await this.#ask('set', path, [value]);
  }

  /** Calls an action, and resolves to its result. */
  async call(path: string, ...args: Json[]): Promise<Json> {
    return await this.#ask('call', path, args);
  }

  /** Does not wait for the watchers. */
  async raise(path: string, ...args: Json[]): Promise<void> {
    await this.#ask('raise', path, args);
  }

  /** The event need not exist yet. A path may have several listeners. */
  // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- it lets a listener name its types
  async watch<Args extends Json[] = Json[]>(
    path: string,
    listener: (...args: Args) => unknown,
    { onCreated, onDeleted }: ShetWatchOptions = {},
  ): Promise<void> {
    const key = busPath(path);
    const watcher = { event: listener as Handlers[string], eventcreated: onCreated, eventdeleted: onDeleted };
    const others = (): Handlers[] => this.#watchers.get(key)?.filter((other) => other !== watcher) ?? [];
    this.#watchers.set(key, [...others(), watcher]);
    await this.#ask('watch', path, [], () => this.#watchers.set(key, others()));
  }

  /** All of the path's listeners fall silent at once. */
  async ignore(path: string): Promise<void> {
    this.#watchers.delete(busPath(path));
    await this.#ask('ignore', path);
  }

  /** The daemon calls `get` at once, after each set, and for each SHET `get`. */
  async makeProperty<T = Json>(path: string, property: ShetProperty<T>): Promise<void> {
    await this.#make('mkprop', 'rmprop', path, {
      getprop: () => property.get(),
      async setprop(value) {
        if (!property.set) throw new Error(`${path} cannot be set`);
        await property.set(value as T);
      },
    });
  }

  /** A property whose value the daemon keeps. It starts as null. */
  async makeVariable(path: string): Promise<void> {
    await this.#make('mkvar', 'rmprop', path, {});
  }

  /** `action` may be async. What it throws is the caller's failure. */
  // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- it lets an action name its types
  async makeAction<Args extends Json[] = Json[]>(path: string, action: (...args: Args) => unknown): Promise<void> {
    await this.#make('mkaction', 'rmaction', path, { docall: action as Handlers[string] });
  }

  /** Registers an event that this client can raise. */
  async makeEvent(path: string): Promise<void> {
    await this.#make('mkevent', 'rmevent', path, {});
  }

  /** Removes a node of any kind that this client has made. */
  async remove(path: string): Promise<void> {
    const node = this.#nodes.get(busPath(path));
    if (!node) throw new NotFound(`Cannot remove "${path}": this client has not made it`, { path });
    this.#nodes.delete(busPath(path));
    await this.#ask(node.removal, path);
  }

  /** The names in a directory, each with its type. */
  async list(directory = '/'): Promise<Record<string, ShetType>> {
    return (await this.call('/meta/ls', directory)) as Record<string, ShetType>;
  }

  /** Like `list`, with each directory as an object of its contents. */
  async tree(directory = '/'): Promise<ShetTree> {
    return (await this.call('/meta/ls-r', directory)) as ShetTree;
  }

  /** For a subclass that wants to see whatever a getter, a setter or an action throws. */
  protected handlerFailed?(thrown: unknown): void;

  async #make(command: string, removal: string, path: string, handlers: Handlers): Promise<void> {
    const key = busPath(path);
    if (this.#nodes.has(key)) throw new Occupied(`Cannot make "${path}": this client has made it already`, { path });
    const node = { removal, handlers };
    this.#nodes.set(key, node);
    await this.#ask(command, path, [], () => this.#nodes.get(key) === node && this.#nodes.delete(key));
  }

  /** The error is made after the `await`, where its stack leads back to the caller. */
  async #ask(command: string, path: string | undefined, values: Json[] = [], undo?: () => unknown): Promise<Json> {
    for (const value of values) checkJson(value, `A value to ${command}${path === undefined ? '' : ` "${path}"`} with`);
    const outcome = await new Promise<Outcome>((resolve) => {
      const settle = (settled: Outcome): void => {
        if (!('value' in settled)) undo?.();
        resolve(settled);
      };
      if (this.#line) this.#line.request(command, path === undefined ? values : [path, ...values], settle);
      else settle({ lost: 'the client is not connected; call connect() first' });
    });
    if ('value' in outcome) return outcome.value;
    throw errorFor(outcome, command, path);
  }

  #serve(command: Json, [path, ...args]: Json[], reply: (returned: Returned) => void): void {
    const key = typeof path === 'string' ? busPath(path) : '';
    const name = command as string;
    if (EVENT_COMMANDS.includes(command)) {
      reply({ value: null });
      for (const watcher of this.#watchers.get(key) ?? []) void this.#notify(() => watcher[name]?.(...args));
      return;
    }
    const handler = OWNER_COMMANDS.includes(command) ? this.#nodes.get(key)?.handlers[name] : undefined;
    if (handler) void this.#run(() => handler(...args), reply);
    else reply({ failure: 'this client has no handler for that' });
  }

  async #notify(listen: () => unknown): Promise<void> {
    try {
      await listen();
    } catch (thrown) {
      if (!this.#config.onError) throw thrown;
      this.#config.onError(toError(thrown));
    }
  }

  async #run(handle: () => unknown, reply: (returned: Returned) => void): Promise<void> {
    try {
      const value = (await handle()) ?? null;
      checkJson(value, 'The result');
      reply({ value: value as Json });
    } catch (thrown) {
      reply({ failure: toError(thrown).message });
      this.handlerFailed?.(thrown);
    }
  }
}
