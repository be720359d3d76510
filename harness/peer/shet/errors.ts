import { failureText, isNamedFailure } from '../../link/protocols/shet/messages.js';
import { BaseError, type BaseErrorOptions, ConnectionClosed } from '../errors.js';
import type { Json } from '../../jet/json.js';
import type { Outcome } from './connection.js';

/** A SHET request was answered with a failure. */
export class ShetError extends BaseError {
  override name = 'ShetError';
  /** As it came, such as `['KeyError', ['lamp']]`. */
  readonly failure: Json;

  constructor(message: string, options: BaseErrorOptions & { failure: Json }) {
    super(message, options);
    this.failure = options.failure;
  }
}

/** An owner's own words stay the message, so that they can be compared. The stack, which gets printed, adds the path. */
export function errorFor(outcome: Exclude<Outcome, { value: Json }>, command: string, path?: string): BaseError {
  const explain = (reason: string): string => `Cannot ${command}${path === undefined ? '' : ` "${path}"`}: ${reason}`;
  if ('lost' in outcome) return new ConnectionClosed(explain(outcome.lost), { path, cause: outcome.cause });
  const { failure } = outcome;
  const text = failureText(failure);
  const isOwners = !isNamedFailure(failure) || failure[0] === 'UnknownError';
  const error = new ShetError(isOwners ? text : explain(text), { path, failure });
  error.stack = error.stack?.replace(`: ${error.message}`, () => `: ${explain(text)}`);
  return error;
}
