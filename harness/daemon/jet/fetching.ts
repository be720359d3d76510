import { isObject, type JsonObject } from '../../jet/json.js';
import { invalidParams } from '../../jet/protocol.js';
import type { Filter, Order } from '../../jet/rules.js';
import { type Slot, SortedWindow, type WindowUpdate } from '../../jet/sorted-window.js';
import type { Element } from '../bus/element.js';
import type { Watcher } from '../bus/fetch.js';
import type { Context, Method, Reply } from './method.js';
import { type Id, isId, JetError, required, toParams } from './params.js';
import { elementJson } from './version-2.js';

/** The one fetch that a peer has in simple mode. */
const FETCH_ALL = 'fetch_all';

/** Characters of rules that are tried one by one on every element. It bounds the time that an element takes. */
const MAX_RULES_LENGTH = 8192;

function filterIn({ version }: Context, expression: JsonObject): Filter {
  const { path, value, valueField, sort } = expression;
  const tried = isObject(path) ? { ...path, equalsOneOf: undefined, equalsNotOneOf: undefined } : path;
  if (JSON.stringify([tried, value, valueField, sort]).length > MAX_RULES_LENGTH) {
    throw new JetError(invalidParams(`rules longer than the limit of ${MAX_RULES_LENGTH} characters`));
  }
  return version.filter(expression);
}

function slotJson({ member }: Context, { item, index }: Slot<Element>): string {
  return elementJson(item, `"index":${index}`, member.canOnlyFetch(item));
}

function notificationHead(id: Id): string {
  return `{"method":${JSON.stringify(id)},"params":`;
}

/** A fetch's id and filter, and the rules that the filter was compiled from. */
interface Query {
  readonly id: Id;
  readonly filter: Filter;
  readonly rules?: JsonObject;
}

function fetchEvents(context: Context, { id, filter, rules }: Query, reply: Reply | undefined, result: string): void {
  const { member, client, version } = context;
  // Arduino-Jet alone fetches by number without asking for an answer, and it has no room for optional members.
  const tellsFetchOnly = reply !== undefined || typeof id === 'string';
  const head = notificationHead(id);
  member.fetch(
    id,
    filter,
    (event, element) => {
      const fetchOnly = event === 'add' && tellsFetchOnly && member.canOnlyFetch(element);
      client.notify(`${head}${version.event(event, element, fetchOnly)}}`);
    },
    // A node-jet peer loses the events that come before the response.
    { rules, onAccepted: () => reply?.result(result) },
  );
}

function fetchWindow(context: Context, { id, filter, rules }: Query, order: Order, reply: Reply | undefined): void {
  const { member, client, version } = context;
  const window = new SortedWindow<Element>(order);
  const head = notificationHead(id);
  const tell = (update: WindowUpdate<Element> | undefined): void => {
    if (!update) return;
    const changes = update.changes.map((slot) => slotJson(context, slot));
    client.notify(`${head}{"changes":[${changes.join(',')}],"n":${update.n}}}`);
  };
  let isLoaded = false;
  const watcher: Watcher = (event, element) => {
    if (!isLoaded) window.load(element);
    // One event can move a whole window, which is too much work to do for a peer that has been cut off.
    else if (client.isOpen) tell(event === 'remove' ? window.remove(element.path) : window.put(element));
  };
  member.fetch(id, filter, watcher, { rules });
  isLoaded = true;
  reply?.result(version.done);
  tell(window.snapshot());
}

export const fetch: Method = (context, given, reply) => {
  const { bus, member, version } = context;
  if (bus.fetchMode === 'simple') {
    if (member.hasFetch(FETCH_ALL)) throw new JetError(invalidParams('already fetching'));
    fetchEvents(context, { id: FETCH_ALL, filter: version.filter({}) }, reply, `"${FETCH_ALL}"`);
    return;
  }
  const params = toParams(given);
  const id = required(params, 'id', isId);
  const filter = filterIn(context, params);
  if (filter.order) fetchWindow(context, { id, filter, rules: params }, filter.order, reply);
  else fetchEvents(context, { id, filter, rules: params }, reply, version.done);
};

export const unfetch: Method = ({ bus, member, version }, params, reply) => {
  const isSimple = bus.fetchMode === 'simple';
  if (isSimple && !member.hasFetch(FETCH_ALL)) throw new JetError(invalidParams('not fetching'));
  member.unfetch(isSimple ? FETCH_ALL : required(toParams(params), 'id', isId));
  reply?.result(version.done);
};

/** One at a time, so that a result that is too long is never built in full. */
function* entriesFor(context: Context, filter: Filter): Generator<string, undefined> {
  const { member, version } = context;
  const elements = member.select(filter);
  if (!filter.order) {
    for (const element of elements) yield version.entry(element, member.canOnlyFetch(element));
    return;
  }
  const window = new SortedWindow<Element>(filter.order);
  for (const element of elements) window.load(element);
  for (const slot of window.snapshot().changes) yield slotJson(context, slot);
}

export const get: Method = (context, params, reply) => {
  if (!reply) return;
  const { backlogBytes } = context.bus.limits;
  const entries: string[] = [];
  let length = 0;
  for (const entry of entriesFor(context, filterIn(context, toParams(params)))) {
    length += entry.length;
    if (length > backlogBytes) {
      throw new JetError(invalidParams(`a result longer than the limit of ${backlogBytes} bytes: narrow the rules`));
    }
    entries.push(entry);
  }
  reply.result(`[${entries.join(',')}]`);
};
