import type { Cancel } from '../../time/clock.js';
import { type Abortable, onAbort } from '../abort.js';
import { CatchUp } from './catch-up.js';
import type { Connection, Outcome } from '../session/connection.js';
import { errorFor } from '../failures.js';
import { type AnyFetcher, ended, type FetchEvent, listeners, rules, type SortedEntry } from './fetcher.js';
import { isObject, type JsonObject } from '../../jet/json.js';
import { checkExpression, LocalQuery, type Notice } from './local-query.js';
import { Mirror } from './mirror.js';
import type { DaemonInfo } from '../../jet/protocol.js';
import type { Requester } from '../session/requester.js';

/** A fetcher from `fetch` to `unfetch`, across reconnections. */
interface Run {
  readonly id: string;
  readonly fetcher: AnyFetcher;
  readonly expression: JsonObject;
  readonly catchUp: CatchUp | undefined;
  readonly report: (notice: Notice) => void;
  readonly stopListening: Cancel;
  /** The daemon has taken it, so it comes back after a reconnection. */
  accepted?: boolean;
}

/** The fetches that a peer runs. */
export class Fetches {
  readonly #runs = new Map<AnyFetcher, Run>();
  /** By fetch id: those that were started on this connection. */
  readonly #queries = new Map<unknown, LocalQuery>();
  /** Only for a daemon in simple fetch mode. */
  #mirror: Mirror | undefined;
  #count = 0;

  constructor(private readonly session: Requester) {}

  runs(fetcher: AnyFetcher): boolean {
    return this.#runs.has(fetcher);
  }

  async fetch(fetcher: AnyFetcher, { signal }: Abortable): Promise<void> {
    const expression = checkExpression(fetcher[rules]);
    const present = this.#presenter(fetcher);
    const catchUp = this.session.options.reconnect && !expression.sort ? new CatchUp(present) : undefined;
    const run: Run = {
      id: `__f__${++this.#count}`,
      fetcher,
      expression,
      catchUp,
      report: (notice) => (catchUp && 'event' in notice ? catchUp.hear(notice) : present(notice)),
      // Unfetching fails only if the fetch has ended anyway.
      stopListening: onAbort(signal, () => void this.unfetch(fetcher).catch(() => undefined)),
    };
    if (!this.session.hasEnded) this.#runs.set(fetcher, run);
    try {
      await this.session.run({ action: 'fetch' }, (connection, settle) => this.#start(run, connection, settle), true);
    } catch (error) {
      run.stopListening();
      this.#end(run, error as Error);
      throw error;
    }
  }

  async unfetch(fetcher: AnyFetcher): Promise<void> {
    const run = this.#runs.get(fetcher);
    if (!run) return;
    const isAtDaemon = this.#queries.has(run.id) && !this.#mirror;
    this.#end(run);
    if (isAtDaemon) await this.session.ask('unfetch', { id: run.id }, { action: 'unfetch' });
  }

  /** False if the message is not a fetch's. */
  serve({ id = null, method, params }: JsonObject): boolean {
    const target = this.#mirror && method === this.#mirror.id ? this.#mirror : this.#queries.get(method);
    if (id !== null || !target || !isObject(params)) return false;
    if (typeof params.path === 'string') target.hear(params as unknown as FetchEvent);
    else if (target instanceof LocalQuery && Array.isArray(params.changes)) target.report(params as unknown as Notice);
    return true;
  }

  suspend(forGood: boolean, error: Error | undefined): void {
    this.#queries.clear();
    this.#mirror = undefined;
    if (forGood) for (const run of this.#runs.values()) this.#end(run, error);
  }

  restore(connection: Connection, { features }: DaemonInfo): void {
    if (features.fetch === 'simple') this.#mirror = new Mirror(connection);
    for (const run of this.#runs.values()) {
      if (!run.accepted) continue;
      run.catchUp?.begin();
      this.#start(run, connection, (outcome) => {
        if (!('error' in outcome) || !this.#isCurrent(run)) return;
        const error = errorFor(outcome, { action: 'restore a fetch' });
        this.#end(run, error);
        this.session.options.errorReporter.report(error);
      });
      // Nothing marks the end of a snapshot, but the answer to the next request follows it.
      if (run.catchUp) {
        connection.request('info', {}, (outcome) => {
          if (!('lost' in outcome) && this.#isCurrent(run)) run.catchUp?.finish();
        });
      }
    }
  }

  #start(run: Run, connection: Connection, settle: (outcome: Outcome) => void): void {
    if (!this.#isCurrent(run)) {
      settle({ result: true });
      return;
    }
    const query = new LocalQuery(run.expression, (notice) => this.#isCurrent(run) && run.report(notice));
    const answered = (outcome: Outcome): void => {
      run.accepted ||= 'result' in outcome;
      settle(outcome);
    };
    // Some daemons send the first events ahead of the response.
    this.#queries.set(run.id, query);
    if (this.#mirror) this.#mirror.attach(query, answered);
    else connection.request('fetch', { ...run.expression, id: run.id }, answered);
  }

  #isCurrent(run: Run): boolean {
    return this.#runs.get(run.fetcher) === run;
  }

  #end(run: Run, error?: Error): void {
    if (!this.#isCurrent(run)) return;
    const query = this.#queries.get(run.id);
    if (query) this.#mirror?.detach(query);
    this.#queries.delete(run.id);
    this.#runs.delete(run.fetcher);
    run.stopListening();
    run.fetcher[ended]?.(error);
  }

  /** Hands notices to the fetcher's listeners, in the form that it asked for. */
  #presenter(fetcher: AnyFetcher): (notice: Notice) => void {
    const { asArray, from } = fetcher[rules].sort ?? {};
    const window: SortedEntry[] = [];
    const tell = (...data: unknown[]): void => {
      for (const listener of fetcher[listeners]) {
        this.session.options.errorReporter.guard(() => Reflect.apply(listener, fetcher, data));
      }
    };
    return (notice) => {
      if ('event' in notice) {
        // A catch-up can make several events of one, and a listener may unfetch between them.
        if (this.runs(fetcher)) tell(notice);
      } else if (asArray) {
        window.length = notice.n;
        for (const entry of notice.changes) window[entry.index - (from || 1)] = entry;
        tell([...window], fetcher);
      } else {
        tell(notice.changes, notice.n);
      }
    };
  }
}
