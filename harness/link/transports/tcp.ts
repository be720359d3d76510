import { connect } from 'node:net';
import { socketLength } from '../framings/prefixed.js';
import { socketWire } from './socket-wire.js';
import { MAX_INCOMING_BYTES, type OpeningListener, WireTransport } from './wire-transport.js';
import type { Wire } from './wire.js';

/** Options for `new TcpTransport`. */
export interface TcpOptions {
  /** A name or an IP address. */
  host: string;
  /** The daemon's port for Jet over TCP. */
  port: number;
}

/** Messages over TCP, each behind its length. */
export class TcpTransport extends WireTransport {
  readonly #options: TcpOptions;

  constructor({ host, port }: TcpOptions) {
    super(`${host}:${port}`);
    this.#options = { host, port };
  }

  protected open(listener: OpeningListener): Wire {
    const socket = connect(this.#options, () => listener.opened());
    return socketWire(socket, socketLength, MAX_INCOMING_BYTES, listener);
  }
}
