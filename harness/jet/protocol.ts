import type { Json } from './json.js';

export const DEFAULT_HOST = '127.0.0.1';
export const DEFAULT_PORTS = { tcp: 11122, ws: 11123, shet: 11235 } as const;

export const ErrorCode = {
  parseError: -32700,
  invalidRequest: -32600,
  methodNotFound: -32601,
  invalidParams: -32602,
  internalError: -32603,
  responseTimeout: -32001,
} as const;

/** The `error` member of a response. */
export type ErrorObject = { code: number; message: string; data?: Json };

export function invalidParams(data: Json): ErrorObject {
  return { code: ErrorCode.invalidParams, message: 'Invalid params', data };
}

export function internalError(data: { message: string; stack?: string }): ErrorObject {
  return { code: ErrorCode.internalError, message: 'Internal error', data };
}

export function responseTimeout(data?: Json): ErrorObject {
  return { code: ErrorCode.responseTimeout, message: 'Response Timeout', data };
}

/** Whatever stands in a response's `error`, as a well-formed one. */
export function toErrorObject(error: Json): ErrorObject {
  return isErrorObject(error)
    ? error
    : internalError({ message: typeof error === 'string' ? error : JSON.stringify(error) });
}

export function isErrorObject(value: unknown): value is ErrorObject {
  const { code, message } = (value ?? {}) as Partial<ErrorObject>;
  return Number.isInteger(code) && typeof message === 'string';
}

/** How long the owner has to answer a set or a call whose `timeout` is this. */
export function timeoutSeconds(timeout: unknown): number {
  return typeof timeout === 'number' && timeout > 0 ? timeout : 5;
}

/** The answer to `info`. */
export type DaemonInfo = {
  name: string;
  version: string;
  protocolVersion: string;
  features: { batches: boolean; authentication: boolean; fetch: 'full' | 'simple' };
};

export function describeError({ message, data }: ErrorObject): string {
  return data === undefined ? message : `${message} (${typeof data === 'string' ? data : JSON.stringify(data)})`;
}
