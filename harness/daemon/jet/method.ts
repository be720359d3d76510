import type { Json } from '../../jet/json.js';
import type { Bus } from '../bus/bus.js';
import type { Member } from '../bus/member.js';
import type { Answer } from '../bus/requests.js';
import type { Client } from '../dialect.js';
import type { Version } from './version.js';

/** What a method works on. */
export interface Context {
  readonly bus: Bus;
  readonly member: Member;
  readonly client: Client;
  readonly version: Version;
}

/** The way to answer a request. A notification has none. */
export interface Reply {
  answer(answer: Answer): void;
  /** A result that is JSON already. */
  result(json: string): void;
}

/** Answers through `reply`, now or later, or throws. While a promise that it returns is open, the peer's input waits. */
export type Method = (context: Context, params: Json | undefined, reply: Reply | undefined) => unknown;
