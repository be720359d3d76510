import type { Json, JsonObject } from '../../jet/json.js';
import type { ErrorObject } from '../../jet/protocol.js';
import type { Cancel, Clock } from '../../time/clock.js';
import { requestIdFor, RequestTable } from './request-ids.js';
import { OVERHEAD, sizeOf, type StorageQuota } from './storage.js';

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

/** Waits for an answer. `settle` is called once, unless the caller leaves first. It must not call back into the bus. */
export interface Caller {
  readonly timeoutMs: number;
  /** The params that the request was read from, if they are kept until it is settled. */
  readonly params?: Json;
  settle(outcome: Outcome): void;
}

/** A request whose caller waits. */
interface Pending {
  readonly serial: number;
  readonly requestId: string;
  readonly request: Request;
  readonly caller: Caller;
  readonly bytes: number;
  readonly cancelTimer: Cancel;
  /** The open requests of the member that asked, and of the one that is to answer. */
  readonly from: OpenRequests;
  readonly to: OpenRequests;
  /** Its index in the list of those that `from` awaits. */
  place: number;
}

/** One member's open requests: those that it has to answer, and those that it waits for. */
export class OpenRequests {
  readonly #incoming = new RequestTable<Pending>();
  // Not a Set. In V8 one that is emptied and refilled all the time links each of its old tables to the next, which
  // keeps settled requests alive until a full collection, and makes every minor one slow.
  readonly #awaited: Pending[] = [];
  #count = 0;

  constructor(
    private readonly clock: Clock,
    private readonly storage: StorageQuota,
  ) {}

  get awaited(): number {
    return this.#awaited.length;
  }

  /** Returns the id that the answer must have. Throws a LimitExceeded if `from` has no room for the request. */
  open(request: Request, caller: Caller, from: OpenRequests): string {
    const bytes = OVERHEAD.request + sizeOf(caller.params ?? request);
    from.storage.reserve(bytes);
    const serial = this.#count++;
    const requestId = requestIdFor(serial);
    const cancelTimer = this.clock.after(caller.timeoutMs, () => this.settle(requestId, { unanswered: 'timeout' }));
    const pending = { serial, requestId, request, caller, bytes, cancelTimer, from, to: this, place: from.awaited };
    this.#incoming.add(pending);
    from.#awaited.push(pending);
    return requestId;
  }

  requestFor(requestId: string): Request | undefined {
    return this.#incoming.get(requestId)?.request;
  }

  settle(requestId: string, outcome: Outcome): void {
    const pending = this.#incoming.get(requestId);
    if (!pending) return;
    this.#remove(pending);
    pending.caller.settle(outcome);
  }

  /** Forgets what this member waits for, and fails those who wait for it. */
  close(): void {
    for (const pending of [...this.#awaited]) pending.to.#remove(pending);
    const incoming = this.#incoming.all().sort((a, b) => a.serial - b.serial);
    for (const { requestId } of incoming) this.settle(requestId, { unanswered: 'ownerLeft' });
  }

  #remove(pending: Pending): void {
    this.#incoming.delete(pending);
    const awaited = pending.from.#awaited;
    const last = awaited.pop() as Pending;
    last.place = pending.place;
    if (last !== pending) awaited[last.place] = last;
    pending.cancelTimer();
    pending.from.storage.release(pending.bytes);
  }
}
