import { parseField, readField, UNREACHABLE } from './field.js';
import { isObject, type Json, type JsonObject } from './json.js';

const textRules = {
  equals: (path, text) => path === text,
  equalsNot: (path, text) => path !== text,
  startsWith: (path, text) => path.startsWith(text),
  startsNotWith: (path, text) => !path.startsWith(text),
  endsWith: (path, text) => path.endsWith(text),
  endsNotWith: (path, text) => !path.endsWith(text),
  contains: (path, text) => path.includes(text),
  containsNot: (path, text) => !path.includes(text),
} satisfies Record<string, (path: string, text: string) => boolean>;

const listRules = {
  containsAllOf: (path, texts) => [...texts].every((text) => path.includes(text)),
  containsOneOf: (path, texts) => [...texts].some((text) => path.includes(text)),
  equalsOneOf: (path, texts) => texts.has(path),
  equalsNotOneOf: (path, texts) => !texts.has(path),
} satisfies Record<string, (path: string, texts: ReadonlySet<string>) => boolean>;

const valueRules = {
  equals: (value, operand) => value === operand,
  equalsNot: (value, operand) => value !== operand,
  lessThan: (value, operand) => isLess(value, operand),
  greaterThan: (value, operand) => isLess(operand, value),
  isType: (value, operand) => typeof value === operand,
} satisfies Record<string, (value: Json | undefined, operand: Json) => boolean>;

/** JavaScript's `<`, coercion included. That throws for an object with a member named `toString`. */
function isLess(left: unknown, right: unknown): boolean {
  try {
    return (left as number) < (right as number);
  } catch {
    return false;
  }
}

export type PathOperands = Record<keyof typeof textRules, string> & Record<keyof typeof listRules, string[]>;
/** Rules that a path must all meet, such as `{ startsWith: 'fan/' }`. */
export type PathRules = Partial<PathOperands> & { caseInsensitive?: boolean };
export type ValuePredicate = keyof typeof valueRules;
/** Rules that a value must all meet, such as `{ greaterThan: 20 }`. */
export type ValueRules = Partial<Record<ValuePredicate, Json>>;

export type SortType = 'number' | 'string' | 'boolean';

/** One key, by default the path, and the ranks that are wanted: 1 to 10 by default, both included. */
export type SortRules = {
  from?: number;
  to?: number;
  descending?: boolean;
  byPath?: boolean;
  /** Values of any other type are left out. */
  byValue?: SortType;
  /** One field, and its type. */
  byValueField?: Record<string, SortType>;
};

/** Selects the elements for which every rule holds. */
export type FetchExpression = {
  path?: PathRules;
  value?: ValueRules;
  valueField?: Record<string, ValueRules>;
  sort?: SortRules;
};

export type SortKey = number | string | boolean;

/** Sort rules, ready to use. */
export interface Order {
  readonly from: number;
  readonly to: number;
  readonly descending: boolean;
  /** Only for an element that the filter matches. */
  keyOf(path: string, value: Json | undefined): SortKey;
}

export const pathPredicates: readonly string[] = [...Object.keys(textRules), ...Object.keys(listRules)];
export const valuePredicates: readonly string[] = Object.keys(valueRules);

/** An expression, ready to use. */
export interface Filter {
  /** If given, no other path matches. For an index. */
  readonly paths?: readonly string[];
  /** Every path that matches starts with this. For an index. */
  readonly prefix: string;
  /** Given if the expression sorts. */
  readonly order?: Order;
  matchesPath(path: string): boolean;
  /** A method's value is undefined. */
  matchesValue(value: Json | undefined): boolean;
}

/** An expression that cannot be used. `data` says why in the protocol's terms. */
export class RuleError extends Error {
  constructor(readonly data: Json) {
    super(typeof data === 'string' ? data : JSON.stringify(data));
  }
}

function has<Table extends object>(table: Table, name: string): name is string & keyof Table {
  return Object.hasOwn(table, name);
}

function rulesAt(holder: JsonObject, key: string): JsonObject {
  const rules = holder[key] ?? {};
  if (!isObject(rules)) throw new RuleError({ wrongType: key, got: holder });
  return rules;
}

function pathFilter(rules: JsonObject): Omit<Filter, 'matchesValue'> {
  const fold = (text: string): string => (rules.caseInsensitive ? text.toLowerCase() : text);
  const tests: ((path: string) => boolean)[] = [];
  // The protocol skips null operands and unknown names.
  for (const [name, operand] of Object.entries(rules)) {
    if (operand === null || !pathPredicates.includes(name)) continue;
    if (has(textRules, name) && typeof operand === 'string') {
      const text = fold(operand);
      tests.push((path) => textRules[name](path, text));
    } else if (has(listRules, name) && Array.isArray(operand) && operand.every((item) => typeof item === 'string')) {
      const texts = new Set(operand.map(fold));
      tests.push((path) => listRules[name](path, texts));
    } else {
      throw new RuleError({ wrongType: name, got: rules });
    }
  }
  const { equals, equalsOneOf, startsWith }: PathRules = rules.caseInsensitive ? {} : rules;
  return {
    paths: typeof equals === 'string' ? [equals] : Array.isArray(equalsOneOf) ? [...new Set(equalsOneOf)] : undefined,
    prefix: startsWith ?? '',
    matchesPath(path) {
      const folded = fold(path);
      return tests.every((test) => test(folded));
    },
  };
}

type ValueTest = (value: Json | undefined) => boolean;

function valueTests(rules: JsonObject): ValueTest[] {
  return Object.entries(rules).map(([name, operand]) => {
    if (!has(valueRules, name)) throw new RuleError(`unknown generator ${name}`);
    return (value) => valueRules[name](value, operand);
  });
}

function fieldKeys(field: string): string[] {
  const keys = parseField(field);
  if (!keys) throw new RuleError(`invalid field ${field}: write it like a.b, list[0] or ["odd key"]`);
  return keys;
}

function fieldTests(fields: JsonObject): ValueTest[] {
  return Object.keys(fields).flatMap((field) => {
    const keys = fieldKeys(field);
    return valueTests(rulesAt(fields, field)).map((test): ValueTest => (value) => {
      const part = readField(value, keys);
      return part !== UNREACHABLE && test(part);
    });
  });
}

/** The part of a value that is sorted by, and the type that it must have. */
interface SortedPart {
  readonly type: SortType;
  read(value: Json | undefined): unknown;
}

function sortType(type: Json | undefined): SortType {
  if (type === 'number' || type === 'string' || type === 'boolean') return type;
  throw new RuleError(`cannot sort by the type ${JSON.stringify(type)}: choose number, string or boolean`);
}

function sortedPart(sort: JsonObject): SortedPart | undefined {
  if (sort.byValue) return { type: sortType(sort.byValue), read: (value) => value };
  if (!sort.byValueField) return undefined;
  const [first, ...others] = Object.entries(rulesAt(sort, 'byValueField'));
  if (!first || others.length > 0) throw new RuleError('byValueField must name one field and its type');
  const keys = fieldKeys(first[0]);
  return { type: sortType(first[1]), read: (value) => readField(value, keys) };
}

/** The protocol takes 0 for absent. */
function rankAt(sort: JsonObject, key: string, fallback: number): number {
  const rank = sort[key] ?? 0;
  if (typeof rank !== 'number' || !Number.isInteger(rank) || rank < 0) {
    throw new RuleError({ wrongType: key, got: sort });
  }
  return rank || fallback;
}

function orderOf(sort: JsonObject, part: SortedPart | undefined): Order {
  return {
    from: rankAt(sort, 'from', 1),
    to: rankAt(sort, 'to', 10),
    descending: Boolean(sort.descending),
    keyOf: part && !sort.byPath ? (_path, value) => part.read(value) as SortKey : (path) => path,
  };
}

/** Throws a RuleError if the expression is not a valid one. */
export function compileFilter(expression: JsonObject): Filter {
  const tests = [...valueTests(rulesAt(expression, 'value')), ...fieldTests(rulesAt(expression, 'valueField'))];
  const sort = rulesAt(expression, 'sort');
  const part = sortedPart(sort);
  if (part) tests.push((value) => typeof part.read(value) === part.type);
  return {
    ...pathFilter(rulesAt(expression, 'path')),
    order: expression.sort ? orderOf(sort, part) : undefined,
    matchesValue: (value) => tests.every((test) => test(value)),
  };
}
