import { busPath, partsOf } from '../../link/protocols/shet/messages.js';
import type { Json, JsonObject } from '../../jet/json.js';
import type { Action } from '../bus/access.js';
import type { Bus } from '../bus/bus.js';
import type { Element } from '../bus/element.js';
import { type Member, Refusal } from '../bus/member.js';
import { Failure } from './failures.js';

/** Characters in a path. It bounds the depth of the tree. */
const MAX_PATH_LENGTH = 1024;

export type NodeType = 'prop' | 'action' | 'event';

export function typeOf({ isState, readOnly }: Element): NodeType {
  if (!isState) return 'action';
  return readOnly ? 'event' : 'prop';
}

/** The bus path that a request's argument names. */
export function pathIn(argument: Json | undefined): string {
  if (typeof argument !== 'string') throw new Failure('TypeError', 'a path must be a string');
  if (argument.length > MAX_PATH_LENGTH) {
    throw new Failure('ValueError', `a path longer than the limit of ${MAX_PATH_LENGTH} characters`);
  }
  return busPath(argument);
}

/** Whether a SHET path can name it. Jet allows paths such as `/a` and `a//b`, which none does. */
function isInTree(path: string): boolean {
  return path !== '' && path.length < MAX_PATH_LENGTH && busPath(path) === path;
}

export function wrongType(path: string, found: NodeType | 'dir'): Failure {
  const words = { dir: 'a directory', prop: 'a property', action: 'an action', event: 'an event' };
  return new Failure('AttributeError', `/${path} is ${words[found]}`);
}

/** The bus's flat paths, as one member sees them in SHET's tree. Directories come and go with their contents. */
export class Tree {
  constructor(
    private readonly bus: Bus,
    private readonly member: Member,
    /** The paths of the actions that the daemon itself serves. They are not on the bus. */
    private readonly builtIn: readonly string[],
  ) {}

  find(path: string): NodeType | 'dir' | undefined {
    return this.#node(path) ?? (this.#below(path).next().done ? undefined : 'dir');
  }

  type(path: string): NodeType | 'dir' {
    const type = this.find(path);
    if (type) return type;
    const parts = partsOf(path);
    throw new Failure('KeyError', parts.find((_, at) => !this.find(parts.slice(0, at + 1).join('/'))) ?? path);
  }

  /** The element, if the member may do this with it. */
  element(path: string, action: Action = 'fetch'): Element {
    const element = path === '' ? undefined : this.bus.find(path);
    if (!element) throw wrongType(path, this.type(path));
    if (!this.member.may(action, element)) throw new Refusal('noAccess', path);
    return element;
  }

  /** Throws unless a node can be made here. A path is a node or a directory, never both. */
  checkFree(path: string): void {
    const parts = partsOf(path);
    if (parts[0] === 'meta') throw new Failure('ValueError', '/meta belongs to the daemon');
    if (this.#listedNode(path)) throw new Failure('PathExists', `/${path} is taken`);
    if (!this.#below(path, '').next().done) throw wrongType(path, 'dir');
    for (let length = 1; length < parts.length; length++) {
      const above = parts.slice(0, length).join('/');
      const type = this.#listedNode(above);
      if (type) throw wrongType(above, type);
    }
  }

  /** Where Jet has made a path both a node and a directory, the directory is listed. */
  list(path: string, deep: boolean): JsonObject {
    const below = [...this.#below(path)];
    if (below.length === 0) throw wrongType(path, this.type(path));
    const listing = emptyListing();
    for (const [rest, type] of below) {
      const parts = rest.split('/');
      const name = (deep ? parts.pop() : parts.shift()) as string;
      if (deep) parts.reduce(directoryIn, listing)[name] ??= type;
      else listing[name] = parts.length > 0 ? 'dir' : (listing[name] ?? type);
    }
    return listing;
  }

  #node(path: string): NodeType | undefined {
    if (this.builtIn.includes(path)) return 'action';
    const element = path === '' ? undefined : this.member.find(path);
    return element && typeOf(element);
  }

  /** An unlisted node does not keep others from using its path. */
  #listedNode(path: string): NodeType | undefined {
    return this.bus.find(path)?.owner.isUnlisted ? undefined : this.#node(path);
  }

  /** The nodes in a directory at any depth, with their paths from there. Unlisted ones count if they were `asked` for. */
  *#below(directory: string, asked = directory): Generator<[string, NodeType]> {
    const prefix = directory && `${directory}/`;
    for (const path of this.builtIn) if (path.startsWith(prefix)) yield [path.slice(prefix.length), 'action'];
    for (const element of this.bus.under(prefix)) {
      const { path } = element;
      if (!element.isListedFor({ prefix: asked })) continue;
      if (isInTree(path) && this.member.may('fetch', element)) yield [path.slice(prefix.length), typeOf(element)];
    }
  }
}

/** Without a prototype, since a node may be called `__proto__`. */
function emptyListing(): JsonObject {
  return Object.create(null) as JsonObject;
}

function directoryIn(listing: JsonObject, name: string): JsonObject {
  if (typeof listing[name] !== 'object') listing[name] = emptyListing();
  return listing[name] as JsonObject;
}
