import type { Json } from '../../jet/json.js';
import type { Clock } from '../../time/clock.js';
import type { Abortable } from '../abort.js';
import type { ErrorReporter } from '../error-reporter.js';
import type { Attempt } from '../failures.js';
import type { Connection, Outcome } from './connection.js';
import type { RetryPolicy } from './retries.js';

/** A session, as its elements and fetches use it. */
export interface Requester {
  readonly options: {
    readonly clock: Clock;
    readonly errorReporter: ErrorReporter;
    readonly reconnect: RetryPolicy | undefined;
  };
  readonly hasEnded: boolean;
  run(
    attempt: Attempt,
    work: (connection: Connection, settle: (outcome: Outcome) => void) => void,
    patient?: boolean,
  ): Promise<Json>;
  ask(method: string, params: object, attempt: Attempt, options?: Abortable): Promise<Json>;
}
