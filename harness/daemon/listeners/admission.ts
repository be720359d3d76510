import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { toError } from '../../base/errors.js';
import type { Groups } from '../bus/access.js';
import type { OpenWire } from '../connection.js';
import type { Admission } from '../dialect.js';
import { GROUP_LISTS, isGroups } from '../users.js';

/** A client that asks for a connection. */
export interface Visitor {
  /** Its address and port, as `address:port`. */
  readonly id: string;
  /** How it connects. `ws` stands for `wss` too. */
  readonly via: 'tcp' | 'shet' | 'ws' | 'sse';
  /** Its IP address. */
  readonly address: string;
  /** The port on its own side. */
  readonly port: number;
  /** For `ws` and `sse`: the request, with its URL, headers and cookies. */
  readonly request?: IncomingMessage;
}

/**
 * Decides whether a visitor may connect. If it throws, the visitor is refused.
 *
 * @example
 * const admit: Admit = ({ request }) => request?.headers.authorization === 'Bearer sesame' && { setGroups: ['staff'] };
 */
export type Admit = (visitor: Visitor) => Verdict | Promise<Verdict>;

/** `true` admits a visitor as anonymous, and groups admit it as a member of those. Anything else refuses it. */
export type Verdict = boolean | Groups | null | undefined;

/** A visitor that has been admitted. */
export interface AdmittedClient extends Admission {
  readonly visitor?: Visitor;
  /** Set by its port, its URL or its subprotocol. Otherwise it is detected from the first message. */
  readonly dialect?: string;
}

export type Accept = (openWire: OpenWire, admitted: AdmittedClient) => void;

export function visitorOn(socket: Socket, via: Visitor['via'], request?: IncomingMessage): Visitor {
  const { remoteAddress: address = '', remotePort: port = 0 } = socket;
  return { id: `${address}:${port}`, via, address, port, request };
}

/** Undefined for a visitor who is refused. A hook that fails lets nobody in. */
export async function decideAdmission(admit: Admit | undefined, visitor: Visitor): Promise<AdmittedClient | undefined> {
  try {
    const verdict: unknown = admit ? await admit(visitor) : true;
    if (verdict === true) return { visitor };
    // Not just any object, or `{ allowed: false }` would let a visitor in.
    if (isGroups(verdict) && Object.keys(verdict).every((key) => GROUP_LISTS.includes(key)))
      return { visitor, groups: verdict };
    if (verdict)
      throw new TypeError('it must return true, false, or { fetchGroups, setGroups, callGroups } with lists');
  } catch (thrown) {
    process.emitWarning(`The daemon refused a connection because its admit hook failed: ${toError(thrown).message}`);
  }
  return undefined;
}
