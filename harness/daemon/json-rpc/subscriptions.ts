import { toError } from '../../base/errors.js';
import { compileFilter } from '../../jet/rules.js';
import type { Groups } from '../bus/access.js';
import type { Bus } from '../bus/bus.js';
import type { Watcher } from '../bus/fetch.js';
import { Member } from '../bus/member.js';
import type { Client } from '../dialect.js';

/** A member that owns nothing, and so is never asked anything. */
export function nonOwningMember(bus: Bus, client: Client, groups = client.groups): Member {
  return new Member(bus, () => undefined, { groups, closeWithError: (reason) => client.closeWithError(reason) });
}

/**
 * The states that one client is told of. They have a member of their own: a member's rights cannot change under an
 * open fetch, and these clients may log in at any time.
 */
export class Subscriptions {
  readonly #names = new Set<string>();
  #member: Member;

  constructor(
    private readonly bus: Bus,
    private readonly client: Client,
    private readonly prefix: string,
  ) {
    this.#member = nonOwningMember(bus, client);
  }

  has(name: string): boolean {
    return this.#names.has(name);
  }

  get size(): number {
    return this.#names.size;
  }

  add(name: string): void {
    const quoted = JSON.stringify(name);
    // `method` is the standard's. rpc-websockets spreads the params over a listener's arguments if it finds `notification`.
    const head = `{"jsonrpc":"2.0","method":${quoted},"notification":${quoted},"params":`;
    let isLive = false;
    const watcher: Watcher = (event, element) => {
      if (!isLive || event === 'remove' || !element.isState) return;
      if (element.kind !== 'event') this.client.notify(`${head}[${element.json}]}`);
      else if (event === 'change') this.client.notify(`${head}${element.json}}`);
    };
    this.#member.fetch(name, compileFilter({ path: { equals: this.prefix + name } }), watcher);
    isLive = true;
    this.#names.add(name);
  }

  delete(name: string): boolean {
    this.#member.unfetch(name);
    return this.#names.delete(name);
  }

  /** Subscribes again with other groups. No change can come in between. */
  setGroups(groups: Groups | undefined): void {
    this.#member.leave();
    this.#member = nonOwningMember(this.bus, this.client, groups);
    try {
      for (const name of this.#names) this.add(name);
    } catch (thrown) {
      this.client.closeWithError(toError(thrown).message);
    }
  }

  end(): void {
    this.#member.leave();
    this.#names.clear();
  }
}
