import { toError } from '../../base/errors.js';
import { failureText, isNamedFailure } from '../../link/protocols/shet/messages.js';
import { isObject, type Json } from '../../jet/json.js';
import { describeError, ErrorCode, type ErrorObject } from '../../jet/protocol.js';
import { Refusal } from '../bus/member.js';
import type { Answer, Outcome } from '../bus/requests.js';
import { LimitExceeded } from '../limits.js';

/** The code of the Jet error that a SHET owner's failure becomes. It is SHET's own status for one. */
const SHET_FAILED = 1;

/** A reply's last two items. */
export type Return = readonly [status: Json, value: Json];

/** A request fails with exactly this value. The names are Python's, as SHET has them. */
export class Failure extends Error {
  readonly value: Json;

  constructor(name: string, ...details: Json[]) {
    super(name);
    this.value = [name, details];
  }
}

function toFailure(thrown: unknown): Failure {
  if (thrown instanceof Failure) return thrown;
  if (thrown instanceof LimitExceeded) return new Failure('OverflowError', thrown.message);
  if (thrown instanceof Refusal) {
    if (thrown.reason === 'noAccess') return new Failure('PermissionError', `no access to /${thrown.path}`);
    if (thrown.reason === 'occupied') return new Failure('PathExists', `/${thrown.path} is taken`);
  }
  return new Failure('InternalError', toError(thrown).message);
}

export function failed(thrown: unknown): Return {
  return [1, toFailure(thrown).value];
}

/** A SHET owner's reply, as the bus carries it. */
export function answerIn([status, value]: Return): Answer {
  if (status === 0) return { result: value };
  return { error: { code: SHET_FAILED, message: failureText(value), data: { shet: value } } };
}

/** What the SHET caller of a get, a set or a call is told. */
export function returnFor(outcome: Outcome): Return {
  if ('result' in outcome) return [0, outcome.result];
  if ('error' in outcome) {
    const failure = failureIn(outcome.error);
    return [1, isNamedFailure(failure) ? failure : ['UnknownError', [failure]]];
  }
  if (outcome.unanswered === 'timeout') return failed(new Failure('TimeoutError', 'the owner did not answer in time'));
  return failed(new Failure('ConnectionLost', 'the owner left before it answered'));
}

/** The owner's own words, without the stack that a Jet error may hold: the caller may be a board. */
function failureIn(error: ErrorObject): Json {
  const { code, message, data } = error;
  const details = isObject(data) ? data : {};
  if (code === SHET_FAILED && details.shet !== undefined) return details.shet;
  if (code !== ErrorCode.invalidParams && code !== ErrorCode.internalError) return message;
  const words = details.invalidArgument ?? data;
  const text = isObject(words) ? words.message : words;
  return typeof text === 'string' ? text : describeError(error);
}
