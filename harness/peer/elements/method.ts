import { checkHandler, Element, type Responder, runHandler, serve } from './element.js';
import { checkJson, type Json, type JsonObject } from '../../jet/json.js';

/** What a handler passes to `reply`. */
export interface CallReply<Result = unknown> {
  /** The caller's result. */
  result?: Result;
  /** Makes the call fail. */
  error?: unknown;
}

/** Returns, or resolves to, the result. One that takes `reply` answers through that instead. */
export type CallHandler<Args = Json[] | JsonObject, Result = unknown> = (
  this: Method<Args, Result>,
  args: Args,
  reply: (reply?: CallReply<Result>) => void,
  // eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- one that takes `reply` returns nothing
) => Result | void | PromiseLike<Result | void>;

/** A function on the bus. */
export class Method<
  in out Args = Json[] | JsonObject,
  in out Result = unknown,
  Path extends string = string,
> extends Element<Path> {
  #handler: CallHandler<Args, Result> | undefined;

  /** Sets the handler, which answers by returning and refuses by throwing `InvalidArgument`. */
  on(event: 'call', handler: CallHandler<Args, Result>): this {
    checkHandler(event, 'call', handler);
    this.#handler = handler;
    return this;
  }

  [serve](args: Json[] | JsonObject, responder: Responder): void {
    if (!this.#handler) {
      responder.fail(new Error(`The method "${this.path()}" has no "call" handler`));
      return;
    }
    const succeed = (result: unknown = {}): void => {
      checkJson(result, `The result of "${this.path()}"`);
      responder.succeed(result);
    };
    runHandler<Args, CallReply<Result>>(this.#handler.bind(this), args as Args, {
      returned: succeed,
      replied: (reply) => succeed(reply?.result),
      failed: (thrown) => responder.fail(thrown),
    });
  }
}
