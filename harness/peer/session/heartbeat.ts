import type { Cancel, Clock } from '../../time/clock.js';
import { amounts } from '../amounts.js';
import type { Connection } from './connection.js';

/** How a peer finds out that a silent connection is lost. */
export interface PingOptions {
  /** A ping follows when this long has passed without a message; 10,000 by default. */
  intervalMs?: number;
  /** The link is dead if nothing arrives for this long after a ping; 10,000 by default. */
  timeoutMs?: number;
}

export function pingPolicy(options: true | PingOptions): Required<PingOptions> {
  const policy = amounts({ intervalMs: 10_000, timeoutMs: 10_000 }, options);
  if (Object.values(policy).includes(0)) throw new TypeError('The times of ping must be above 0; false turns it off');
  return policy;
}

/** Fails the connection when the daemon falls silent. The ping is an `info` request, which any transport can carry. */
export function startHeartbeat(connection: Connection, clock: Clock, policy: Required<PingOptions>): Cancel {
  let cancel: Cancel;
  const afterSilence = (ms: number, action: () => void): void => {
    const { heard } = connection;
    cancel = clock.after(ms, () => (connection.heard === heard ? action() : rest()));
  };
  const rest = (): void => afterSilence(policy.intervalMs, ping);
  const ping = (): void => {
    // If this process was held up, the answer may be waiting unread, so input gets one more turn.
    afterSilence(policy.timeoutMs, () => afterSilence(0, die));
    connection.request('info', {}, (outcome) => {
      cancel();
      if (!('lost' in outcome)) rest();
    });
  };
  const die = (): void => connection.fail({ lost: `the daemon did not answer a ping within ${policy.timeoutMs} ms` });
  rest();
  return () => cancel();
}
