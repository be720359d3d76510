import { Emitter } from '../../base/emitter.js';
import { toError } from '../../base/errors.js';
import type { Transport, TransportEvents, TransportState } from '../transport.js';
import type { Wire, WireListener } from './wire.js';

/** The longest message a transport accepts. It is far above a daemon's limit, since one `get` returns many values. */
export const MAX_INCOMING_BYTES = 64 * 1024 * 1024;

/** What `open` tells about the wire that it makes. */
export interface OpeningListener extends WireListener {
  /** Messages can be sent from now on. */
  opened(): void;
}

/** The states and the event order of the transport contract. A subclass only says how to open a wire. */
export abstract class WireTransport extends Emitter<TransportEvents> implements Transport {
  #state: TransportState = 'disconnected';
  #wire: Wire | undefined;
  /** Counts the connections that have ended, so that late news of one is ignored. */
  #ended = 0;
  /** What is yet to be emitted. A string is a message. */
  #events: (string | (() => void))[] = [];
  #emitted = 0;
  #emitting = false;
  #paused = false;
  readonly #drainWaits: (() => void)[] = [];

  /** `address` names the other party in errors. */
  constructor(private readonly address: string) {
    super();
  }

  protected abstract open(listener: OpeningListener): Wire;

  /** Which of the other methods may be called now. */
  state(): TransportState {
    return this.#state;
  }

  connect(): void {
    this.#require(this.#state === 'disconnected', 'connect');
    this.#state = 'connecting';
    this.resume();
    this.#post('connecting');
    const listener = this.#listener();
    try {
      this.#wire = this.open(listener);
    } catch (error) {
      listener.closed(toError(error));
    }
  }

  send(text: string): void {
    this.#require(this.#state === 'connected', 'send');
    this.#wire?.send(text);
  }

  disconnect(): void {
    this.#require(this.#state !== 'disconnected', 'disconnect');
    if (this.#state === 'connected') this.#end()?.close();
    else this.#end()?.destroy();
    // Messages that a pause has held back are no longer wanted.
    if (this.#paused)
      this.#events = this.#events.filter((event, at) => at < this.#emitted || typeof event !== 'string');
    this.#post('disconnect');
  }

  backlog(): number {
    return this.#wire?.backlog() ?? 0;
  }

  drained(): Promise<void> {
    return this.backlog() === 0 ? Promise.resolve() : new Promise((resolve) => this.#drainWaits.push(resolve));
  }

  pause(): void {
    if (this.#state !== 'connected') return;
    this.#paused = true;
    this.#wire?.pause();
  }

  /** Delivers messages again after `pause`. */
  resume(): void {
    if (!this.#paused) return;
    this.#paused = false;
    this.#wire?.resume();
    this.#emitSoon();
  }

  #require(allowed: boolean, action: string): void {
    if (!allowed) throw new Error(`Cannot ${action}: the transport to ${this.address} is ${this.#state}`);
  }

  #listener(): OpeningListener {
    const ended = this.#ended;
    const isCurrent = (): boolean => ended === this.#ended;
    const fail = (reason: string, cause?: Error): void => {
      if (!isCurrent()) return;
      const what = this.#state === 'connected' ? 'lost the connection' : 'cannot connect';
      this.#end()?.destroy();
      this.#post('disconnect', new Error(`${what} to ${this.address}: ${reason}`, { cause }));
    };
    return {
      opened: () => {
        if (!isCurrent()) return;
        this.#state = 'connected';
        this.#post('connect');
      },
      message: (text) => {
        if (!isCurrent()) return;
        this.#events.push(text);
        this.#emitSoon();
      },
      drained: () => {
        if (isCurrent()) this.#endDrainWaits();
      },
      broken: (reason) => fail(`it sent bad data (${reason})`),
      closed: (error) => fail(error ? describe(error) : 'the other side closed it', error),
    };
  }

  #end(): Wire | undefined {
    const wire = this.#wire;
    this.#wire = undefined;
    this.#state = 'disconnected';
    this.#ended++;
    this.#endDrainWaits();
    return wire;
  }

  #endDrainWaits(): void {
    while (this.#drainWaits.length > 0) this.#drainWaits.shift()?.();
  }

  #post<Name extends keyof TransportEvents>(name: Name, ...args: TransportEvents[Name]): void {
    this.#events.push(() => this.emit(name, ...args));
    this.#emitSoon();
  }

  #next(): string | (() => void) | undefined {
    const event = this.#events[this.#emitted];
    return this.#paused && typeof event === 'string' ? undefined : event;
  }

  #emitSoon(): void {
    if (this.#emitting || this.#next() === undefined) return;
    this.#emitting = true;
    queueMicrotask(this.#emitAll);
  }

  readonly #emitAll = (): void => {
    try {
      for (let event; (event = this.#next()) !== undefined;) {
        this.#emitted++;
        if (typeof event === 'string') this.emit('message', event);
        else event();
      }
    } finally {
      // A listener that throws must not cost the events behind it.
      this.#events = this.#events.slice(this.#emitted);
      this.#emitted = 0;
      this.#emitting = false;
      this.#emitSoon();
    }
  };
}

/** A name with several addresses fails with an AggregateError, which has no message of its own. */
function describe(error: Error): string {
  return error instanceof AggregateError ? error.errors.map((each) => toError(each).message).join(', ') : error.message;
}
