import { ShetClient } from '../../peer/index.js';
import type { RigPeerOptions } from './rig-peer.js';

/**
 * A SHET client, as a scenario has it.
 * @internal
 */
export class RigShetClient extends ShetClient {
  readonly #fail: RigPeerOptions['fail'];

  constructor({ name, line, waits, fail }: Omit<RigPeerOptions, 'pathScrubber'>) {
    super({ transport: line.traceAs(name, waits.trace), name, onError: fail });
    this.#fail = fail;
  }

  /** An assertion that fails in a handler is the scenario's failure, and not just an error for the caller. */
  protected override handlerFailed(thrown: unknown): void {
    if (thrown instanceof Error && thrown.name === 'AssertionError') this.#fail(thrown);
  }
}
