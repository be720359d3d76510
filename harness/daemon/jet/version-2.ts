import type { JsonObject } from '../../jet/json.js';
import { compileFilter } from '../../jet/rules.js';
import { type Audience, OPEN } from '../bus/access.js';
import type { Element } from '../bus/element.js';
import { accessParam, isStrings, optional } from './params.js';
import type { Version } from './version.js';

/** An element as JSON, with one more member: its event, or its index in a window. */
export function elementJson(element: Element, member: string, fetchOnly: boolean): string {
  const value = element.isState ? `,"value":${element.json}` : '';
  return `{"path":${element.pathJson},${member}${value}${fetchOnly ? ',"fetchOnly":true}' : '}'}`;
}

/** A change is told to one watcher after another, so the last text is the one that is wanted next. */
let lastChange = { path: '', json: '', text: '' };

function changeJson({ path, pathJson, json }: Element): string {
  if (path !== lastChange.path || json !== lastChange.json) {
    // Unlike `+`, `join` gives a flat string, which each connection can copy in one go.
    lastChange = { path, json, text: ['{"path":', pathJson, ',"event":"change","value":', json, '}'].join('') };
  }
  return lastChange.text;
}

function audience(access: JsonObject, key: string): Audience {
  return optional(access, key, isStrings) ?? 'users';
}

/** Jet as node-jet 1 and 2, cjet and the boards speak it. */
export const version2: Version = {
  done: 'true',
  ignoresStaleChange: false,
  features: (bus) => ({ batches: true, authentication: true, fetch: bus.fetchMode }),

  access(params) {
    const access = accessParam(params, ['fetchGroups', 'setGroups', 'callGroups']);
    if (!access) return OPEN;
    return {
      fetch: audience(access, 'fetchGroups'),
      set: audience(access, 'setGroups'),
      call: audience(access, 'callGroups'),
    };
  },

  filter: compileFilter,
  event: (event, element, fetchOnly) =>
    event === 'change' ? changeJson(element) : elementJson(element, `"event":"${event}"`, fetchOnly),
  entry: (element, fetchOnly) => elementJson(element, '"event":"add"', fetchOnly),

  // Optional members are left out, since the owner may be a board with little memory.
  forward(request, id, element) {
    if (request.kind === 'get') throw new Error('a Jet state is never polled');
    const params =
      request.kind === 'call'
        ? request.args
        : { value: request.value, valueAsResult: request.valueAsResult || undefined };
    const head = id === undefined ? '{' : `{"id":"${id}",`;
    return `${head}"method":${element.pathJson},"params":${JSON.stringify(params)}}`;
  },

  answer: (answer) => answer,
  error: (error) => error,
};
