import type { Transport } from '../link/transport.js';
import type { Clock } from '../time/clock.js';
import type { PingOptions } from './session/heartbeat.js';
import type { Json } from '../jet/json.js';
import type { ReconnectOptions } from './session/retries.js';

/** Where the daemon is: at a WebSocket `url`, or else at a TCP `ip` and `port`. */
export interface Address {
  /** Such as `ws://127.0.0.1:11123`. */
  url?: string;
  /** Sent with the WebSocket's upgrade request. */
  headers?: Record<string, string>;
  /** False accepts a `wss:` daemon whose certificate cannot be verified. */
  rejectUnauthorized?: boolean;
  /** `127.0.0.1` by default. */
  ip?: string;
  /** 11122 by default. */
  port?: number | string;
}

/** Options for `new Peer`. */
export interface PeerConfig extends Address {
  /** Used in place of an address. */
  transport?: Transport;
  /** The name with which it logs in. */
  user?: string;
  /** The user's password. */
  password?: string;
  /** The time to connect and log in; 10,000 by default, and 0 for no limit. */
  connectTimeoutMs?: number;
  /** Off by default. */
  reconnect?: boolean | ReconnectOptions;
  /** On by default, unless `transport` is given. */
  ping?: boolean | PingOptions;
  /** Closes the peer. */
  signal?: AbortSignal;
  /** The clock for its timeouts and retries. By default it is the wall's. */
  clock?: Clock;
  /** Each time that it has joined the bus. */
  onOpen?: () => void;
  /** Each time that it has left the bus, with an error unless `close()` asked for it. */
  onClose?: (error?: Error) => void;
  /** Gets the errors that have no caller: of the link, of a listener, of a handler whose answer nobody awaits. */
  onError?: (error: Error) => void;
  /** Gets everything that it sends, as text and parsed. */
  onSend?: (text: string, messages: object[]) => void;
  /** Gets everything that it receives, as text and parsed. */
  onReceive?: (text: string, document: Json) => void;
}
