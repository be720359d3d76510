import { asText } from '../../link/shet.js';
import type { Json } from '../../jet/json.js';
import { Failure } from './failures.js';
import type { Nodes } from './nodes.js';
import { pathIn, type Tree } from './tree.js';

/** A SHET connection, as the others see it. */
export interface Party {
  readonly name: Json;
  readonly nodes: Nodes;
  /** Its nodes have left the bus when this returns. */
  evict(reason: string): void;
}

/** What a SHET connection sees of the bus, and of the daemon's other SHET connections. */
export interface Commons {
  readonly tree: Tree;
  readonly parties: Set<Party>;
}

export function partiesNamed({ parties }: Commons, name: Json): Party[] {
  const wanted = JSON.stringify(name);
  return [...parties].filter((party) => JSON.stringify(party.name) === wanted);
}

type Action = (commons: Commons, argument: Json | undefined) => Json;

const table: Record<string, Action> = {
  'meta/ls': ({ tree }, directory = '/') => tree.list(pathIn(directory), false),

  'meta/ls-r': ({ tree }, directory = '/') => tree.list(pathIn(directory), true),

  'meta/type': ({ tree }, path = '/') => tree.type(pathIn(path)),

  'meta/connections/owner'({ tree, parties }, argument) {
    const { path } = tree.element(pathIn(argument));
    return [...parties].find(({ nodes }) => nodes.has(path))?.name ?? null;
  },

  'meta/connections/list': ({ parties }) =>
    Object.fromEntries([...parties].map(({ name, nodes }) => [asText(name), nodes.spellings()])),

  'meta/connections/disconnect'(commons, name = null) {
    const named = partiesNamed(commons, name);
    if (named.length === 0) throw new Failure('KeyError', name);
    for (const party of named) party.evict('a client called /meta/connections/disconnect');
    return null;
  },
};

/** The daemon's own actions, by bus path. */
export const metaActions: ReadonlyMap<string, Action> = new Map(Object.entries(table));
