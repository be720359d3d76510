import { EventEmitter } from 'node:events';
import { UsageError } from '../base/errors.js';
import type { Transport } from '../link/transport.js';
import { wallClock } from '../time/clock.js';
import { Bus } from './bus/bus.js';
import { Connection, type OpenWire } from './connection.js';
import type { Dialect } from './dialect.js';
import { jet } from './jet/dialect.js';
import { jetOrJsonRpc } from './json-rpc/detect.js';
import { jsonRpc } from './json-rpc/dialect.js';
import { overLimit } from './limits.js';
import type { AdmittedClient, Visitor } from './listeners/admission.js';
import { InProcessTransport } from './listeners/in-process.js';
import { listen, type Listeners } from './listeners/listen.js';
import {
  fromNodeJetDaemon,
  fromNodeJetListen,
  type NodeJetDaemonOptions,
  type NodeJetListenOptions,
} from './node-jet.js';
import {
  type DaemonOptions,
  checkOption,
  limitsFrom,
  type Listening,
  type ListenOptions,
  refuseUnknownOptions,
} from './options.js';
import { shetDialect } from './shet/dialect.js';
import { authenticator } from './users.js';

/** The events for connections that come through `listen`. Both events of one connection have the same visitor. */
export interface DaemonEvents {
  /** A client has been admitted. */
  connection: [visitor: Visitor];
  /** Its connection has ended. `reason` is given if the daemon ended it, as for exceeding a limit. */
  disconnect: [visitor: Visitor, reason?: string];
}

/**
 * A message bus that serves Jet, JSON-RPC and SHET clients.
 *
 * @example
 * const daemon = new Daemon({ name: 'greenhouse' });
 * const { tcp } = await daemon.listen({ tcp: 0 });
 * const peer = new Peer({ port: tcp });
 */
export class Daemon extends EventEmitter<DaemonEvents> {
  readonly #bus: Bus;
  readonly #dialects = new Map<unknown, Dialect>(Object.entries({ jet, jsonrpc: jsonRpc, shet: shetDialect() }));
  readonly #connections = new Set<Connection>();
  readonly #listeners: Promise<Listeners | undefined>[] = [];
  /** Those that count towards `limits.connections`. */
  readonly #visitors = new Set<Visitor>();
  #closing: Promise<unknown> | undefined;

  /** Makes an empty bus with no open port. An unknown or invalid option throws. */
  constructor(options: DaemonOptions & NodeJetDaemonOptions = {}) {
    super();
    const { name, fetch, jetVersion, users, limits = {}, clock = wallClock, ...others } = fromNodeJetDaemon(options);
    refuseUnknownOptions(others, 'new Daemon()');
    checkOption(name === undefined || typeof name === 'string', 'name', 'a string');
    checkOption([undefined, 'full', 'simple'].includes(fetch), 'fetch', '"full" or "simple"');
    checkOption([undefined, 2, 3].includes(jetVersion), 'jetVersion', '2 or 3');
    const authenticate = users && authenticator(users);
    this.#bus = new Bus({ name, fetch, jetVersion, authenticate, limits: limitsFrom(limits), clock });
  }

  /** Opens all of the ports, or none if one fails, and resolves to what was bound. It may be called again for more ports. */
  async listen(options: ListenOptions & NodeJetListenOptions = {}): Promise<Listening> {
    this.#checkOpen();
    const opening = listen(fromNodeJetListen(options), this.#bus, (openWire, admitted) =>
      this.#accept(openWire, admitted),
    );
    this.#listeners.push(opening.catch(() => undefined));
    const { listening } = await opening;
    this.#checkOpen();
    return listening;
  }

  /** Returns a transport to this daemon that needs no port. Like any other transport, it starts out disconnected. */
  connect(dialect: 'jet' | 'jsonrpc' | 'shet' = 'jet'): Transport {
    if (!this.#dialects.has(dialect)) throw new UsageError(`The daemon does not speak "${dialect}"`);
    return new InProcessTransport(this.#bus.limits.messageBytes, (openWire) => {
      if (this.#closing) throw new Error('it is closed');
      this.#accept(openWire, { dialect });
    });
  }

  /** Ends every connection, frees the ports and detaches from your servers. The daemon cannot be used afterwards. */
  async close(): Promise<void> {
    this.#closing ??= Promise.all(this.#listeners.map(async (listeners) => (await listeners)?.close()));
    // Traffic stops first, so that no client is told that the others' elements were removed.
    for (const connection of this.#connections) connection.stopTraffic();
    for (const connection of this.#connections) connection.destroy();
    await this.#closing;
  }

  #checkOpen(): void {
    if (this.#closing) throw new Error('Cannot listen: the daemon is closed');
  }

  #accept(openWire: OpenWire, admitted: AdmittedClient): void {
    const { visitor } = admitted;
    const onGone = (reason: string | undefined): void => {
      this.#connections.delete(connection);
      if (!visitor || !this.#visitors.delete(visitor)) return;
      this.#later(() => (reason ? this.emit('disconnect', visitor, reason) : this.emit('disconnect', visitor)));
    };
    const dialect = this.#dialects.get(admitted.dialect) ?? jetOrJsonRpc;
    const admission = { ...admitted, address: visitor?.address };
    const connection: Connection = new Connection(this.#bus, dialect, openWire, onGone, admission);
    // The daemon may have closed while this client was being admitted.
    if (this.#closing) return connection.destroy();
    this.#connections.add(connection);
    if (!visitor) return;
    const { limits } = this.#bus;
    if (this.#visitors.size >= limits.connections) return connection.closeWithError(overLimit('connections', limits));
    this.#visitors.add(visitor);
    this.#later(() => this.emit('connection', visitor));
  }

  /** Events are emitted later, so that a listener can neither throw into the daemon nor interrupt one of its actions. */
  #later(emit: () => void): void {
    queueMicrotask(emit);
  }
}
