import type { Json, JsonObject } from '../../jet/json.js';
import type { ErrorObject } from '../../jet/protocol.js';
import type { Cancel, Clock } from '../../time/clock.js';
import { ticketFor, Tickets } from './tickets.js';

/** What one member asks of another's element. */
export type Request =
  | {
      readonly kind: 'set';
      readonly path: string;
      readonly value: Json;
      readonly valueAsResult: boolean;
      /** The caller never reads the bus's copy of a polled state, so it wants the owner's own reply, and at once. */
      readonly bypassesCache?: boolean;
    }
  /** Only for a polled state. */
  | { readonly kind: 'get'; readonly path: string }
  | { readonly kind: 'call'; readonly path: string; readonly args: Json[] | JsonObject };

export type Answer = { readonly result: Json } | { readonly error: ErrorObject };
export type Outcome = Answer | { readonly unanswered: 'timeout' | 'ownerLeft' };

/** One who waits for an answer. `settle` is called once, unless it leaves first, and must not call back into the bus. */
export interface Caller {
  readonly timeoutMs: number;
  settle(outcome: Outcome): void;
}

/** A request whose caller waits. */
interface Pending {
  readonly serial: number;
  readonly ticket: string;
  readonly request: Request;
  readonly caller: Caller;
  readonly cancelTimer: Cancel;
  /** The ledgers of the member that asked, and of the one that is to answer. */
  readonly from: OpenRequests;
  readonly to: OpenRequests;
  /** Where it stands among those that `from` awaits. */
  place: number;
}

/** One member's open requests: those that it has to answer, and those that it waits for. */
export class OpenRequests {
  readonly #owed = new Tickets<Pending>();
  // Not a Set. In V8 one that is emptied and refilled all the time links each of its old tables to the next, which
  // keeps settled requests alive until a full collection, and makes every minor one slow.
  readonly #awaited: Pending[] = [];
  #count = 0;

  constructor(private readonly clock: Clock) {}

  get awaited(): number {
    return this.#awaited.length;
  }

  /** Returns the ticket that the answer must bear. */
  open(request: Request, caller: Caller, from: OpenRequests): string {
    const serial = this.#count++;
    const ticket = ticketFor(serial);
    const cancelTimer = this.clock.after(caller.timeoutMs, () => this.settle(ticket, { unanswered: 'timeout' }));
    const pending = { serial, ticket, request, caller, cancelTimer, from, to: this, place: from.awaited };
    this.#owed.add(pending);
    from.#awaited.push(pending);
    return ticket;
  }

  requestFor(ticket: string): Request | undefined {
    return this.#owed.get(ticket)?.request;
  }

  settle(ticket: string, outcome: Outcome): void {
    const pending = this.#owed.get(ticket);
    if (!pending) return;
    this.#strike(pending);
    pending.caller.settle(outcome);
  }

  /** Forgets what this member waits for, and fails those who wait for it. */
  close(): void {
    for (const pending of [...this.#awaited]) pending.to.#strike(pending);
    const owed = this.#owed.all().sort((a, b) => a.serial - b.serial);
    for (const { ticket } of owed) this.settle(ticket, { unanswered: 'ownerLeft' });
  }

  #strike(pending: Pending): void {
    this.#owed.delete(pending);
    const awaited = pending.from.#awaited;
    const last = awaited.pop() as Pending;
    last.place = pending.place;
    if (last !== pending) awaited[last.place] = last;
    pending.cancelTimer();
  }
}
