import { connect } from 'node:net';
import { socketLines } from '../../framings/socket-lines.js';
import { socketWire } from '../../transports/socket-wire.js';
import type { TcpOptions } from '../../transports/tcp.js';
import { MAX_INCOMING_BYTES, type OpeningListener, WireTransport } from '../../transports/wire-transport.js';
import type { Wire } from '../../transports/wire.js';

/** Messages over TCP, one a line. */
export class ShetTcpTransport extends WireTransport {
  constructor(private readonly options: TcpOptions) {
    super(`${options.host}:${options.port}`);
  }

  protected open(listener: OpeningListener): Wire {
    const socket = connect(this.options, () => listener.opened());
    return socketWire(socket, socketLines, MAX_INCOMING_BYTES, listener);
  }
}
