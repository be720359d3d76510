import { toError } from '../../base/errors.js';
import type { Json, JsonObject } from '../../jet/json.js';
import {
  ErrorCode,
  type ErrorObject,
  internalError,
  invalidParams,
  responseTimeout,
  toErrorObject,
} from '../../jet/protocol.js';
import { RuleError } from '../../jet/rules.js';
import { Refusal, type RefusalReason } from '../bus/member.js';
import type { Answer, Outcome } from '../bus/requests.js';
import { LimitExceeded } from '../limits.js';
import { JetError } from './params.js';

const REFUSAL_KEYS: Record<RefusalReason, string> = {
  notFound: 'pathNotExists',
  occupied: 'pathAlreadyExists',
  readOnly: 'fetchOnly',
  noAccess: 'noAccess',
  notOwner: 'foreignPath',
  notAState: 'notAState',
  notAMethod: 'notAMethod',
};

export function invalidRequest(data: Json): ErrorObject {
  return { code: ErrorCode.invalidRequest, message: 'Invalid Request', data };
}

/** The error for a request that threw. It never holds the daemon's stack. */
export function errorFor(thrown: unknown): ErrorObject {
  if (thrown instanceof JetError) return thrown.error;
  if (thrown instanceof Refusal) return invalidParams({ [REFUSAL_KEYS[thrown.reason]]: thrown.path });
  if (thrown instanceof RuleError) return invalidParams(thrown.data);
  if (thrown instanceof LimitExceeded) {
    return invalidParams({ limitExceeded: thrown.limit, limit: thrown.maximum, message: thrown.message });
  }
  return internalError({ message: toError(thrown).message });
}

/** An owner's error, repaired if a node-jet peer would crash on it. */
function relayed(error: ErrorObject): ErrorObject {
  const { code, message, data = null } = error;
  if (data !== null) return error;
  if (code === ErrorCode.internalError) return { ...error, data: { message } };
  return code === ErrorCode.invalidParams ? { ...error, data: undefined } : error;
}

/** What an owner's response says. */
export function answerIn({ result = null, error = null }: JsonObject): Answer {
  return error === null ? { result } : { error: toErrorObject(error) };
}

/** What the caller of a set or a call is told. */
export function answerFor(outcome: Outcome, path: string, params: JsonObject): Answer {
  if ('result' in outcome) return outcome;
  if ('error' in outcome) return { error: relayed(outcome.error) };
  if (outcome.unanswered === 'timeout') return { error: responseTimeout(params) };
  return { error: internalError({ message: `The owner of "${path}" left the bus before it answered` }) };
}
