import { toError } from '../../base/errors.js';
import type { Json } from '../../jet/json.js';
import { ErrorCode, type ErrorObject } from '../../jet/protocol.js';
import { Refusal } from '../bus/member.js';
import type { Answer } from '../bus/requests.js';
import type { StorageQuota } from '../bus/storage.js';
import type { Client } from '../dialect.js';
import { errorFor } from '../jet/messages.js';

export type Id = string | number | null;

/** rpc-websockets' codes for refused access, which the standard has no code for. */
export const Forbidden = { method: -32605, event: -32606 } as const;

export function response(id: Id, answer: Answer): string {
  return JSON.stringify({ jsonrpc: '2.0', ...answer, id });
}

export function methodNotFound(name: string): ErrorObject {
  return { code: ErrorCode.methodNotFound, message: 'Method not found', data: name };
}

/** The error for a request that threw. */
export function failureOf(thrown: unknown, name: string): ErrorObject {
  const reason = thrown instanceof Refusal && thrown.reason;
  if (reason === 'notFound') return methodNotFound(name);
  return reason === 'noAccess' ? { code: Forbidden.method, message: 'Method forbidden', data: name } : errorFor(thrown);
}

export function isId(value: Json): value is Id {
  return value === null || typeof value === 'string' || Number.isFinite(value);
}

/** The responses to one batch. They leave together, in the order of their requests. */
export class BatchResponse {
  readonly #responses: string[] = [];
  /** Counts the batch itself, until it has been read to its end. */
  #awaited = 1;
  #size = 0;

  constructor(
    private readonly maxBytes: number,
    private readonly storage: StorageQuota,
    private readonly client: Pick<Client, 'send' | 'closeWithError'>,
  ) {}

  /** Keeps a place, and returns the function that fills it. */
  reserve(): (text: string) => void {
    const place = this.#responses.push('') - 1;
    this.#awaited++;
    return (text) => {
      if (this.#size + text.length > this.maxBytes) {
        return this.client.closeWithError(`the responses to a batch are over the limit of ${this.maxBytes} bytes`);
      }
      try {
        // Many batches may each be waiting for one slow answer.
        this.storage.reserve(text.length);
      } catch (thrown) {
        return this.client.closeWithError(toError(thrown).message);
      }
      this.#size += text.length;
      this.#responses[place] = text;
      this.release();
    };
  }

  release(): void {
    if (--this.#awaited > 0 || this.#responses.length === 0) return;
    this.storage.release(this.#size);
    this.client.send(`[${this.#responses.join(',')}]`);
  }
}
