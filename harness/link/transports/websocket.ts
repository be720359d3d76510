import type { WebSocket } from 'ws';
import { toError } from '../../base/errors.js';
import { lateWire } from './late-wire.js';
import { withoutSecrets } from './url.js';
import { SUBPROTOCOL, webSocketWire } from './websocket-wire.js';
import { MAX_INCOMING_BYTES, type OpeningListener, WireTransport } from './wire-transport.js';
import type { Wire } from './wire.js';

/** Options for `new WebSocketTransport`. */
export interface WebSocketOptions {
  /** A `ws:` or `wss:` URL. */
  url: string;
  /** Sent with the upgrade request. */
  headers?: Record<string, string>;
  /** False accepts a `wss:` server whose certificate cannot be verified. */
  rejectUnauthorized?: boolean;
}

/** Messages over a WebSocket, as text, under the subprotocol `jet`. */
export class WebSocketTransport extends WireTransport {
  readonly #options: WebSocketOptions;

  constructor(options: WebSocketOptions) {
    super(withoutSecrets(options.url));
    this.#options = options;
  }

  protected open(listener: OpeningListener): Wire {
    const { url, headers, rejectUnauthorized = true } = this.#options;
    let socket: WebSocket | undefined;
    let wire: Wire | undefined;
    let abandoned = false;

    // Loaded late, so that a program that uses only TCP does not pay for it.
    import('ws')
      .then(({ WebSocket }) => {
        if (abandoned) return;
        const opening = new WebSocket(url, SUBPROTOCOL, {
          headers,
          rejectUnauthorized,
          maxPayload: MAX_INCOMING_BYTES,
          perMessageDeflate: false,
        });
        opening.on('error', (error) => listener.closed(error));
        opening.on('upgrade', (response) => (wire = webSocketWire(opening, response.socket, listener)));
        opening.on('open', () => listener.opened());
        socket = opening;
      })
      .catch((error: unknown) => listener.closed(toError(error)));

    const destroy = (): void => {
      abandoned = true;
      socket?.terminate();
    };
    return lateWire(() => wire, destroy);
  }
}
