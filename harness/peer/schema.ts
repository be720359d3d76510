// A schema is a type that maps each path to its state's value, or to its method as a function of one argument.
import type { Element } from './elements/element.js';
import type { FetchEvent, SortedEntry } from './fetch/fetcher.js';
import type { Json, JsonObject } from '../jet/json.js';
import type { Method } from './elements/method.js';
import type { State } from './elements/state.js';

/** Any path can be any state or any method. */
export type AnySchema = Record<string, Json | ((args: Json[] | JsonObject) => Json)>;

type Callable = (args: never) => unknown;
type PathsWith<Members> = keyof { [P in keyof Members as [Members[P]] extends [never] ? never : P]: 0 } & string;
type Values<S> = { [P in keyof S]-?: Exclude<S[P], Callable> };
type Functions<S> = { [P in keyof S]-?: Extract<S[P], Callable> };

/** The paths of a schema's states. */
export type StatePath<S> = PathsWith<Values<S>>;
/** The paths of a schema's methods. */
export type MethodPath<S> = PathsWith<Functions<S>>;
/** The value of the state at path `P` of schema `S`. */
export type ValueOf<S, P> = P extends keyof S ? Exclude<S[P], Callable> : never;

type FunctionAt<S, P> = P extends keyof S ? Extract<S[P], Callable> : never;
/** A function without parameters takes an empty array. */
export type ArgsOf<S, P> =
  FunctionAt<S, P> extends () => unknown ? [] : FunctionAt<S, P> extends (args: infer Args) => unknown ? Args : never;
/** What the method at path `P` of schema `S` resolves to. */
export type ResultOf<S, P> = FunctionAt<S, P> extends (args: never) => infer Result ? Awaited<Result> : never;

/** The `State` at path `P` of schema `S`. */
export type StateOf<S, P extends StatePath<S>> = State<ValueOf<S, P>, P>;
/** The `Method` at path `P` of schema `S`. */
export type MethodOf<S, P extends MethodPath<S>> = Method<ArgsOf<S, P>, ResultOf<S, P>, P>;

type EachState<S, P extends string> = P extends unknown ? State<ValueOf<S, P>, P> : never;
type EachMethod<S, P extends string> = P extends unknown ? Method<ArgsOf<S, P>, ResultOf<S, P>, P> : never;
/** What a peer may add. */
export type ElementOf<S> = string extends keyof S ? Element : EachState<S, StatePath<S>> | EachMethod<S, MethodPath<S>>;

/** Unions over the paths, so that a test of `path` narrows `value`. */
export type EventOf<S, P = keyof S> = P extends string ? FetchEvent<P, ValueOf<S, P>> : never;
/** An entry of a sorted fetch under schema `S`. */
export type EntryOf<S, P = keyof S> = P extends string ? SortedEntry<P, ValueOf<S, P>> : never;
