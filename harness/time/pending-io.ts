import { setImmediate } from 'node:timers/promises';

const FILE_REQUESTS = new Set(['FSReqCallback', 'FSReqPromise', 'CloseReq']);
/** An `import()` waits on one of these for the thread that has the loader's hooks. */
const THREAD = 'MessagePort';

/** The host's work that a scenario may await, and that ends by itself. Unpaced time would race away meanwhile. */
export class PendingIo {
  readonly name = 'a file, an import or a worker thread, which lockstep waits for,';
  readonly #threadsBefore = process.getActiveResourcesInfo().filter((kind) => kind === THREAD).length;

  /** Takes at least one turn of the event loop, so that signals and unhandled rejections are heard of. */
  async finish(goOn: () => boolean): Promise<void> {
    do await setImmediate();
    while (goOn() && this.#anyOpen());
  }

  #anyOpen(): boolean {
    const kinds = process.getActiveResourcesInfo();
    const threads = kinds.filter((kind) => kind === THREAD).length;
    return threads > this.#threadsBefore || kinds.some((kind) => FILE_REQUESTS.has(kind));
  }
}
