import { isObject, type Json, type JsonObject } from '../../jet/json.js';
import { invalidParams, timeoutSeconds } from '../../jet/protocol.js';
import type { Bus } from '../bus/bus.js';
import type { Element } from '../bus/element.js';
import { type Member, Refusal } from '../bus/member.js';
import type { Answer, Request } from '../bus/requests.js';
import type { Client } from '../dialect.js';
import { answerFor } from '../jet/messages.js';
import { JetError } from '../jet/params.js';
import { LimitExceeded } from '../limits.js';
import { Forbidden } from './responses.js';
import type { Subscriptions } from './subscriptions.js';

export type Params = Json[] | JsonObject;

/** What a method works on. */
export interface Context {
  readonly bus: Bus;
  readonly client: Client;
  readonly member: Member;
  readonly subscriptions: Subscriptions;
  /** The namespace: what stands before a name to make it a bus path. */
  readonly prefix: string;
}

/** rpc-websockets' words for what became of each name, which its users compare with. */
const Status = {
  ok: 'ok',
  unknown: 'provided event invalid',
  subscribed: 'socket has already been subscribed to event',
  notSubscribed: 'not subscribed',
} as const;

function namesIn(params: Params): string[] {
  if (Array.isArray(params) && params.every((name) => typeof name === 'string')) return [...new Set(params)];
  throw new JetError(invalidParams('expected an array of names'));
}

function subscribe({ bus, member, subscriptions, prefix }: Context, params: Params): Json {
  const statuses = namesIn(params).map((name): [string, string] => {
    if (subscriptions.has(name)) return [name, Status.subscribed];
    const element = bus.find(prefix + name);
    if (element && !member.may('fetch', element)) {
      throw new JetError({ code: Forbidden.event, message: 'Event forbidden', data: name });
    }
    return [name, element?.isState ? Status.ok : Status.unknown];
  });
  // All or none, so that an error leaves nothing half done.
  const added = statuses.filter(([, status]) => status === Status.ok);
  if (subscriptions.size + added.length > bus.limits.fetches) throw new LimitExceeded('fetches', bus.limits);
  try {
    for (const [name] of added) subscriptions.add(name);
  } catch (thrown) {
    for (const [name] of added) subscriptions.delete(name);
    throw thrown;
  }
  return Object.fromEntries(statuses);
}

function unsubscribe({ subscriptions }: Context, params: Params): Json {
  return Object.fromEntries(
    namesIn(params).map((name) => [name, subscriptions.delete(name) ? Status.ok : Status.notSubscribed]),
  );
}

async function logIn({ client, member, subscriptions }: Context, params: Params): Promise<Json> {
  const [user, password] = isObject(params) ? [params.user ?? params.username, params.password] : params;
  if (typeof user !== 'string' || typeof password !== 'string') {
    throw new JetError(invalidParams('expected {"user": name, "password": text}'));
  }
  if (typeof (await member.logIn(client, user, password)) === 'string') return false;
  subscriptions.setGroups(member.groups);
  return true;
}

function listMethods({ bus, member, prefix }: Context): Json {
  const methods = [...bus.under(prefix)].filter(
    (element) => !element.isState && element.isListedFor({ prefix }) && member.may('fetch', element),
  );
  return methods.map(({ path }) => path.slice(prefix.length));
}

/** The names that are not bus paths. */
export const builtIns = new Map<string, (context: Context, params: Params) => Json | Promise<Json>>([
  ['rpc.on', subscribe],
  ['rpc.off', unsubscribe],
  ['rpc.login', logIn],
  ['__listMethods', listMethods],
]);

/** A method is called. A state is read when there are no params, and set when they hold one value. */
function requestTo({ path, isState }: Element, params: Params): Request {
  if (!isState) return { kind: 'call', path, args: params };
  const { length } = Object.keys(params);
  if (length === 0) return { kind: 'get', path };
  const value = isObject(params) ? params.value : params[0];
  if (length === 1 && value !== undefined) return { kind: 'set', path, value, valueAsResult: true };
  throw new JetError(invalidParams('a state is read with no params, and set with [value] or {"value": value}'));
}

/** Serves a name that is a bus path. */
export function route({ bus, member }: Context, path: string, params: Params, reply?: (answer: Answer) => void): void {
  const element = bus.find(path);
  if (!element) throw new Refusal('notFound', path);
  const request = requestTo(element, params);
  if (request.kind === 'get' && element.kind !== 'polled') {
    if (!member.may('fetch', element)) throw new Refusal('noAccess', path);
    reply?.({ result: element.value ?? null });
    return;
  }
  member.ask(
    request,
    reply && {
      timeoutMs: timeoutSeconds(undefined) * 1000,
      settle: (outcome) => reply(answerFor(outcome, path, { path })),
    },
  );
}
