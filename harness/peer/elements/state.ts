import { type Access, announce, checkHandler, Element, home, type Responder, runHandler, serve } from './element.js';
import { checkJson, isObject, type Json, type JsonObject } from '../../jet/json.js';
import { invalidParams } from '../../jet/protocol.js';

/** What a set handler returns, or passes to `reply`. */
export interface SetReply<Value = Json> {
  /** The value to take in place of the one asked for. */
  value?: Value;
  /** Takes the value without publishing it. */
  dontNotify?: boolean;
  /** Refuses the value. */
  error?: unknown;
}

/** Returns, or resolves to, nothing or a SetReply. One that takes `reply` answers through that instead. */
export type SetHandler<Value = Json> = (
  this: State<Value>,
  value: Value,
  reply: (reply?: SetReply<Value>) => void,
) => unknown;

/** A value on the bus. Others can set it if it has a `set` handler when it is added. */
export class State<in out Value = Json, Path extends string = string> extends Element<Path> {
  /** A `set` handler that takes every value. */
  static readonly acceptAny = (): void => undefined;

  #value: Value;
  #handler: SetHandler<Value> | undefined;

  constructor(path: Path, value: Value, access?: Access) {
    super(path, access);
    checkJson(value, `The value of "${path}"`);
    this.#value = value;
  }

  /** Sets the handler, which accepts a value by returning and refuses by throwing `InvalidArgument`. */
  on(event: 'set', handler: SetHandler<Value>): this {
    checkHandler(event, 'set', handler);
    this.#handler = handler;
    return this;
  }

  value(): Value;
  /**
   * Takes a new value and publishes it. The promise resolves when the link has room for more, and can be ignored. With
   * `acknowledged` it waits for the daemon's answer instead, and can reject.
   */
  value(value: Value, acknowledged?: boolean): Promise<unknown>;
  value(value?: Value, acknowledged = false): Value | Promise<unknown> {
    if (value === undefined) return this.#value;
    checkJson(value, `The value of "${this.path()}"`);
    const published = this[home]?.publish(this, value, acknowledged);
    this.#value = value;
    return published ?? Promise.resolve();
  }

  override [announce](): object {
    return { ...super[announce](), value: this.#value, fetchOnly: this.#handler ? undefined : true };
  }

  [serve](params: Json[] | JsonObject, responder: Responder): void {
    if (!this.#handler || Array.isArray(params) || params.value === undefined) {
      responder.fail(invalidParams({ [this.#handler ? 'notAMethod' : 'fetchOnly']: this.path() }));
      return;
    }
    const wanted = params.value as Value;
    const accept = ({ value = wanted, dontNotify, error }: SetReply<Value> = {}): void => {
      if ((error ?? null) !== null) {
        responder.fail(error);
        return;
      }
      // A value that cannot be published must fail the set, so that is tried before the answer goes out.
      checkJson(value, `The value of "${this.path()}"`);
      JSON.stringify(value);
      responder.succeed(params.valueAsResult ? value : true);
      if (dontNotify) this.#value = value;
      else void this.value(value);
    };
    runHandler<Value, SetReply<Value>>(this.#handler.bind(this), wanted, {
      returned: (value) => accept(isObject(value) ? value : undefined),
      replied: accept,
      failed: (thrown) => responder.fail(thrown),
    });
  }
}
