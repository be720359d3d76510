/** A transport starts disconnected, and may connect again after each disconnection. */
export type TransportState = 'disconnected' | 'connecting' | 'connected';

/** In order: `connecting`, perhaps `connect` and any number of `message`s, then `disconnect`. */
export interface TransportEvents {
  /** An attempt to connect has begun. */
  connecting: [];
  /** Messages can be sent from now on. */
  connect: [];
  /** One whole message has arrived. */
  message: [text: string];
  /** Without an error when `disconnect()` asked for it. */
  disconnect: [error?: Error];
}

/**
 * Carries whole messages, in order, to one other party. It neither retries nor times out: that is its user's business.
 * No event is emitted from inside a call to one of its methods. The optional ones are back-pressure: all or none.
 */
export interface Transport {
  /** Which of the other methods may be called now. */
  state(): TransportState;
  /** Only while disconnected. */
  connect(): void;
  /** Only while connected. */
  send(text: string): void;
  /** Only while connecting or connected. */
  disconnect(): void;
  /** About how many bytes have been sent and have yet to leave. */
  backlog?(): number;
  /** Resolves when the backlog is gone, or the connection is. */
  drained?(): Promise<void>;
  /** Holds back `message` events, and so in time the other side's sending, until `resume()` or the next connection. */
  pause?(): void;
  /** Delivers messages again after `pause`. */
  resume?(): void;
  /** Adds a listener. */
  on<Name extends keyof TransportEvents>(name: Name, listener: (...args: TransportEvents[Name]) => void): unknown;
  /** Removes a listener. */
  off<Name extends keyof TransportEvents>(name: Name, listener: (...args: TransportEvents[Name]) => void): unknown;
}
