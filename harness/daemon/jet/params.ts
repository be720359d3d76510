import { isObject, type Json, type JsonObject } from '../../jet/json.js';
import { type ErrorObject, invalidParams } from '../../jet/protocol.js';

/** A request fails with exactly this error. */
export class JetError extends Error {
  constructor(readonly error: ErrorObject) {
    super(error.message);
  }
}

export type Id = string | number;

export function isId(value: unknown): value is Id {
  return typeof value === 'string' || Number.isFinite(value);
}

export function isString(value: Json): value is string {
  return typeof value === 'string';
}

export function isBoolean(value: Json): value is boolean {
  return typeof value === 'boolean';
}

export function isStrings(value: Json): value is string[] {
  return Array.isArray(value) && value.every(isString);
}

export function isArgs(value: Json): value is Json[] | JsonObject {
  return typeof value === 'object' && value !== null;
}

export function toParams(params: Json | undefined): JsonObject {
  if (params === undefined || params === null) return {};
  if (!isObject(params)) throw new JetError(invalidParams({ wrongType: 'params', got: params }));
  return params;
}

export function required(params: JsonObject, key: string): Json;
export function required<T extends Json>(params: JsonObject, key: string, is: (value: Json) => value is T): T;
export function required(params: JsonObject, key: string, is?: (value: Json) => boolean): Json {
  const value = params[key];
  if (value === undefined) throw new JetError(invalidParams({ missingParam: key, got: params }));
  if (is && !is(value)) throw new JetError(invalidParams({ wrongType: key, got: params }));
  return value;
}

/** Null counts as absent. */
export function optional<T extends Json>(
  params: JsonObject,
  key: string,
  is: (value: Json) => value is T,
): T | undefined {
  return (params[key] ?? null) === null ? undefined : required(params, key, is);
}

/** The `access` of an `add`. A key that is ignored could be one that was meant to keep somebody out. */
export function accessParam(params: JsonObject, keys: readonly string[]): JsonObject | undefined {
  const access = optional(params, 'access', isObject);
  const stray = Object.keys(access ?? {}).find((key) => !keys.includes(key));
  if (stray !== undefined) throw new JetError(invalidParams(`access takes ${keys.join(', ')}, but not ${stray}`));
  return access;
}
