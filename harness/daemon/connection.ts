import { toError } from '../base/errors.js';
import type { Wire, WireListener } from '../link/transports/wire.js';
import type { Cancel } from '../time/clock.js';
import type { Groups } from './bus/access.js';
import type { Bus } from './bus/bus.js';
import type { Admission, Client, DialectSession, Dialect } from './dialect.js';
import { InputQueue } from './input-queue.js';

/** How long a client that was hung up on has to read why. */
const FAREWELL_MS = 2000;

/** A client whose send queue is this full is not listened to until it has caught up. */
const CONGESTED = 1 / 4;

/** How long such a client may go without reading anything. */
const STALL_MS = 30_000;

export type OpenWire = (listener: WireListener) => Wire;

/** Joins a wire to the bus through a dialect. Whatever goes wrong here costs this connection and no other. */
export class Connection implements Client {
  readonly groups: Groups | undefined;
  readonly path: string | undefined;
  readonly #wire: Wire;
  readonly #input: InputQueue;
  readonly #conversation: DialectSession;
  #isOpen = true;
  #onBus = true;
  #hasLeft = false;
  #cancelFarewell: Cancel | undefined;
  #endCongestion: (() => void) | undefined;

  constructor(
    private readonly bus: Bus,
    dialect: Dialect,
    openWire: OpenWire,
    private readonly onGone: () => void,
    admission: Admission = {},
  ) {
    this.groups = admission.groups;
    this.path = admission.path;
    this.#conversation = dialect(bus, this);
    this.#input = new InputQueue({ pause: () => this.#wire.pause(), resume: () => this.#wire.resume() });
    this.#wire = openWire({
      message: (text) => this.#input.pass(() => this.#receive(text)),
      broken: (reason) => this.#input.pass(() => this.#refuse(reason)),
      drained: () => this.#endCongestion?.(),
      closed: () => {
        // What it said before it left still counts.
        this.#hasLeft = true;
        this.#input.pass(() => this.#gone());
        this.#endCongestion?.();
      },
    });
  }

  get isOpen(): boolean {
    return this.#isOpen;
  }

  notify(text: string): void {
    this.send(text, false);
  }

  send(text: string, isAwaited = true): void {
    if (!this.#isOpen) return;
    if (this.#wire.backlog() <= this.bus.limits.backlogBytes) {
      this.#wire.send(text, isAwaited);
      return;
    }
    this.#isOpen = false;
    // The bus is in the middle of some action, and must finish it before it loses a member.
    queueMicrotask(() => this.destroy());
  }

  hangUp(): void {
    if (!this.#isOpen) return;
    this.#isOpen = false;
    this.#cancelFarewell = this.bus.clock.after(FAREWELL_MS, () => this.destroy());
    this.#wire.close();
  }

  expel(reason: string): void {
    if (!this.#isOpen) return;
    this.#conversation.complain(reason);
    this.hangUp();
    queueMicrotask(() => this.#leaveIfClosed());
  }

  /** Stops all traffic, while its elements stay on the bus. */
  silence(): void {
    this.#isOpen = false;
  }

  destroy(): void {
    this.#wire.destroy();
    this.#gone();
  }

  #receive(text: string): void {
    if (!this.#isOpen) return;
    try {
      const work = this.#conversation.receive(text);
      if (work) void this.#await(work, this.#input.shut());
    } catch (thrown) {
      this.#failed(thrown);
    }
    this.#leaveIfClosed();
    this.#checkCongestion();
  }

  async #await(work: Promise<void>, reopen: () => void): Promise<void> {
    await work.catch((thrown: unknown) => this.#failed(thrown));
    this.#leaveIfClosed();
    reopen();
  }

  /** A client that asks faster than it reads is slowed down, which nobody else notices. */
  #checkCongestion(): void {
    let backlog = this.#wire.backlog();
    if (backlog <= this.bus.limits.backlogBytes * CONGESTED || !this.#isOpen || this.#hasLeft) return;
    const reopen = this.#input.shut();
    const checkProgress = (): void => {
      const before = backlog;
      backlog = this.#wire.backlog();
      if (backlog >= before) this.destroy();
      else cancel = this.bus.clock.after(STALL_MS, checkProgress);
    };
    let cancel = this.bus.clock.after(STALL_MS, checkProgress);
    this.#endCongestion = () => {
      this.#endCongestion = undefined;
      cancel();
      reopen();
    };
  }

  #failed(thrown: unknown): void {
    this.#refuse(`the daemon failed on this message: ${toError(thrown).message}`);
  }

  #refuse(reason: string): void {
    this.expel(reason);
    this.#leaveIfClosed();
  }

  #leaveIfClosed(): void {
    if (this.#isOpen || !this.#onBus) return;
    this.#onBus = false;
    this.#conversation.end();
  }

  #gone(): void {
    this.#isOpen = false;
    this.#cancelFarewell?.();
    this.#endCongestion?.();
    this.#leaveIfClosed();
    this.onGone();
  }
}
