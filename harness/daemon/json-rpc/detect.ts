import { isObject, type Json, type JsonObject } from '../../jet/json.js';
import type { DialectSession, Dialect } from '../dialect.js';
import { jet } from '../jet/dialect.js';
import { jsonRpc } from './dialect.js';

const WITH_PATH: unknown[] = ['add', 'remove', 'change', 'set', 'call'];
const WITHOUT_PATH: unknown[] = ['info', 'config', 'authenticate', 'fetch', 'unfetch', 'get'];

/** The name alone is not enough: `add` with `[1, 2]` is everybody's first JSON-RPC call. */
function isJetRequest({ method, params }: JsonObject): boolean {
  if (WITH_PATH.includes(method)) return isObject(params) && 'path' in params;
  return WITHOUT_PATH.includes(method) ? !Array.isArray(params) : method === 'echo';
}

/** Whether a connection that opens with this speaks plain JSON-RPC. Some Jet clients send `jsonrpc` too. */
function opensJsonRpc(text: string): boolean {
  if (!text.includes('"jsonrpc"')) return false;
  try {
    const messages = [JSON.parse(text) as Json].flat().filter(isObject);
    return messages.some((message) => 'jsonrpc' in message) && !messages.some(isJetRequest);
  } catch {
    return true;
  }
}

/** For a client that has named no dialect: its first message decides which one it speaks. */
export const jetOrJsonRpc: Dialect = (bus, client) => {
  let chosen: DialectSession | undefined;
  const choose = (text: string): DialectSession => (chosen ??= (opensJsonRpc(text) ? jsonRpc : jet)(bus, client));
  return {
    receive: (text) => choose(text).receive(text),
    sendError: (reason) => choose('').sendError(reason),
    end: () => chosen?.end(),
  };
};
