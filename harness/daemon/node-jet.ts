import type { IncomingMessage } from 'node:http';
import { UsageError } from '../base/errors.js';
import type { Groups } from './bus/access.js';
import type { Admit } from './listeners/admission.js';
import type { DaemonOptions, ListenOptions } from './options.js';

/** What a node-jet 2 program may give to `new Daemon`. */
export interface NodeJetDaemonOptions {
  /** `features.fetch` is the same as `fetch`. Batches and authentication are always on. */
  features?: { fetch?: 'full' | 'simple'; batches?: boolean; authentication?: boolean };
  /** Never called. node-jet logs only the answers that come too late. */
  log?: unknown;
}

/** What a node-jet program may give to `listen`. */
export interface NodeJetListenOptions {
  /** The same as `tcp`. */
  tcpPort?: number | string;
  /** The same as `ws`. */
  wsPort?: number | string;
  /** The same as `path`. */
  wsPath?: string;
  /** The same as `pingInterval`. */
  wsPingInterval?: number;
  /** Like `admit`, for WebSockets and SSE. It returns groups, null to admit as anonymous, or false to refuse. */
  wsGetAuthentication?: (info: { origin: string | undefined; secure: boolean; req: IncomingMessage }) => unknown;
}

/** Adds `translated` to `options`, and throws if an option is given under both names. */
function merge<Options extends object>(options: Options, translated: Partial<Options>): Options {
  const given = Object.entries(translated).filter(([, value]) => value !== undefined);
  const [twice] = given.find(([name]) => options[name as keyof Options] !== undefined) ?? [];
  if (twice !== undefined) throw new UsageError(`The option "${twice}" is also given under node-jet's name for it`);
  return { ...options, ...Object.fromEntries(given) };
}

export function fromNodeJetDaemon({ features, ...options }: DaemonOptions & NodeJetDaemonOptions): DaemonOptions {
  delete options.log;
  return merge(options, { fetch: features?.fetch });
}

export function fromNodeJetListen(given: ListenOptions & NodeJetListenOptions): ListenOptions {
  const { tcpPort, wsPort, wsPath, wsPingInterval, wsGetAuthentication, ...options } = given;
  return merge(options, {
    tcp: toPort(tcpPort),
    ws: toPort(wsPort),
    path: wsPath,
    pingInterval: wsPingInterval,
    admit: wsGetAuthentication && toAdmit(wsGetAuthentication),
  });
}

/** node-jet programs pass `process.env.PORT` as it is. */
function toPort(port: number | string | undefined): number | undefined {
  return port === undefined || port === '' ? undefined : Number(port);
}

function toAdmit(getAuthentication: NonNullable<NodeJetListenOptions['wsGetAuthentication']>): Admit {
  return async ({ request: req }) => {
    if (!req) return true;
    const auth = await getAuthentication({ origin: req.headers.origin, secure: 'encrypted' in req.socket, req });
    if (typeof auth !== 'object') return false;
    if (auth === null) return true;
    const { fetchGroups, setGroups, callGroups } = auth as Groups;
    return { fetchGroups, setGroups, callGroups };
  };
}
