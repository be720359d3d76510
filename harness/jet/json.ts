import { isObject as isAnyObject } from '../base/json.js';

/** Any value that JSON can carry. */
export type Json = null | boolean | number | string | Json[] | JsonObject;

export interface JsonObject {
  [key: string]: Json;
}

/** For a value that has come from JSON. */
export const isObject = isAnyObject as (value: unknown) => value is JsonObject;

/** Refuses a value that JSON would drop or turn into null. `what` names it in the error. */
export function checkJson(value: unknown, what: string): void {
  const type = typeof value;
  if (type === 'object' || type === 'string' || type === 'boolean' || Number.isFinite(value)) return;
  const found = type === 'number' || type === 'undefined' ? String(value) : `a ${type}`;
  throw new TypeError(`${what} is ${found}, which JSON cannot carry`);
}
