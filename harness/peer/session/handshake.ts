import type { Connection, Failure } from './connection.js';
import type { Access } from '../elements/element.js';
import { isObject, type Json } from '../../jet/json.js';
import type { DaemonInfo } from '../../jet/protocol.js';

export type Credentials = { user: string; password: string };

export interface HandshakeResult {
  info: DaemonInfo;
  access?: Access;
}

/** Stands in for the answer of a daemon that has no `info`. */
const UNKNOWN_DAEMON: DaemonInfo = {
  name: 'unknown-daemon',
  version: '0.0.0',
  protocolVersion: '1.0.0',
  features: { batches: true, authentication: false, fetch: 'full' },
};

/** A user without groups is answered with `true`. */
export function accessIn(result: Json): Access | undefined {
  return isObject(result) ? result : undefined;
}

/** Asks who the daemon is, and logs in. `done` is not called if the connection is lost first. */
export function shakeHands(
  connection: Connection,
  credentials: Credentials | undefined,
  done: (outcome: HandshakeResult | Failure) => void,
): void {
  connection.request('info', {}, (outcome) => {
    if ('lost' in outcome) return;
    const isKnown = 'result' in outcome && isObject(outcome.result) && isObject(outcome.result.features);
    const info = isKnown ? (outcome.result as DaemonInfo) : UNKNOWN_DAEMON;
    if (!credentials) {
      done({ info });
      return;
    }
    connection.request('authenticate', credentials, (login) => {
      if ('result' in login) done({ info, access: accessIn(login.result) });
      else if ('error' in login) done(login);
    });
  });
}
