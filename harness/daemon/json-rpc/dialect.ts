import { unescape } from 'node:querystring';
import { isObject, type Json } from '../../jet/json.js';
import { ErrorCode } from '../../jet/protocol.js';
import type { Bus } from '../bus/bus.js';
import type { Member } from '../bus/member.js';
import type { Answer } from '../bus/requests.js';
import type { Client, DialectSession, Dialect } from '../dialect.js';
import { invalidRequest } from '../jet/messages.js';
import { isArgs } from '../jet/params.js';
import { nestsDeeper, tooDeep } from '../limits.js';
import { builtIns, type Context, type Params, route } from './methods.js';
import { BatchResponse, failureOf, type Id, isId, response } from './responses.js';
import { nonOwningMember, Subscriptions } from './subscriptions.js';

/** One request of a message. Only a notification has no id. */
type ParsedRequest = { id: Id | undefined; method: string; params: Params } | { id: Id; fault: string };

/** Returns the function that sends a response. It is called only if one is due. */
type ReserveResponse = () => (text: string) => void;

/** Plain JSON-RPC 2.0, with the extensions of rpc-websockets. A method's name is a bus path. */
export const jsonRpc: Dialect = (bus, client) => new JsonRpcSession(bus, client);

class JsonRpcSession implements DialectSession, Context {
  readonly member: Member;
  readonly subscriptions: Subscriptions;
  readonly prefix: string;
  readonly #send = (text: string): void => this.client.send(text);

  constructor(
    readonly bus: Bus,
    readonly client: Client,
  ) {
    const namespace = unescape(client.path ?? '').replace(/^\/|\/$/g, '');
    this.prefix = namespace && `${namespace}/`;
    this.member = nonOwningMember(bus, client);
    this.subscriptions = new Subscriptions(bus, client, this.prefix);
  }

  receive(text: string): Promise<void> | undefined {
    let document: Json;
    try {
      document = JSON.parse(text) as Json;
    } catch {
      this.#send(response(null, { error: { code: ErrorCode.parseError, message: 'Parse error' } }));
      return undefined;
    }
    if (!Array.isArray(document)) return this.#handle(document, () => this.#send);

    const { pendingRequests, backlogBytes } = this.bus.limits;
    if (document.length === 0 || document.length > pendingRequests) {
      this.sendError(`a batch must hold from 1 to ${pendingRequests} requests`);
      return undefined;
    }
    return this.#handleFrom(0, document, new BatchResponse(backlogBytes, this.member.storage, this.client));
  }

  sendError(reason: string): void {
    this.#send(response(null, { error: invalidRequest(reason) }));
  }

  end(): void {
    this.subscriptions.end();
    this.member.leave();
  }

  #handleFrom(start: number, batch: Json[], responses: BatchResponse): Promise<void> | undefined {
    for (let at = start; at < batch.length && this.client.isOpen; at++) {
      const login = this.#handle(batch[at] ?? null, () => responses.reserve());
      if (login) return login.then(() => this.#handleFrom(at + 1, batch, responses));
    }
    responses.release();
    return undefined;
  }

  /** Returns a promise if what follows has to wait. */
  #handle(message: Json, reserve: ReserveResponse): Promise<void> | undefined {
    const parsed = this.#read(message);
    const { id } = parsed;
    const reply = id === undefined ? undefined : replyTo(id, reserve());
    if ('fault' in parsed) {
      reply?.({ error: invalidRequest(parsed.fault) });
      return undefined;
    }
    const { method, params } = parsed;
    const succeed = (result: Json): void => reply?.({ result });
    const fail = (thrown: unknown): void => reply?.({ error: failureOf(thrown, method) });
    try {
      const result = builtIns.get(method)?.(this, params);
      if (result instanceof Promise) return result.then(succeed, fail);
      if (result === undefined) route(this, this.prefix + method, params, reply);
      else succeed(result);
    } catch (thrown) {
      fail(thrown);
    }
    return undefined;
  }

  #read(message: Json): ParsedRequest {
    if (!isObject(message)) return { id: null, fault: 'a request must be an object' };
    const { jsonrpc, id, method } = message;
    if (id !== undefined && !isId(id)) return { id: null, fault: '"id" must be a string, a number or null' };
    const invalid = (fault: string): ParsedRequest => ({ id: id ?? null, fault });
    // Many clients write null for none.
    const params = message.params ?? [];
    if (jsonrpc !== '2.0') return invalid('"jsonrpc" must be "2.0"');
    if (typeof method !== 'string') return invalid('"method" must be a string');
    if (!isArgs(params)) return invalid('"params" must be an array or an object');
    if (nestsDeeper(message, this.bus.limits.nesting)) return invalid(tooDeep(this.bus.limits));
    return { id, method, params };
  }
}

function replyTo(id: Id, send: (text: string) => void): (answer: Answer) => void {
  return (answer) => send(response(id, answer));
}
