export type { Transport, TransportEvents, TransportState } from '../link/transport.js';
export type { Clock } from '../time/clock.js';
export type { Gathered } from './call-all.js';
export type { Callbacks } from './callbacks.js';
export type { MethodDescription, StateDescription } from './descriptions.js';
export type { Collection, CollectionOptions } from './collection/collection.js';
export type { CollectionItem } from './collection/item.js';
export type { PeerConfig } from './config.js';
export type { CallOptions, SetOptions } from './core-peer.js';
export type { Access } from './elements/element.js';
export * from './errors.js';
export { type DataListener, Fetcher, type FetchEvent, type FetchMode, type SortedEntry } from './fetch/fetcher.js';
export type { PingOptions } from './session/heartbeat.js';
export type { Json, JsonObject } from '../jet/json.js';
export { type CallHandler, type CallReply, Method } from './elements/method.js';
export { Peer } from './peer.js';
export type { DaemonInfo } from '../jet/protocol.js';
export type { ReconnectOptions } from './session/retries.js';
export type { FetchExpression, PathRules, SortRules, ValueRules } from '../jet/rules.js';
export type { AnySchema, ArgsOf, EntryOf, EventOf, MethodOf, MethodPath, ResultOf } from './schema.js';
export type { StateOf, StatePath, ValueOf } from './schema.js';
export {
  ShetClient,
  type ShetConfig,
  type ShetProperty,
  type ShetTree,
  type ShetType,
  type ShetWatchOptions,
} from './shet/client.js';
export { ShetError } from './shet/errors.js';
export { type SetHandler, type SetReply, State } from './elements/state.js';
