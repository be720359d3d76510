import type { Abortable } from './abort.js';
import { gather, type Gathered } from './call-all.js';
import { type Callbacks } from './callbacks.js';
import {
  type EventCallback,
  fetcherFrom,
  type MethodDescription,
  methodFrom,
  type StateDescription,
  stateFrom,
  type WindowCallback,
} from './descriptions.js';
import { type Collection, type CollectionOptions, openCollection } from './collection/collection.js';
import { type CallOptions, CorePeer } from './core-peer.js';
import { events } from './fetch/events.js';
import { type AnyFetcher, Fetcher } from './fetch/fetcher.js';
import type { Json, JsonObject } from '../jet/json.js';
import type { FetchExpression, PathRules, SortRules } from '../jet/rules.js';
import type { AnySchema, ArgsOf, EntryOf, EventOf, MethodOf, MethodPath, ResultOf } from './schema.js';
import type { StateOf, StatePath, ValueOf } from './schema.js';

/** So that a failure is reported even if no callback is given: these forms return no promise. */
const UNATTENDED: Callbacks = { success: () => undefined };

/**
 * A party on the bus. It can own states and methods, and set, call and fetch those of others. `S` maps the bus's paths
 * to their types.
 */
export class Peer<S = AnySchema> extends CorePeer<S> {
  override fetch(fetcher: AnyFetcher, options?: Abortable & Callbacks): Promise<void>;
  override fetch(
    expression: FetchExpression & { sort: SortRules },
    listener: WindowCallback,
    callbacks?: Callbacks,
  ): Fetcher<'differential'>;
  override fetch(expression: FetchExpression, listener: EventCallback, callbacks?: Callbacks): Fetcher;
  override fetch(
    what: AnyFetcher | FetchExpression,
    second?: (Abortable & Callbacks) | EventCallback | WindowCallback,
    callbacks?: Callbacks,
  ): Promise<void> | AnyFetcher {
    if (what instanceof Fetcher && typeof second !== 'function') return super.fetch(what, second);
    if (what instanceof Fetcher || typeof second !== 'function') {
      throw new TypeError('fetch takes a Fetcher, or an expression and a function');
    }
    const fetcher = fetcherFrom(what as FetchExpression, second);
    void super.fetch(fetcher, { ...UNATTENDED, ...callbacks });
    return fetcher;
  }

  /** Makes a state and adds it. */
  state<P extends StatePath<S>>(description: StateDescription<ValueOf<S, P>, P>, callbacks?: Callbacks): StateOf<S, P> {
    const state = stateFrom(description);
    void this.#untyped.add(state, { ...UNATTENDED, ...callbacks });
    return state;
  }

  /** Makes a method and adds it. */
  method<P extends MethodPath<S>>(
    description: string extends keyof S
      ? MethodDescription<Json[], unknown, P>
      : MethodDescription<ArgsOf<S, P>, ResultOf<S, P>, P>,
    callbacks?: Callbacks,
  ): MethodOf<S, P> {
    const method = methodFrom(description as MethodDescription<ArgsOf<S, P>, ResultOf<S, P>, P>);
    void this.#untyped.add(method, { ...UNATTENDED, ...callbacks });
    return method;
  }

  /** A fetch for `for await`: its events, or with `sort` its whole windows. Leaving the loop ends it. */
  events(expression: FetchExpression & { sort: SortRules }, options?: Abortable): AsyncIterableIterator<EntryOf<S>[]>;
  events(expression?: FetchExpression, options?: Abortable): AsyncIterableIterator<EventOf<S>>;
  events(expression: FetchExpression = {}, options: Abortable = {}): AsyncIterableIterator<unknown> {
    return events(this, expression, options);
  }

  /** The states that match, as a live list that can be edited. */
  collection<Value = ValueOf<S, keyof S>>(
    expression: FetchExpression = {},
    options: CollectionOptions = {},
  ): Collection<Value> {
    const { clock, errorReporter } = this;
    return openCollection(this.#untyped, expression, options, { clock, errorReporter }) as unknown as Collection<Value>;
  }

  /** Calls every method whose path matches, and gathers the outcomes, oldest method first. */
  async callAll(
    rules: PathRules,
    args: Json[] | JsonObject = [],
    { timeout, signal }: Pick<CallOptions, 'timeout' | 'signal'> = {},
  ): Promise<Gathered<ResultOf<S, MethodPath<S>>>[]> {
    const peer = this.#untyped;
    const found = await peer.get({ path: rules, value: { isType: 'undefined' } }, { signal });
    // cjet ignores value rules.
    const paths = found.filter(({ value }) => value === undefined).map(({ path }) => path);
    const call = (path: string): Promise<unknown> => peer.call(path, args, { timeout, signal });
    return (await gather(paths, call, { signal })) as Gathered<ResultOf<S, MethodPath<S>>>[];
  }

  get #untyped(): Peer {
    return this as unknown as Peer;
  }
}
