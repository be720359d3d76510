import { toError } from '../base/errors.js';
import type { Failure } from './session/connection.js';
import {
  BaseError,
  ConnectionClosed,
  FetchOnly,
  InvalidArgument,
  InvalidPassword,
  InvalidUser,
  NotFound,
  Occupied,
  PeerError,
  PeerTimeout,
  RemoteError,
  Unauthorized,
} from './errors.js';
import { isObject, type Json } from '../jet/json.js';
import {
  describeError,
  ErrorCode,
  type ErrorObject,
  internalError,
  invalidParams,
  isErrorObject,
} from '../jet/protocol.js';

/** What was tried, for the error's message. */
export interface Attempt {
  readonly action: string;
  readonly path?: string;
  readonly seconds?: number;
}

/** By the key in an `Invalid params` error's data; the first one present counts. */
const REFUSALS: [key: string, type: typeof BaseError, reason: string][] = [
  ['pathNotExists', NotFound, 'nothing on the bus has that path'],
  ['pathAlreadyExists', Occupied, 'the path is taken'],
  ['fetchOnly', FetchOnly, 'it is a read-only state'],
  ['invalidUser', InvalidUser, 'the daemon knows no such user'],
  ['invalidPassword', InvalidPassword, 'the password is wrong'],
  ['noAccess', Unauthorized, 'this peer has no access to it'],
];

/** Reasons for the keys that have no error type. */
const REASONS: [key: string, reason: string][] = [
  ['notAState', 'it is a method, not a state'],
  ['notAMethod', 'it is a state, not a method'],
  ['foreignPath', 'another peer owns it'],
];

/** The codes that JSON-RPC keeps for itself. Their messages say little. */
function isReserved(code: number): boolean {
  return code >= -32768 && code <= -32000;
}

function textOf(value: Json | undefined): string | undefined {
  return typeof value === 'string' && value !== '' ? value : undefined;
}

/** The error that a caller sees. */
export function errorFor(failure: Failure, { action, path, seconds }: Attempt): BaseError {
  const explain = (reason: string): string => `Cannot ${action}${path === undefined ? '' : ` "${path}"`}: ${reason}`;
  /** Programs compare an owner's own words, so they stay the message. The stack, which gets printed, adds the path. */
  const quoting = (error: BaseError, ownerStack?: string): BaseError => {
    const frames = error.stack?.match(/^ {4}at .*$/gm) ?? [];
    const origin = ownerStack === undefined ? [] : [`In the owner: ${ownerStack}`];
    error.stack = [`${error.name}: ${explain(error.message)}`, ...frames, ...origin].join('\n');
    return error;
  };

  if ('lost' in failure) return new ConnectionClosed(explain(failure.lost), { path, cause: failure.cause });
  const { code, message, data } = failure.error;
  const options = { path, code, data };
  const details = isObject(data) ? data : {};
  if (code === ErrorCode.responseTimeout) {
    return new PeerTimeout(explain(`its owner did not answer within ${seconds ?? '?'} s`), options);
  }
  if (code === ErrorCode.internalError) {
    const words = textOf(details.message) ?? textOf(data) ?? message;
    return quoting(new PeerError(words, options), textOf(details.stack));
  }
  if (code === ErrorCode.invalidParams) {
    const refusal = REFUSALS.find(([key]) => details[key] || details[key] === '');
    if (refusal) return new refusal[1](explain(refusal[2]), options);
    const overLimit = textOf(details.message);
    if (typeof details.limitExceeded === 'string' && overLimit) {
      return new RemoteError(explain(`${overLimit} (the daemon's "limits.${details.limitExceeded}")`), options);
    }
    const { invalidArgument } = details;
    if (invalidArgument) {
      const words = textOf(isObject(invalidArgument) ? invalidArgument.message : invalidArgument);
      if (words === undefined) return new InvalidArgument(explain('its owner refused'), options);
      return quoting(new InvalidArgument(words, options));
    }
  }
  if (!isReserved(code)) return quoting(new RemoteError(message, options));
  const reason = REASONS.find(([key]) => key in details)?.[1] ?? describeError(failure.error);
  return new RemoteError(explain(reason), options);
}

/** The error response for what a handler threw. */
export function responseTo(thrown: unknown): ErrorObject {
  if (thrown instanceof InvalidArgument) return invalidParams({ invalidArgument: { message: thrown.message } });
  // Passed on as it is, the bus's refusal of the handler's own request would seem to be about the caller's.
  const isFromBus = thrown instanceof BaseError && isReserved(thrown.code ?? 0);
  if (isErrorObject(thrown) && !isFromBus) return { code: thrown.code, message: thrown.message, data: thrown.data };
  if (thrown instanceof Error) return internalError({ message: thrown.message, stack: thrown.stack });
  return internalError({ message: (isObject(thrown) && textOf(thrown.message)) || toError(thrown).message });
}
