import type { Server } from 'node:http';
import type { TlsOptions } from 'node:tls';
import { UsageError } from '../base/errors.js';
import type { Clock } from '../time/clock.js';
import { defaultLimits, type Limits } from './limits.js';
import type { Admit } from './listeners/admission.js';
import type { Users } from './users.js';

/** The options of `new Daemon`. */
export interface DaemonOptions {
  /** The name that `info` reports; `boardrig` by default. */
  name?: string;
  /** In `simple` mode a Jet peer is sent everything that it may see, and filters by itself. */
  fetch?: 'full' | 'simple';
  /** Treats every Jet peer as node-jet 2 or 3. By default the version is detected from a peer's first message. */
  jetVersion?: 2 | 3;
  /** Who may log in, by name. Logging in is optional for clients. */
  users?: Users;
  /** Replaces some of `defaultLimits`. */
  limits?: Partial<Limits>;
  /** The clock for every timeout and delay; the wall clock by default. */
  clock?: Clock;
}

/** The options of `listen`. Port 0 picks a free port. With neither a port nor a server, 11122, 11123 and 11235 are opened. */
export interface ListenOptions {
  /** The address to bind; loopback by default. */
  host?: string;
  /** The port for Jet and JSON-RPC over TCP. */
  tcp?: number;
  /** The port for Jet and JSON-RPC over WebSocket, and over SSE with POST. */
  ws?: number;
  /** The port for SHET. */
  shet?: number;
  /** Makes the `ws` port speak `wss`. It needs at least `cert` and `key`. */
  tls?: TlsOptions;
  /** An HTTP or HTTPS server to attach to. Starting and closing it is left to its owner. */
  server?: Server;
  /** The URL path of the WebSocket and SSE routes, with all that lies below it. */
  path?: string;
  /** The web pages that are served besides those from loopback, such as `https://panel.example`. `*` is all. */
  origins?: readonly string[];
  /** Decides whether to accept each connection, and with which groups. By default all are accepted as anonymous. */
  admit?: Admit;
  /** Milliseconds between the pings on a WebSocket: 5000 by default, and 0 for none. */
  pingInterval?: number;
  /** Serves the live page from the `ws` port. */
  ui?: boolean;
}

/** The address and the ports that `listen` has bound. A port that was not asked for is absent. */
export interface Listening {
  /** The bound address. */
  host: string;
  /** The TCP port for Jet and JSON-RPC. */
  tcp?: number;
  /** The WebSocket and SSE port. */
  ws?: number;
  /** The SHET port. */
  shet?: number;
}

/** Unknown options are errors, because a misspelt one may have been meant to restrict access. */
export function refuseUnknownOptions(others: object, caller: string): void {
  const [name] = Object.entries(others).find(([, value]) => value !== undefined) ?? [];
  if (name !== undefined) throw new UsageError(`${caller} does not take the option "${name}"`);
}

export function checkOption(condition: boolean, option: string, wanted: string): void {
  if (!condition) throw new UsageError(`The option "${option}" must be ${wanted}`);
}

/** Higher limits would exceed Node's own, on the length of a string and the depth of the stack. */
export const MAXIMUM_LIMITS: Partial<Limits> = { messageBytes: 256 * 1024 * 1024, nesting: 1000 };

export function limitsFrom(given: Partial<Limits>): Required<Limits> {
  const limits = { ...defaultLimits };
  // A limit that is raised must not be undercut by the default of a wider one.
  const fit = (wider: keyof Limits, narrower: number | undefined): void => {
    if (!Number.isSafeInteger(narrower)) return;
    limits[wider] = Math.min(Math.max(limits[wider], 2 * Number(narrower)), Number.MAX_SAFE_INTEGER);
  };
  fit('storedBytes', given.messageBytes);
  fit('totalStoredBytes', given.storedBytes ?? limits.storedBytes);
  fit('totalBacklogBytes', given.backlogBytes);
  for (const name of Object.keys(limits) as (keyof Limits)[]) {
    const [limit, most] = [given[name] ?? limits[name], MAXIMUM_LIMITS[name] ?? Number.MAX_SAFE_INTEGER];
    checkOption(
      Number.isInteger(limit) && limit > 0 && limit <= most,
      `limits.${name}`,
      `a whole number from 1 to ${most}`,
    );
    limits[name] = limit;
  }
  refuseUnknownOptions(
    Object.fromEntries(Object.entries(given).filter(([name]) => !Object.hasOwn(limits, name))),
    '"limits"',
  );
  return limits;
}
