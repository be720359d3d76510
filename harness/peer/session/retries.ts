import { amounts } from '../amounts.js';

/** How long a peer waits between attempts to connect, and when it gives up. */
export interface ReconnectOptions {
  /** The wait after the first failed attempt; 1,000 by default. */
  retryMs?: number;
  /** What each further failure adds to it; 1,000 by default. */
  backoffMs?: number;
  /** The longest wait; 30,000 by default. */
  maxRetryMs?: number;
  /** Gives up after this many retries in a row. By default it never does. */
  maxRetries?: number;
}

export type RetryPolicy = Required<ReconnectOptions>;

export function retryPolicy(options: true | ReconnectOptions): RetryPolicy {
  return amounts({ retryMs: 1000, backoffMs: 1000, maxRetryMs: 30_000, maxRetries: Infinity }, options);
}

/** The wait after this many failures in a row. */
export function retryDelay({ retryMs, backoffMs, maxRetryMs }: RetryPolicy, failures: number): number {
  return Math.min(failures > 1 ? retryMs + backoffMs * (failures - 1) : retryMs, maxRetryMs);
}

/** Says when to connect again. */
export class Retries {
  #failures = 0;
  #lastLoss = -Infinity;

  constructor(private readonly policy: RetryPolicy) {}

  /** A link that worked is tried at once, unless it keeps breaking, which would make a busy loop. */
  afterLoss(now: number): number {
    const delay = retryDelay(this.policy, 1);
    const keepsBreaking = now - this.#lastLoss < 2 * delay;
    this.#failures = 0;
    this.#lastLoss = now;
    return keepsBreaking ? delay : 0;
  }

  /** Undefined when it is time to give up. */
  afterFailure(): number | undefined {
    return ++this.#failures > this.policy.maxRetries ? undefined : retryDelay(this.policy, this.#failures);
  }
}
