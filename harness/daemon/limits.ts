import type { Json } from '../jet/json.js';

/** What one connection may use. */
export interface Limits {
  /** Bytes in one message. */
  readonly messageBytes: number;
  /** Arrays and objects within each other, counted from the outside of the message. */
  readonly nesting: number;
  /** States and methods that it owns. */
  readonly elements: number;
  readonly fetches: number;
  /** The elements that its fetches' path rules select, added up over all its fetches. */
  readonly matches: number;
  /** Its sets and calls that have yet to be answered. */
  readonly pendingRequests: number;
  /** The send queue: output that it has not read. Past this it is cut off. */
  readonly backlogBytes: number;
}

export const defaultLimits: Limits = {
  messageBytes: 4 * 1024 * 1024,
  nesting: 128,
  elements: 250_000,
  fetches: 20_000,
  matches: 1_000_000,
  pendingRequests: 100_000,
  backlogBytes: 64 * 1024 * 1024,
};

const COUNTED = {
  elements: 'elements',
  fetches: 'fetches',
  matches: 'elements matched by fetches',
  pendingRequests: 'pending requests',
} as const;

export type CountedLimit = keyof typeof COUNTED;

export function overLimit(limit: CountedLimit, limits: Limits): string {
  return `over the limit of ${limits[limit]} ${COUNTED[limit]} for one connection`;
}

/** A connection wants more of something than it may have. */
export class LimitExceeded extends Error {
  readonly most: number;

  constructor(
    readonly limit: CountedLimit,
    limits: Limits,
  ) {
    super(overLimit(limit, limits));
    this.most = limits[limit];
  }
}

export function tooDeep({ nesting }: Limits): string {
  return `a message nested deeper than the limit of ${nesting} levels`;
}

/** Whether a value has more than `levels` arrays and objects within each other. It looks no deeper than that. */
export function nestsDeeper(value: Json, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return levels === 0 || Object.values(value).some((part) => nestsDeeper(part, levels - 1));
}
