import type { Clock } from '../../time/clock.js';
import type { Random } from '../../time/random.js';
import type { FaultKind } from '../../trace/events.js';
import type { Trace } from '../../trace/trace.js';
import { isLinkTalk } from '../audit.js';
import { byteTime } from '../board-link.js';
import type { Framing } from '../framings/framing.js';
import { type Direction, type FaultPlan, SetFault } from './fault.js';
import { FrameFinder, messageIn } from './frame-finder.js';
import { OneWayInjector } from './one-way-injector.js';

export interface FaultInjectorOptions {
  /** The board's name in the trace. */
  readonly name: string;
  readonly framing: Framing | undefined;
  readonly baud: number;
  readonly clock: Clock;
  readonly random: Random;
  readonly trace: Pick<Trace, 'record'>;
  readonly toBoard: (bytes: Uint8Array) => void;
  readonly toHost: (bytes: Uint8Array) => void;
  readonly resetBoard: () => void;
}

/** A board's serial line, where faults strike. It records the bytes as the board's end has them. */
export class FaultInjector {
  readonly faults: SetFault[] = [];
  readonly #injectors: Record<Direction, OneWayInjector>;
  /** Only while a fault waits for a message from the board. */
  #finder: FrameFinder | undefined;
  #plugged = true;

  constructor(private readonly options: FaultInjectorOptions) {
    const { clock, baud, toBoard, toHost, resetBoard } = options;
    const injector = (
      direction: Direction,
      arrive: (bytes: Uint8Array) => void,
      reset: (bytes: number) => void,
    ): OneWayInjector =>
      new OneWayInjector({
        direction,
        faults: this.faults,
        clock,
        arrive,
        reset,
        record: (kind, text) => this.#record(kind, text, direction),
      });
    const deliver = (bytes: Uint8Array): void => {
      this.#recordBytes('in', bytes);
      toBoard(bytes);
    };
    this.#injectors = {
      in: injector('in', deliver, (bytes) => clock.after(bytes * byteTime(baud), resetBoard)),
      out: injector('out', toHost, resetBoard),
    };
  }

  get isPlugged(): boolean {
    return this.#plugged;
  }

  set(plan: FaultPlan): SetFault {
    const random = this.options.random.fork(`fault ${this.faults.length}`);
    const fault = new SetFault(plan, random, () => {
      this.#dismissFinder();
      for (const direction of plan.directions) this.#injectors[direction].queue.flow();
    });
    this.faults.push(fault);
    return fault;
  }

  /** With the first part of a frame comes the whole of it: the rest may not be sent until the board has read that. */
  fromHost(bytes: Uint8Array, frame?: Uint8Array): void {
    if (!this.#plugged) return;
    const { framing } = this.options;
    const injector = this.#injectors.in;
    if (frame) injector.abandonFrame();
    const text = frame && framing && injector.faultsOn('messages').length > 0 ? messageIn(frame, framing) : undefined;
    injector.pass(bytes, frame && asMessage(text, frame));
  }

  fromBoard(bytes: Uint8Array): void {
    this.#recordBytes('out', bytes);
    if (!this.#plugged) return;
    const { framing } = this.options;
    const injector = this.#injectors.out;
    if (framing && injector.faultsOn('messages').length > 0) {
      this.#finder ??= new FrameFinder(framing, (piece, text) => injector.pass(piece, asMessage(text, piece)));
    }
    if (!this.#finder) return injector.pass(bytes);
    this.#finder.take(bytes);
    this.#dismissFinder();
  }

  /** The bytes take their place behind those on their way, and no fault touches them. */
  inject(direction: Direction, bytes: Uint8Array): void {
    this.#record('inject', `injected ${JSON.stringify(new TextDecoder().decode(bytes))}`, direction);
    const { queue } = this.#injectors[direction];
    queue.put(bytes);
    queue.flow();
  }

  setPlugged(plugged: boolean): void {
    this.#plugged = plugged;
    this.#record(plugged ? 'replug' : 'unplug', plugged ? 'plugged in again' : 'unplugged');
    this.clear();
  }

  /** Loses what is on its way. */
  clear(): void {
    this.#finder = undefined;
    this.#injectors.in.clear();
    this.#injectors.out.clear();
  }

  #dismissFinder(): void {
    const finder = this.#finder;
    if (!finder || this.#injectors.out.faultsOn('messages').length > 0) return;
    this.#finder = undefined;
    finder.end();
  }

  #record(kind: FaultKind, text: string, direction?: Direction): void {
    this.options.trace.record({ type: 'fault', board: this.options.name, ...(direction && { direction }), kind, text });
  }

  #recordBytes(direction: Direction, bytes: Uint8Array): void {
    const { name, trace } = this.options;
    trace.record({ type: 'bytes', board: name, direction, hex: Buffer.from(bytes).toString('hex') });
  }
}

/** Receipts and sums are no messages to a scenario, and must not use up its `next`. */
function asMessage(text: string | undefined, frame: Uint8Array): { text: string; frame: Uint8Array } | undefined {
  return text === undefined || isLinkTalk(text) ? undefined : { text, frame };
}
