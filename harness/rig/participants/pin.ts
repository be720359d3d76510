import { inspect } from 'node:util';
import { UsageError } from '../../base/errors.js';
import type { Board, PinWiring } from '../../boards/board.js';
import { sleep, type Cancel } from '../../time/clock.js';
import { Signal, type Sample } from '../assertions/signal.js';
import type { Waits } from '../assertions/waits.js';

/** How long a driven level lasts if the scenario awaits it and then drives the pin again at once. */
const SHORTEST_AWAITED_MS = 1;

/** @internal */
export interface PinPlace {
  readonly board: Board;
  readonly boardName: string;
  readonly label: string;
  readonly wiring: PinWiring;
  readonly supplyVolts: number;
}

/** A pin of a board. As a signal it is true while the pin is high, whoever drives it. */
export class Pin extends Signal<boolean> {
  readonly #place: PinPlace;
  #edges = 0;
  /** Whether a whole pulse came while the present caller of `whenCurrent` was waiting. */
  #pulsedMeanwhile = false;
  #tracesAllEdges = false;
  /** What has taken the pin, if its level is not modelled just now. */
  #user: string | undefined;
  /** When the last drive resolved. */
  #drivenAt: number | undefined;
  #delayedDrives: Promise<void> | undefined;

  /** @internal */
  constructor(place: PinPlace, waits: Waits) {
    super(`pin ${place.label} of ${place.boardName}`, waits, place.wiring.port === undefined ? undefined : false);
    this.#place = place;
  }

  /** The pin's level. Reading it is an error while the emulator does not model that. */
  override get value(): boolean | undefined {
    if (this.#user === undefined) return super.value;
    throw new UsageError(`the emulator does not model the level of ${this.name} while ${this.#user} has it`);
  }

  /**
   * Holds the pin at a level or a voltage from now on. Resolves once the board has it, which in the emulator takes no
   * time. If you await it and drive the same pin again without a pause, the first level lasts a millisecond.
   */
  drive(level: boolean | { volts: number }): Promise<void> {
    this.waits.lifetime.checkUse(this.name);
    const { supplyVolts } = this.#place;
    const volts: unknown =
      typeof level === 'boolean' ? Number(level) * supplyVolts : (Object(level) as { volts?: unknown }).volts;
    if (typeof volts !== 'number' || !(volts >= 0 && volts <= supplyVolts)) {
      throw new UsageError(
        `${this.name} can be driven with true, false or { volts } from 0 to ${supplyVolts}, not ${inspect(level)}`,
      );
    }
    const { clock } = this.waits;
    if (this.#drivenAt !== clock.now() && !this.#delayedDrives) return this.waits.step(this.#apply(volts));
    this.#delayedDrives ??= sleep(clock, SHORTEST_AWAITED_MS).finally(() => (this.#delayedDrives = undefined));
    return this.waits.step(this.#delayedDrives.then(() => this.#apply(volts)));
  }

  /** @internal */
  traceAllEdges(): void {
    this.waits.lifetime.checkRead(this.name);
    const { board, wiring } = this.#place;
    if (!this.#tracesAllEdges && wiring.port !== undefined) board.tracePin?.(wiring.port);
    this.#tracesAllEdges = true;
  }

  /** @internal */
  updateUntraced(level: boolean): void {
    super.update(level);
  }

  /** @internal */
  noteUntraced(edges: number): void {
    const { boardName: board, label } = this.#place;
    const text =
      `has had ${edges} edges on pin ${label} from a serial peripheral. ` +
      'The trace has more of them only once the scenario asks for that pin';
    this.waits.trace.record({ type: 'warning', board, kind: 'untraced', text });
  }

  /**
   * Without a level, the assertions that are waiting read `value`, and so fail.
   * @internal
   */
  setUser(user: string | undefined): void {
    this.#user = user;
    if (user === undefined) return;
    const level = super.value;
    super.update(undefined);
    super.update(level);
  }

  /** @internal */
  override update(level: boolean): void {
    this.waits.trace.record({ type: 'pin', board: this.#place.boardName, pin: this.#place.label, level });
    this.#edges++;
    super.update(level);
  }

  /** @internal */
  whenCurrent(action: () => void): void {
    const { board } = this.#place;
    if (!board.catchUpOnPins) return action();
    const edges = this.#edges;
    board.catchUpOnPins(() => {
      this.#pulsedMeanwhile = this.#edges - edges > 1;
      action();
      this.#pulsedMeanwhile = false;
    });
  }

  /** @internal */
  override subscribe(listener: (level: boolean | undefined) => void): Cancel {
    // It may have come after the assertion began, so it must not be lost.
    if (this.#pulsedMeanwhile) listener(!this.value);
    const { board, wiring } = this.#place;
    const cancels = [super.subscribe(listener), wiring.port === undefined ? undefined : board.watch?.(wiring.port)];
    return () => cancels.forEach((cancel) => cancel?.());
  }

  /** @internal */
  checkComparable(expected: unknown): void {
    if (this.#place.wiring.port === undefined) throw new UsageError(`${this.name} is an analog input: it has no level`);
    if (typeof expected !== 'boolean' && typeof expected !== 'function') {
      throw new UsageError(`${this.name} is true or false, never ${inspect(expected)}`);
    }
  }

  /** @internal */
  history(): Sample[] {
    const edges = this.waits.trace
      .ofType('pin')
      .filter(({ board, pin }) => board === this.#place.boardName && pin === this.#place.label);
    return [{ time: 0, value: false }, ...edges.map(({ time, level }) => ({ time, value: level }))];
  }

  #apply(volts: number): Promise<void> {
    const { board, boardName, label, wiring } = this.#place;
    this.waits.trace.record({ type: 'drive', board: boardName, pin: label, volts });
    return board.drive(wiring, volts).then(() => void (this.#drivenAt = this.waits.clock.now()));
  }
}
