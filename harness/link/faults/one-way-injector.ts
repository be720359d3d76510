import type { Clock } from '../../time/clock.js';
import { DelayQueue } from './delay-queue.js';
import type { Direction, Effect, SetFault, Unit } from './fault.js';

export interface OneWayInjectorOptions {
  readonly direction: Direction;
  readonly faults: readonly SetFault[];
  readonly clock: Clock;
  readonly arrive: (bytes: Uint8Array) => void;
  readonly record: (effect: Effect, text: string) => void;
  /** Resets the board, once it has had time to read so many bytes. */
  readonly reset: (bytes: number) => void;
}

export interface Message {
  readonly text: string;
  readonly frame: Uint8Array;
}

/** A fault's work on one byte or one frame. `at` is the place in it that chance has chosen. */
interface Strike {
  readonly fault: SetFault;
  readonly at: number;
  readonly bit: number;
}

/** A byte or a frame on its way, of which `passed` bytes have gone. */
interface Victim {
  readonly length: number;
  readonly strikes: readonly Strike[];
  readonly passed: number[];
}

const DEEDS: Record<Effect, (strike: Strike, ms: string) => string> = {
  drop: () => 'dropped',
  corrupt: ({ at, bit, fault }) => `flipped bit ${bit}${fault.plan.unit === 'bytes' ? '' : ` of byte ${at}`} of`,
  duplicate: () => 'doubled',
  delay: (_, ms) => `delayed${ms}`,
  split: ({ at }, ms) => `paused${ms}${at > 0 ? ` after ${at} bytes of` : ' before'}`,
  stall: (_, ms) => `stalled${ms} at`,
  reset: ({ at }) => `reset the board${at > 0 ? ` after ${at} bytes of` : ' at'}`,
};

/** One direction of a cable. A byte meets the faults on its message, then those on bytes, and then the queue. */
export class OneWayInjector {
  readonly queue: DelayQueue;
  #frame: Victim | undefined;
  /** A reset is on its way, and has cut off all that follows. */
  #cut = false;

  constructor(private readonly options: OneWayInjectorOptions) {
    this.queue = new DelayQueue(options.clock, options.arrive);
  }

  faultsOn(unit: Unit): SetFault[] {
    return this.options.faults.filter((fault) => fault.isAfter(unit, this.options.direction));
  }

  /** `message` is the one that begins with these bytes. Its frame may come in several parts. */
  pass(bytes: Uint8Array, message?: Message): void {
    if (this.#cut) return;
    if (message) this.#frame = this.#choose('messages', message.text, message.frame.length);
    if (!this.#frame && this.queue.isEmpty && this.faultsOn('bytes').length === 0) return this.options.arrive(bytes);
    for (const byte of bytes) {
      const frame = this.#frame;
      for (const each of frame ? this.#suffer(frame, byte) : [byte]) this.#passByte(each);
      if (frame && frame.passed.length === frame.length) this.#frame = undefined;
    }
    this.queue.flow();
  }

  /** The frame that was on its way will not be finished. */
  abandonFrame(): void {
    this.#frame = undefined;
  }

  clear(): void {
    this.abandonFrame();
    this.#cut = false;
    this.queue.clear();
  }

  #passByte(byte: number): void {
    if (this.#cut) return;
    const victim = this.#choose('bytes', String.fromCharCode(byte), 1);
    this.queue.put(victim ? this.#suffer(victim, byte) : [byte]);
  }

  #choose(unit: Unit, text: string, length: number): Victim | undefined {
    const { direction, record } = this.options;
    const strikes: Strike[] = [];
    for (const fault of this.faultsOn(unit)) {
      if (!fault.takes(text, direction)) continue;
      const { effect, ms } = fault.plan;
      const random = fault.random[direction];
      const strike = {
        fault,
        at: place(effect, length, (low) => random.integer(low, length - 1)),
        bit: random.integer(0, 7),
      };
      const subject = unit === 'bytes' ? `the byte 0x${text.charCodeAt(0).toString(16).padStart(2, '0')}` : text;
      record(effect, `${DEEDS[effect](strike, ms === undefined ? '' : ` for ${ms} ms`)} ${subject}`);
      strikes.push(strike);
      // What is gone cannot suffer more, and a fault that did nothing must not count as struck.
      if (effect === 'drop') break;
    }
    return strikes.length > 0 ? { length, strikes, passed: [] } : undefined;
  }

  /** What becomes of the victim's next byte. */
  #suffer({ length, strikes, passed }: Victim, original: number): number[] {
    let byte = original;
    for (const { fault, at, bit } of strikes) {
      if (at !== passed.length) continue;
      const { effect, ms } = fault.plan;
      if (effect === 'corrupt') byte ^= 1 << bit;
      if (effect === 'delay') this.queue.hold({ delayMs: ms });
      if (effect === 'split' || effect === 'stall')
        this.queue.hold(ms === undefined ? { until: fault } : { gapMs: ms });
      if (effect === 'reset' && !this.#cut) {
        this.#cut = true;
        this.queue.hold({}, () => this.options.reset(at));
      }
    }
    passed.push(byte);
    const count = (wanted: Effect): number => strikes.filter(({ fault }) => fault.plan.effect === wanted).length;
    if (this.#cut || count('drop') > 0) return [];
    const copies = passed.length === length ? count('duplicate') : 0;
    return [byte, ...Array.from({ length: copies }, () => passed).flat()];
  }
}

/** Where in so many bytes an effect sets in. A cut leaves something on each side. */
function place(effect: Effect, length: number, drawFrom: (lowest: number) => number): number {
  if (length === 1) return 0;
  if (effect === 'corrupt') return drawFrom(0);
  return effect === 'split' || effect === 'reset' ? drawFrom(1) : 0;
}
