import type { Cancel, Clock } from '../time/clock.js';
import type { EventBody, TraceEvent, TraceEventOf } from './events.js';

/** All that happened in one scenario, in order. */
export class Trace {
  readonly #events: TraceEvent[] = [];
  readonly #listeners = new Set<(event: TraceEvent) => void>();

  constructor(private readonly clock: Clock) {}

  /** Every event so far, oldest first. */
  get events(): readonly TraceEvent[] {
    return this.#events;
  }

  /** Adds an event at the present time. */
  record(happening: EventBody): void {
    const event = { time: this.clock.now(), ...happening };
    this.#events.push(event);
    for (const listener of this.#listeners) listener(event);
  }

  /**
   * Tells of each event from now on.
   * @internal
   */
  subscribe(listener: (event: TraceEvent) => void): Cancel {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** The events of one type so far, oldest first, as in `trace.ofType('pin')`. */
  ofType<Type extends TraceEvent['type']>(type: Type): TraceEventOf<Type>[] {
    return this.#events.filter((event): event is TraceEventOf<Type> => event.type === type);
  }
}
