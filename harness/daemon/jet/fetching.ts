import { isObject, type JsonObject } from '../../jet/json.js';
import { invalidParams } from '../../jet/protocol.js';
import type { Filter, Order } from '../../jet/rules.js';
import { type Slot, SortedWindow, type WindowUpdate } from '../../jet/sorted-window.js';
import type { Element } from '../bus/element.js';
import type { Context, Method, Reply } from './method.js';
import { type Id, isId, JetError, required, toParams } from './params.js';
import { elementJson } from './version-2.js';

/** The one fetch that a peer has in simple mode. */
const FETCH_ALL = 'fetch_all';

/** Characters of rules that are tried one by one on every element. It bounds the time that an element takes. */
const LONGEST_RULES = 8192;

function filterIn({ version }: Context, expression: JsonObject): Filter {
  const { path, value, valueField, sort } = expression;
  const tried = isObject(path) ? { ...path, equalsOneOf: undefined, equalsNotOneOf: undefined } : path;
  if (JSON.stringify([tried, value, valueField, sort]).length > LONGEST_RULES) {
    throw new JetError(invalidParams(`rules longer than the limit of ${LONGEST_RULES} characters`));
  }
  return version.filter(expression);
}

function slotJson({ member }: Context, { item, index }: Slot<Element>): string {
  return elementJson(item, `"index":${index}`, member.canOnlyFetch(item));
}

function notificationHead(id: Id): string {
  return `{"method":${JSON.stringify(id)},"params":`;
}

function fetchEvents(context: Context, id: Id, filter: Filter, reply: Reply | undefined, result: string): void {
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
    () => reply?.result(result),
  );
}

function fetchWindow(context: Context, id: Id, filter: Filter, order: Order, reply: Reply | undefined): void {
  const { member, client, version } = context;
  const window = new SortedWindow<Element>(order);
  const head = notificationHead(id);
  const tell = (update: WindowUpdate<Element> | undefined): void => {
    if (!update) return;
    const changes = update.changes.map((slot) => slotJson(context, slot));
    client.notify(`${head}{"changes":[${changes.join(',')}],"n":${update.n}}}`);
  };
  let isLoaded = false;
  member.fetch(id, filter, (event, element) => {
    if (!isLoaded) window.load(element);
    // One event can move a whole window, which is too much work to do for a peer that has been cut off.
    else if (client.isOpen) tell(event === 'remove' ? window.remove(element.path) : window.put(element));
  });
  isLoaded = true;
  reply?.result(version.done);
  tell(window.snapshot());
}

export const fetch: Method = (context, given, reply) => {
  const { bus, member, version } = context;
  if (bus.fetchMode === 'simple') {
    if (member.hasFetch(FETCH_ALL)) throw new JetError(invalidParams('already fetching'));
    fetchEvents(context, FETCH_ALL, version.filter({}), reply, `"${FETCH_ALL}"`);
    return;
  }
  const params = toParams(given);
  const id = required(params, 'id', isId);
  const filter = filterIn(context, params);
  if (filter.order) fetchWindow(context, id, filter, filter.order, reply);
  else fetchEvents(context, id, filter, reply, version.done);
};

export const unfetch: Method = ({ bus, member, version }, params, reply) => {
  const isSimple = bus.fetchMode === 'simple';
  if (isSimple && !member.hasFetch(FETCH_ALL)) throw new JetError(invalidParams('not fetching'));
  member.unfetch(isSimple ? FETCH_ALL : required(toParams(params), 'id', isId));
  reply?.result(version.done);
};

function entriesFor(context: Context, filter: Filter): string[] {
  const { member, version } = context;
  const elements = member.select(filter);
  if (!filter.order) return elements.map((element) => version.entry(element, member.canOnlyFetch(element)));
  const window = new SortedWindow<Element>(filter.order);
  for (const element of elements) window.load(element);
  return window.snapshot().changes.map((slot) => slotJson(context, slot));
}

export const get: Method = (context, params, reply) => {
  if (!reply) return;
  const entries = entriesFor(context, filterIn(context, toParams(params)));
  const { backlogBytes } = context.bus.limits;
  if (entries.reduce((sum, entry) => sum + entry.length, 0) > backlogBytes) {
    throw new JetError(invalidParams(`a result longer than the limit of ${backlogBytes} bytes: narrow the rules`));
  }
  reply.result(`[${entries.join(',')}]`);
};
