import { UsageError } from '../../base/errors.js';
import { socketLength } from '../../link/framings/prefixed.js';
import { socketLines } from '../../link/framings/socket-lines.js';
import { DEFAULT_HOST, DEFAULT_PORTS } from '../../jet/protocol.js';
import type { Bus } from '../bus/bus.js';
import { checkOption, type Listening, type ListenOptions, refuseUnknownOptions } from '../options.js';
import type { Accept } from './admission.js';
import { livePage } from './live-page.js';
import { mount } from './mount.js';
import { originCheck } from './origins.js';
import { bind, type Port } from './port.js';
import { tcpServer } from './tcp.js';
import { webServer } from './web-server.js';
import { upgradeRequired, WebRoutes } from './web.js';

const PING_MS = 5000;
const NAMES = { tcp: 'TCP', ws: 'WebSocket', shet: 'SHET' } as const;

/** What one `listen` has opened. */
export interface Listeners {
  readonly listening: Listening;
  close(): Promise<void>;
}

/** Opens all that is asked for, or nothing. All ports are bound at once, since node-jet programs do not await this. */
export async function listen(options: ListenOptions, { clock, limits }: Bus, accept: Accept): Promise<Listeners> {
  const { host = DEFAULT_HOST, tcp, ws, shet, server, tls, path, ...rules } = options;
  const { origins = [], admit, pingInterval = PING_MS, ui = false, ...others } = rules;
  const wanted = [tcp, ws, shet, server].every((way) => way === undefined) ? DEFAULT_PORTS : { tcp, ws, shet };
  refuseUnknownOptions(others, 'listen()');
  checkOption(path === undefined || /^\/[^?#\s]*$/.test(path), 'path', 'a URL path such as "/bus"');
  checkOption(admit === undefined || typeof admit === 'function', 'admit', 'a function');
  checkOption(Number.isFinite(pingInterval) && pingInterval >= 0, 'pingInterval', 'milliseconds, or 0 for no pings');
  checkOption(server === undefined || 'maxHeadersCount' in Object(server), 'server', 'an HTTP or HTTPS server');
  if (tls && wanted.ws === undefined)
    throw new UsageError('TLS is for the WebSocket port, but no WebSocket port was asked for');
  checkOption(typeof ui === 'boolean', 'ui', 'true or false');
  if (ui && wanted.ws === undefined)
    throw new UsageError('The live page is served from the WebSocket port, but no WebSocket port was asked for');

  const { messageBytes } = limits;
  const web = { isAllowed: originCheck(origins), admit, clock, pingInterval, messageBytes };
  const servers = {
    tcp: tcpServer({ via: 'tcp', framing: socketLength, messageBytes, admit }, accept),
    ws: webServer(tls, ui ? livePage(path ?? '/', upgradeRequired) : upgradeRequired),
    shet: tcpServer({ via: 'shet', framing: socketLines, messageBytes, admit }, accept),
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
