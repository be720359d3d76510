// The callback forms of jet-js, in terms of the promises and classes that replaced them.
import type { Access } from './elements/element.js';
import { type AnyFetcher, Fetcher, type FetchEvent, type SortedEntry } from './fetch/fetcher.js';
import type { Json } from '../jet/json.js';
import { type CallReply, Method } from './elements/method.js';
import type { FetchExpression } from '../jet/rules.js';
import { type SetReply, State } from './elements/state.js';

/** A state as a plain object, in the style of jet-js. */
export interface StateDescription<Value = Json, Path extends string = string> {
  /** Its place on the bus. */
  path: Path;
  /** The value with which it starts. */
  value: Value;
  /** The groups that may fetch and set it. */
  access?: Access;
  /** Accepts a value by returning, and refuses by throwing. Without a handler the state is read-only. */
  set?: (value: Value) => unknown;
  /** Accepts or refuses a value by calling `reply`. */
  setAsync?: (reply: (reply?: SetReply<Value> & { result?: unknown }) => void, value: Value) => unknown;
}

/** An array of arguments is spread, and an object is passed as one. */
type Spread<Args> = Args extends unknown[] ? Args : [Args];

/** A method as a plain object, in the style of jet-js. */
export interface MethodDescription<Args = Json[], Result = unknown, Path extends string = string> {
  /** Its place on the bus. */
  path: Path;
  /** The groups that may fetch and call it. */
  access?: Access;
  /** Answers by returning, and refuses by throwing. */
  call?: (...args: Spread<Args>) => Result | PromiseLike<Result>;
  /** Answers by calling `reply`. */
  callAsync?: (reply: (reply?: CallReply<Result>) => void, ...args: Spread<Args>) => unknown;
}

export type EventCallback = (path: string, event: FetchEvent['event'], value: Json | undefined) => unknown;
export type WindowCallback = (changes: SortedEntry[], n: number) => unknown;

export function stateFrom<Value, Path extends string>(description: StateDescription<Value, Path>): State<Value, Path> {
  const { path, value, access, set, setAsync } = description;
  if (set && setAsync) throw new TypeError(`"${path}" has both set and setAsync; give one`);
  const state = new State(path, value, access);
  if (set) state.on('set', (wanted) => set(wanted));
  if (setAsync) state.on('set', (wanted, reply) => setAsync(reply, wanted));
  return state;
}

export function methodFrom<Args, Result, Path extends string>(
  description: MethodDescription<Args, Result, Path>,
): Method<Args, Result, Path> {
  const { path, access, call, callAsync } = description;
  if (call && callAsync) throw new TypeError(`"${path}" has both call and callAsync; give one`);
  const spread = (args: Args): Spread<Args> => (Array.isArray(args) ? args : [args]) as Spread<Args>;
  const method = new Method<Args, Result, Path>(path, access);
  if (call) method.on('call', (args) => call(...spread(args)));
  if (callAsync) method.on('call', (args, reply) => callAsync(reply, ...spread(args)) as undefined);
  return method;
}

export function fetcherFrom(expression: FetchExpression, listener: EventCallback | WindowCallback): AnyFetcher {
  const { sort } = expression;
  if (sort) return new Fetcher().expression({ ...expression, sort }).on('data', listener as WindowCallback);
  return new Fetcher()
    .expression(expression)
    .on('data', ({ path, event, value }) => (listener as EventCallback)(path, event, value));
}
