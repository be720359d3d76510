import { isObject, type JsonObject } from '../../jet/json.js';
import { ErrorCode, type ErrorObject } from '../../jet/protocol.js';
import { compileFilter, type Filter } from '../../jet/rules.js';
import { type Audience, OPEN } from '../bus/access.js';
import { accessParam, isString, optional, required } from './params.js';
import type { Version } from './version.js';

/** node-jet 3's names for errors, by the key in `data` that node-jet 2 knows them by. */
const NAMES_BY_KEY = Object.entries({
  pathNotExists: 'NotFound',
  pathAlreadyExists: 'Occupied',
  fetchOnly: 'FetchOnly',
  invalidArgument: 'InvalidArgument',
});

const NAMES_BY_CODE = new Map<number, string>([
  [ErrorCode.invalidParams, 'InvalidParam'],
  [ErrorCode.invalidRequest, 'invalidRequest'],
  [ErrorCode.methodNotFound, 'MethodNotFound'],
  [ErrorCode.parseError, 'ParseError'],
  [ErrorCode.responseTimeout, 'PeerTimeout'],
]);

/** Adds node-jet 3's keys to an error that has a name there. */
function named(error: ErrorObject): ErrorObject & { name?: string } {
  const { code, data = null } = error;
  const keys = isObject(data) ? data : {};
  const [key, known] = (code === ErrorCode.invalidParams && NAMES_BY_KEY.find(([name]) => name in keys)) || [];
  const kind = known ?? NAMES_BY_CODE.get(code);
  if (kind === undefined || 'name' in error) return error;
  const name = `jet.${kind}`;
  const details = key === undefined ? data : (keys[key] ?? null);
  return { ...error, name, data: { ...keys, name, details: isObject(details) ? (details.message ?? '') : details } };
}

/** Adds node-jet 2's keys to an owner's error, so that every caller can tell its type. */
function keyed(error: ErrorObject, path: string): ErrorObject {
  const { code, message, data } = error;
  if (code !== ErrorCode.invalidParams || !isObject(data)) return error;
  if (data.name === 'jet.NotFound') return { ...error, data: { ...data, pathNotExists: path } };
  return { ...error, data: { ...data, invalidArgument: { message: data.details || message } } };
}

/** Every user is in node-jet 3's group `all`. */
function audience(access: JsonObject, key: string): Audience {
  const group = optional(access, key, isString);
  if (!group) return 'anyone';
  return group === 'all' ? 'users' : [group];
}

/** Leaves out methods, as node-jet 3's daemon does, and `sort`, whose notifications its peer would refuse. */
function filter(expression: JsonObject): Filter {
  const rules = optional(expression, 'value', isObject) ?? {};
  let value: JsonObject = {};
  const valueField: JsonObject = {};
  for (const field of Object.keys(rules)) {
    const rule = required(rules, field, isObject);
    const test = { [required(rule, 'operator', isString)]: required(rule, 'value') };
    const steps = field.split('.').map((key) => `[${JSON.stringify(key)}]`);
    if (field === '') value = test;
    else valueField[steps.join('')] = test;
  }
  const compiled = compileFilter({ path: expression.path ?? null, value, valueField });
  return { ...compiled, matchesValue: (candidate) => candidate !== undefined && compiled.matchesValue(candidate) };
}

/** Jet as node-jet 3 speaks it. */
export const version3: Version = {
  done: '{}',
  // Its peer goes on publishing a state that it has removed, and an error would end its process.
  ignoresStaleChange: true,
  features: (bus) => ({ batches: true, fetch: bus.fetchMode, asNotification: false, authenticate: true }),

  access(params) {
    const access = accessParam(params, ['read', 'write']);
    if (!access) return OPEN;
    return { fetch: audience(access, 'read'), set: audience(access, 'write'), call: audience(access, 'write') };
  },

  filter,

  event(event, { pathJson, json }) {
    if (event === 'remove') return `{"path":${pathJson},"event":"Remove"}`;
    return `{"path":${pathJson},"event":"${event === 'add' ? 'Add' : 'Change'}","value":${json}}`;
  },

  entry: ({ pathJson, json }) => `{"path":${pathJson},"value":${json}}`,

  forward(request, id) {
    if (request.kind === 'get') throw new Error('a Jet state is never polled');
    const { kind, path } = request;
    const params = kind === 'call' ? { path, args: request.args } : { path, value: request.value };
    return JSON.stringify({ id, method: kind, params });
  },

  answer(answer, request) {
    if ('error' in answer) return { error: keyed(answer.error, request.path) };
    if (request.kind !== 'set') return answer;
    if (!request.valueAsResult) return { result: true };
    return { result: isObject(answer.result) ? (answer.result.value ?? null) : request.value };
  },

  error: named,
};
