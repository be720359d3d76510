import type { Json, JsonObject } from '../../jet/json.js';
import type { ErrorObject } from '../../jet/protocol.js';
import type { Filter } from '../../jet/rules.js';
import type { Access } from '../bus/access.js';
import type { Bus } from '../bus/bus.js';
import type { Element } from '../bus/element.js';
import type { EventName } from '../bus/fetch.js';
import type { Answer, Request } from '../bus/requests.js';

/** All that differs on the wire between node-jet 2 and 3. Texts are JSON. */
export interface Version {
  /** The result of a request that returns nothing. */
  readonly done: string;
  /** Whether a `change` of a path that does not exist succeeds, and does nothing. */
  readonly ignoresStaleChange: boolean;
  features(bus: Bus): JsonObject;
  /** The access that the params of an `add` ask for. */
  access(params: JsonObject): Access;
  filter(expression: JsonObject): Filter;
  /** The params of a fetch's notification. */
  event(event: EventName, element: Element, fetchOnly: boolean): string;
  /** One item in the result of a `get`. */
  entry(element: Element, fetchOnly: boolean): string;
  /** A set or a call as its owner gets it. */
  forward(request: Request, id: string | undefined, element: Element): string;
  /** An owner's answer, as the bus carries it. */
  answer(answer: Answer, request: Request): Answer;
  /** An error, as the peer is told it. */
  error(error: ErrorObject): ErrorObject & { name?: Json };
}
