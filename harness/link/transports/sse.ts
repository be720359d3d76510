import http, { type ClientRequest, type IncomingMessage } from 'node:http';
import https from 'node:https';
import { oneLine } from '../framings/lines.js';
import { eventStreamDecoder } from './event-stream.js';
import { withoutSecrets } from './url.js';
import { MAX_INCOMING_BYTES, type OpeningListener, WireTransport } from './wire-transport.js';
import type { Wire } from './wire.js';

const EVENT_STREAM = 'text/event-stream';

/** Options for `new SseTransport`. */
export interface SseOptions {
  /** The `http:` or `https:` URL of the event stream. */
  url: string;
  /** Sent with every request. */
  headers?: Record<string, string>;
  /** False accepts an `https:` server whose certificate cannot be verified. */
  rejectUnauthorized?: boolean;
}

/** Messages over plain HTTP: server-sent events come down, and POSTs go up. sse-server.ts is the other half. */
export class SseTransport extends WireTransport {
  constructor(private readonly options: SseOptions) {
    super(withoutSecrets(options.url));
  }

  protected open(listener: OpeningListener): Wire {
    return new SseClientWire(this.options, listener);
  }
}

class SseClientWire implements Wire {
  readonly #url: URL;
  readonly #client: typeof http | typeof https;
  readonly #agent: http.Agent;
  #events: IncomingMessage | undefined;
  /** Only one POST is under way at a time, which keeps the order. These wait for the next. */
  #lines: string[] = [];
  #backlog = 0;
  #closing = false;

  constructor(
    private readonly options: SseOptions,
    private readonly listener: OpeningListener,
  ) {
    this.#url = new URL(options.url);
    this.#client = this.#url.protocol === 'https:' ? https : http;
    // With a timeout of its own, an agent heeds the server's, and drops an idle socket before the server does.
    const { rejectUnauthorized = true } = options;
    this.#agent = new this.#client.Agent({ keepAlive: true, timeout: 60_000, rejectUnauthorized });
    this.#request('GET', { Accept: EVENT_STREAM }, (events) => this.#read(events)).end();
  }

  send(text: string): void {
    if (this.#closing) return;
    if (this.#backlog === 0) setImmediate(() => this.#post());
    const line = `${oneLine(text)}\n`;
    this.#lines.push(line);
    this.#backlog += line.length;
  }

  backlog(): number {
    return this.#backlog;
  }

  pause(): void {
    this.#events?.pause();
  }

  resume(): void {
    this.#events?.resume();
  }

  close(): void {
    this.#closing = true;
    this.resume();
    if (this.#backlog === 0) this.destroy();
  }

  destroy(): void {
    this.#closing = true;
    this.#lines = [];
    this.#agent.destroy();
  }

  #request(method: string, own: object, answered: (response: IncomingMessage) => void): ClientRequest {
    const headers = { ...this.options.headers, ...own };
    return this.#client
      .request(this.#url, { method, headers, agent: this.#agent }, answered)
      .on('error', (error) => this.#fail(error));
  }

  #read(events: IncomingMessage): void {
    if (events.statusCode !== 200) return this.#fail(refusal(events));
    if (!events.headers['content-type']?.startsWith(EVENT_STREAM)) return this.#fail(new Error('it sends no events'));
    const { listener } = this;
    const event = (name: string, data: string): void => {
      if (this.#events && name === 'message') listener.message(data);
      if (this.#events || name !== 'session') return;
      this.#events = events;
      this.#url.searchParams.set('session', data);
      listener.opened();
    };
    events.on('data', eventStreamDecoder({ event, broken: (reason) => listener.broken(reason) }, MAX_INCOMING_BYTES));
    events.on('close', () => this.#fail());
  }

  #post(): void {
    if (this.#lines.length === 0) return;
    const body = this.#lines.splice(0).join('');
    this.#request('POST', { 'Content-Type': 'application/x-ndjson' }, (response) => {
      if ((response.statusCode ?? 0) >= 300) return this.#fail(refusal(response));
      response.resume().on('end', () => {
        this.#backlog -= body.length;
        if (this.#backlog > 0) this.#post();
        else if (this.#closing) this.destroy();
        else this.listener.drained?.();
      });
    }).end(body);
  }

  #fail(error?: Error): void {
    this.listener.closed(error);
    this.destroy();
  }
}

function refusal({ statusCode = 0, statusMessage = '' }: IncomingMessage): Error {
  return new Error(`it answered ${statusCode} ${statusMessage}`);
}
