import type { ShetClient } from '../../peer/index.js';
import type { Waits } from '../assertions/waits.js';
import type { RawPeer } from '../participants/raw-peer.js';
import type { ScenarioContext } from '../scenario-run.js';
import { guardMethods } from './guard-methods.js';

// A hook may still tidy up, so `close`, `remove` and `unfetch` are not among these.
const PEER = ['set', 'call', 'get', 'add', 'fetch', 'info', 'authenticate', 'configure', 'watch', 'connect'] as const;
const SHET_CLIENT = ['get', 'set', 'call', 'raise', 'watch', 'ping', 'list', 'tree'] as const;
const FAULTS = ['drop', 'corrupt', 'duplicate', 'delay', 'split', 'stall', 'reset'] as const;

/** Makes what a body is given refuse its use after the scenario. Pins, consoles and signals do that themselves. */
export function guardContext({ boards, peers, rig }: ScenarioContext, waits: Waits): void {
  for (const board of Object.values(boards)) {
    const { name, link } = board;
    const what = `board "${name}"`;
    guardMethods(board, ['write', 'reset'], what, waits);
    guardMethods(link, ['unplug', 'replug', 'recovered'], what, waits);
    for (const faults of [link, link.in, link.out]) guardMethods(faults, FAULTS, what, waits);
    for (const faults of [link.in, link.out]) guardMethods(faults, ['inject'], what, waits);
  }
  for (const peer of Object.values(peers)) guardMethods(peer, PEER, `peer "${peer.name}"`, waits);
  guardMethods(rig, ['connectShet', 'connectRaw'], 'the rig', waits);
  guardMethods(rig.daemon, ['kill', 'restart'], 'the daemon', waits);
}

/** The same for a raw peer. */
export function guardRawPeer(peer: RawPeer, waits: Waits): RawPeer {
  return guardMethods(peer, ['write'], `raw peer "${peer.name}"`, waits);
}

/** The same for a SHET client. */
export function guardShetClient(client: ShetClient, name: string, waits: Waits): ShetClient {
  return guardMethods(client, SHET_CLIENT, `SHET client "${name}"`, waits);
}
