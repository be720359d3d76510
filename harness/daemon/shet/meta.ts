import { asText } from '../../link/protocols/shet/messages.js';
import type { Json } from '../../jet/json.js';
import { Failure } from './failures.js';
import type { Nodes } from './nodes.js';
import { pathIn, type Tree } from './tree.js';

/** A SHET connection, as the others see it. */
export interface ShetPeer {
  readonly name: Json;
  readonly nodes: Nodes;
  /** Its nodes have left the bus when this returns. */
  evict(reason: string): void;
}

/** What a SHET connection sees of the bus, and of the daemon's other SHET connections. */
export interface ShetScope {
  readonly tree: Tree;
  readonly peers: Set<ShetPeer>;
}

export function peersNamed({ peers }: ShetScope, name: Json): ShetPeer[] {
  const wanted = JSON.stringify(name);
  return [...peers].filter((peer) => JSON.stringify(peer.name) === wanted);
}

type Action = (scope: ShetScope, argument: Json | undefined) => Json;

const table: Record<string, Action> = {
  'meta/ls': ({ tree }, directory = '/') => tree.list(pathIn(directory), false),

  'meta/ls-r': ({ tree }, directory = '/') => tree.list(pathIn(directory), true),

  'meta/type': ({ tree }, path = '/') => tree.type(pathIn(path)),

  'meta/connections/owner'({ tree, peers }, argument) {
    const { path } = tree.element(pathIn(argument));
    return [...peers].find(({ nodes }) => nodes.has(path))?.name ?? null;
  },

  'meta/connections/list': ({ peers }) =>
    Object.fromEntries([...peers].map(({ name, nodes }) => [asText(name), nodes.spellings()])),

  'meta/connections/disconnect'(scope, name = null) {
    const named = peersNamed(scope, name);
    if (named.length === 0) throw new Failure('KeyError', name);
    for (const peer of named) peer.evict('a client called /meta/connections/disconnect');
    return null;
  },
};

/** The daemon's own actions, by bus path. */
export const metaActions: ReadonlyMap<string, Action> = new Map(Object.entries(table));
