import { version as release } from '../../base/package.js';
import type { JsonObject } from '../../jet/json.js';
import { invalidParams, timeoutSeconds } from '../../jet/protocol.js';
import type { Request } from '../bus/requests.js';
import { fetch, get, unfetch } from './fetching.js';
import { answerFor } from './messages.js';
import type { Context, Method } from './method.js';
import { isArgs, isBoolean, isString, isStrings, JetError, optional, required, toParams } from './params.js';

/** A method with no result. It is answered after the events that it caused. */
function acknowledged(action: (context: Context, params: JsonObject, isRequest: boolean) => void): Method {
  return (context, params, reply) => {
    action(context, toParams(params), reply !== undefined);
    reply?.result(context.version.done);
  };
}

/** A method that the element's owner answers. */
function routed(read: (path: string, params: JsonObject) => Request): Method {
  return ({ member }, given, reply) => {
    const params = toParams(given);
    const path = required(params, 'path', isString);
    member.ask(
      read(path, params),
      reply && {
        timeoutMs: timeoutSeconds(params.timeout) * 1000,
        params,
        settle: (outcome) => reply.answer(answerFor(outcome, path, params)),
      },
    );
  };
}

function credentials(params: JsonObject): [user: string, password: string] {
  // An error repeats the params that it is about, and should not hold a password.
  const { user, password } = params;
  if (typeof user === 'string' && typeof password === 'string') return [user, password];
  const key = typeof user === 'string' ? 'password' : 'user';
  throw new JetError(invalidParams({ [key in params ? 'wrongType' : 'missingParam']: key, got: {} }));
}

const table: Record<string, Method> = {
  info({ bus, version }, _params, reply) {
    const features = version.features(bus);
    reply?.answer({ result: { name: bus.name, version: release, protocolVersion: '1.1.0', features } });
  },

  echo: (_context, params, reply) => reply?.answer({ result: params ?? null }),

  config: acknowledged((_context, params) => {
    if (Object.keys(params).some((key) => key !== 'name')) {
      throw new JetError(invalidParams('unsupported config field'));
    }
    optional(params, 'name', isString);
  }),

  /** For the rig's inventory. */
  'boardrig:unlist': acknowledged(({ member }) => {
    if (!member.unlist()) throw new JetError(invalidParams('already owning elements'));
  }),

  async authenticate({ client, member, version }, params, reply) {
    const login = await member.logIn(client, ...credentials(toParams(params)));
    if (typeof login === 'string') throw new JetError(invalidParams({ [login]: true }));
    reply?.result(login.groups ? JSON.stringify(login.groups) : version.done);
  },

  async addUser({ bus, member, version }, given, reply) {
    if (!member.groups?.setGroups?.includes('admin')) throw new JetError(invalidParams({ noAccess: 'addUser' }));
    const params = toParams(given);
    const [user, password] = credentials(params);
    const groups = required({ groups: params.groups ?? null }, 'groups', isStrings);
    if (!(await bus.accounts.add(user, password, { fetchGroups: groups, setGroups: groups, callGroups: groups }))) {
      throw new JetError(invalidParams(`the user ${user} exists already`));
    }
    reply?.result(version.done);
  },

  add: acknowledged(({ member, version }, params, isRequest) => {
    const path = required(params, 'path', isString);
    const readOnly = optional(params, 'fetchOnly', isBoolean) ?? false;
    const access = version.access(params);
    // A board that has been reset repeats its adds, without ids, on the same connection.
    if (isRequest) member.add(path, params.value, readOnly, 'pushed', access);
    else member.announce(path, params.value, readOnly, access);
  }),

  remove: acknowledged(({ member }, params) => member.remove(required(params, 'path', isString))),

  change: acknowledged(({ bus, member, version }, params) => {
    const path = required(params, 'path', isString);
    if (!version.ignoresStaleChange || bus.find(path)) member.change(path, required(params, 'value'));
  }),

  set: routed((path, params) => ({
    kind: 'set',
    path,
    value: required(params, 'value'),
    valueAsResult: Boolean(params.valueAsResult),
  })),

  call: routed((path, params) => ({ kind: 'call', path, args: optional(params, 'args', isArgs) ?? [] })),

  fetch,
  unfetch,
  get,
};

export const methods: ReadonlyMap<unknown, Method> = new Map(Object.entries(table));
