import { availableParallelism } from 'node:os';
import { UsageError } from '../../base/errors.js';
import { socketLength } from '../../link/framings/prefixed.js';
import { socketLines } from '../../link/framings/shet-lines.js';
import { DEFAULT_HOST, DEFAULT_PORTS } from '../../jet/protocol.js';
import { wallClock } from '../../time/clock.js';
import type { Bus } from '../bus/bus.js';
import { demand, type Listening, type ListenOptions, refuseOthers } from '../options.js';
import type { Accept } from './admission.js';
import { livePage } from './live-page.js';
import { mount } from './mount.js';
import { originCheck } from './origins.js';
import { bind, type Port } from './port.js';
import { tcpServer } from './tcp.js';
import { Vigil } from './vigil.js';
import { webServer } from './web-server.js';
import { upgradeRequired, WebRoutes } from './web.js';

const PING_MS = 5000;
const NAMES = { tcp: 'TCP', ws: 'WebSocket', shet: 'SHET' } as const;

/** What one `listen` has opened. */
export interface Listeners {
  readonly listening: Listening;
  close(): Promise<void>;
}

/** Opens all that is asked for, or nothing. Every port is asked for at once, for callers that do not wait. */
export async function listen(options: ListenOptions, { clock, limits }: Bus, accept: Accept): Promise<Listeners> {
  const { host = DEFAULT_HOST, tcp, ws, shet, server, tls, path, ...rules } = options;
  const { origins = [], admit, pingInterval = PING_MS, ui = false, ...others } = rules;
  const wanted = [tcp, ws, shet, server].every((way) => way === undefined) ? DEFAULT_PORTS : { tcp, ws, shet };
  refuseOthers(others, 'listen()');
  demand(path === undefined || /^\/[^?#\s]*$/.test(path), 'path', 'a URL path such as "/bus"');
  demand(admit === undefined || typeof admit === 'function', 'admit', 'a function');
  demand(Number.isFinite(pingInterval) && pingInterval >= 0, 'pingInterval', 'milliseconds, or 0 for no pings');
  demand(server === undefined || 'maxHeadersCount' in Object(server), 'server', 'an HTTP or HTTPS server');
  if (tls && wanted.ws === undefined) throw new UsageError('TLS is for the WebSocket port, and none is to be opened');
  demand(typeof ui === 'boolean', 'ui', 'true or false');
  if (ui && wanted.ws === undefined)
    throw new UsageError('The live page is served from the WebSocket port, and none is to be opened');

  const { messageBytes } = limits;
  const web = { isAllowed: originCheck(origins), admit, clock, pingInterval, messageBytes };
  // On a rig's time the processor is better left to the boards, and on a single one to the clients.
  const vigil = clock === wallClock && availableParallelism() > 1 ? new Vigil(clock) : undefined;
  const servers = {
    tcp: tcpServer({ via: 'tcp', framing: socketLength, messageBytes, admit, vigil }, accept),
    ws: webServer(tls, ui ? livePage(path ?? '/', upgradeRequired) : upgradeRequired),
    shet: tcpServer({ via: 'shet', framing: socketLines, messageBytes, admit, vigil }, accept),
  };
  mount(servers.ws, new WebRoutes({ ...web, path: path ?? '/' }, accept));
  const unmount = server && mount(server, new WebRoutes({ ...web, path }, accept));

  const ports = new Map<keyof typeof NAMES, Port>();
  const outcomes = await Promise.allSettled(
    (['tcp', 'ws', 'shet'] as const).map(async (kind) => {
      if (wanted[kind] !== undefined) ports.set(kind, await bind(servers[kind], NAMES[kind], host, wanted[kind]));
    }),
  );
  async function close(): Promise<void> {
    unmount?.();
    await Promise.all([...ports.values()].map((port) => port.close()));
  }
  const failure = outcomes.find((outcome) => outcome.status === 'rejected');
  if (failure) {
    await close();
    throw failure.reason;
  }

  const listening: Listening = { host };
  for (const [kind, { address }] of ports) Object.assign(listening, { host: address.address, [kind]: address.port });
  return { listening, close };
}
