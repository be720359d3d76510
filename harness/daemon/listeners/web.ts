import { type IncomingMessage, type ServerResponse, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import type { WebSocketServer } from 'ws';
import { opensEventStream, sseHandler } from '../../link/transports/sse-server.js';
import { SUBPROTOCOL, webSocketWire } from '../../link/transports/websocket-wire.js';
import type { Clock } from '../../time/clock.js';
import { type Accept, type Admit, type AdmittedClient, decideAdmission, visitorOn } from './admission.js';
import { watchHeartbeat } from './heartbeat.js';
import type { Routes } from './mount.js';
import { pageOf } from './origins.js';

export interface WebOptions {
  /** Where the routes are, with all that lies below. Without it, only WebSockets that no other listener serves are taken. */
  readonly path: string | undefined;
  readonly isAllowed: (request: IncomingMessage) => boolean;
  readonly admit: Admit | undefined;
  readonly clock: Clock;
  readonly pingInterval: number;
  readonly messageBytes: number;
}

interface Refusal {
  readonly status: number;
  readonly reason: string;
}

/** A client may name one, as a subprotocol or in the URL's query. Of several, the first here is taken. */
const DIALECTS = [SUBPROTOCOL, 'jsonrpc'];

const PLAIN_TEXT = { 'Content-Type': 'text/plain; charset=utf-8', 'X-Content-Type-Options': 'nosniff' };
const NO_CONTENT = 204;

/** The daemon over HTTP: WebSockets and SSE with POST, behind one origin check and one admit hook. */
export class WebRoutes implements Routes {
  readonly #admitted = new WeakMap<IncomingMessage, AdmittedClient>();
  readonly #sse: ReturnType<typeof sseHandler>;
  #upgrader: Promise<WebSocketServer> | undefined;

  constructor(
    private readonly options: WebOptions,
    private readonly accept: Accept,
  ) {
    this.#sse = sseHandler(
      (openWire, request) => accept(openWire, this.#admitted.get(request) ?? {}),
      options.messageBytes,
    );
  }

  request(request: IncomingMessage, response: ServerResponse): boolean {
    const { method, headers } = request;
    const isPreflight = method === 'OPTIONS' && 'access-control-request-method' in headers;
    const isOurs =
      isPreflight || opensEventStream(request) || (method === 'POST' && target(request).query.has('session'));
    if (!isOurs || this.options.path === undefined || this.#below(request) === undefined) return false;
    if (!this.options.isAllowed(request)) {
      refuseRequest(response, originRefusal(request));
      return true;
    }
    if (headers.origin !== undefined) allowPage(response, headers.origin);
    if (isPreflight) {
      response.setHeader('Access-Control-Allow-Headers', headers['access-control-request-headers'] ?? '');
      response.writeHead(NO_CONTENT).end();
      return true;
    }
    // A POST is admitted by the secret of its session.
    if (method === 'POST') return this.#sse(request, response);
    void this.#stream(request, response);
    return true;
  }

  upgrade(request: IncomingMessage, stream: Socket, head: Buffer, isShared: boolean): boolean {
    if (request.headers.upgrade?.toLowerCase() !== 'websocket' || this.#below(request) === undefined) return false;
    if (this.options.path === undefined && isShared && this.#subprotocol(request) === undefined) return false;
    stream.on('error', () => undefined);
    void this.#webSocket(request, stream, head);
    return true;
  }

  async #stream(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const admitted = await this.#admit(request, 'sse');
    if ('status' in admitted) {
      refuseRequest(response, admitted);
      return;
    }
    this.#admitted.set(request, admitted);
    this.#sse(request, response);
  }

  async #webSocket(request: IncomingMessage, stream: Socket, head: Buffer): Promise<void> {
    const { isAllowed, clock, pingInterval, messageBytes } = this.options;
    const admitted = isAllowed(request) ? await this.#admit(request, 'ws') : originRefusal(request);
    if ('status' in admitted) {
      refuseUpgrade(stream, admitted);
      return;
    }
    // Loaded late: a rig starts a daemon for every scenario, and seldom needs it.
    this.#upgrader ??= import('ws').then(
      ({ WebSocketServer }) =>
        new WebSocketServer({
          noServer: true,
          clientTracking: false,
          maxPayload: messageBytes,
          handleProtocols: (_offered, request) => this.#subprotocol(request) ?? false,
        }),
    );
    (await this.#upgrader).handleUpgrade(request, stream, head, (socket) => {
      if (pingInterval > 0) watchHeartbeat(socket, stream, clock, pingInterval);
      this.accept((listener) => webSocketWire(socket, stream, listener), admitted);
    });
  }

  async #admit(request: IncomingMessage, via: 'ws' | 'sse'): Promise<AdmittedClient | Refusal> {
    const dialect = target(request).query.get('dialect') ?? this.#subprotocol(request);
    if (dialect !== undefined && !DIALECTS.includes(dialect)) {
      return { status: 400, reason: `The dialect must be ${DIALECTS.join(' or ')}.` };
    }
    const admitted = await decideAdmission(this.options.admit, visitorOn(request.socket, via, request));
    if (!admitted) return { status: 401, reason: 'This daemon has refused the connection.' };
    return { ...admitted, dialect, path: this.#below(request) };
  }

  #subprotocol({ headers }: IncomingMessage): string | undefined {
    const offered = (headers['sec-websocket-protocol'] ?? '').split(',').map((name) => name.trim());
    return DIALECTS.find((name) => offered.includes(name));
  }

  /** The rest of a request's path, if it is for these routes. */
  #below(request: IncomingMessage): string | undefined {
    const base = (this.options.path ?? '').replace(/\/$/, '');
    const { path } = target(request);
    return `${path}/`.startsWith(`${base}/`) ? path.slice(base.length) : undefined;
  }
}

/** What the daemon's own port says to a request that is for none of its routes. */
export function upgradeRequired(_request: IncomingMessage, response: ServerResponse): void {
  response.setHeader('Upgrade', 'websocket');
  refuseRequest(response, { status: 426, reason: 'This is a Jet daemon. Connect with a WebSocket.' });
}

/** Not through `URL`, which throws on some targets and takes `//a/b` for a host. */
function target({ url = '' }: IncomingMessage): { path: string; query: URLSearchParams } {
  const [path = ''] = url.split('?', 1);
  return { path, query: new URLSearchParams(url.slice(path.length)) };
}

function originRefusal(request: IncomingMessage): Refusal {
  return { status: 403, reason: `This daemon's "origins" do not allow a web page from ${pageOf(request) ?? ''}.` };
}

function allowPage(response: ServerResponse, origin: string): void {
  response.setHeader('Access-Control-Allow-Origin', origin).setHeader('Vary', 'Origin');
  response.setHeader('Access-Control-Allow-Credentials', 'true');
}

function refuseRequest(response: ServerResponse, { status, reason }: Refusal): void {
  response.writeHead(status, PLAIN_TEXT).end(`${reason}\n`);
}

function refuseUpgrade(stream: Socket, { status, reason }: Refusal): void {
  const fields = Object.entries({ ...PLAIN_TEXT, Connection: 'close' }).map(([name, value]) => `${name}: ${value}`);
  const lines = [`HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ''}`, ...fields, '', `${reason}\n`];
  stream.end(lines.join('\r\n'), () => stream.destroy());
}
