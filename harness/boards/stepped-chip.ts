import type { LineProcess } from '../base/line-process.js';
import type { ChipInspector } from './board.js';

export type ChipEvent = { readonly cycle: number } & Readonly<
  /** `more` says that the next byte belongs to the same run of bytes. */
  | { type: 'tx'; byte: number; more: boolean }
  | { type: 'pin'; port: string; level: boolean }
  /** The present level of a pin whose edges are left out. */
  | { type: 'level'; port: string; level: boolean }
  /** From here on, the edges that a serial peripheral makes on this pin are left out. */
  | { type: 'untraced'; port: string; edges: number }
  /** `user` has taken the pin, and its level is not modelled. Without one, it is modelled again. */
  | { type: 'taken'; port: string; user: string | undefined }
  /** The firmware uses something that is not modelled. `text` goes on from the board's name. */
  | { type: 'unmodelled'; text: string }
  /** A write to GPIOR0, with the stack pointer then and its lowest since the mark before. */
  | { type: 'mark'; value: number; sp: number; lowestSp: number }
  /** A received byte was lost because the firmware had not read those before it. */
  | { type: 'overrun' }
  /** A byte was lost because the chip's UART runs at `baud`, too far from the host's rate. */
  | { type: 'misbaud'; baud: number }
  | { type: 'reset' }
  /** The chip left its memory, and stands still until it is reset. */
  | { type: 'crash'; pc: number; diagnosis?: string }
  | { type: 'watchdog' | 'restart'; where: string }
  /** A sanitizer stopped a native build, which likewise stands still. */
  | { type: 'fault'; report: string }
>;

/** Chips of one scenario that run together, and only when told to. */
export interface ChipGroup {
  /** How messages speak of it. */
  readonly name: string;
  /**
   * Runs them toward `time`, and resolves with how far they got. They stop early at an event that is watched, and at
   * the end of a millisecond in which there was something to act on.
   */
  advanceTo(time: number): Promise<number>;
  stop(): Promise<void>;
}

/**
 * A chip in a process: in the emulator, or as a native build. simavr/runner/protocol.h gives the protocol. Inputs are
 * held until the next run, and take effect at its start.
 */
export abstract class SteppedChip {
  abstract readonly process: LineProcess;
  readonly inspector: ChipInspector | undefined;
  readonly #events: ChipEvent[] = [];

  /** Where the last run ended. */
  abstract get cycle(): number;

  /** For a chip that runs alone. Gives the events on the way. */
  abstract runTo(cycle: number): Promise<ChipEvent[]>;

  /** Reports every edge of the pin from now on, even those that a serial peripheral makes. */
  trace?(port: string): void;

  /** While a pin, or `tx`, is watched, a run ends at each of its edges, or at the end of each run of bytes. */
  watch?(what: string, watched: boolean): void;

  protected abstract queue(command: string): void;

  /** Queues bytes for the UART, which receives them at the wire's pace. */
  write(bytes: Uint8Array): void {
    for (const byte of bytes) this.queue(`rx ${byte}`);
  }

  /** `port` is the datasheet's name for the pin, such as PB5. `volts` is what the analog comparator sees there. */
  drivePin(port: string, level: boolean, volts?: number): void {
    this.queue(`pin ${port} ${Number(level)}${volts === undefined ? '' : ` ${millivolts(volts)}`}`);
  }

  driveAdc(channel: number, volts: number): void {
    this.queue(`adc ${channel} ${millivolts(volts)}`);
  }

  /** Pulses the reset pin, and drops the bytes that are still queued for the UART. */
  reset(): void {
    this.queue('reset');
  }

  /** Takes the words of one event line, from its cycle on. */
  hear(words: readonly string[]): void {
    const event = this.parse(words);
    if (event) this.#events.push(event);
  }

  /** What has happened since the last call. */
  takeEvents(): ChipEvent[] {
    return this.#events.splice(0);
  }

  stop(): Promise<void> {
    return this.process.stop();
  }

  protected parse(words: readonly string[]): ChipEvent | undefined {
    return parseEvent(words);
  }
}

export function millivolts(volts: number): number {
  return Math.round(volts * 1000);
}

function parseEvent(words: readonly string[]): ChipEvent {
  const [stamp, type, first = '', second, third] = words;
  const cycle = Number(stamp);
  switch (type) {
    case 'tx':
      return { cycle, type, byte: Number(first), more: second === 'more' };
    case 'pin':
    case 'level':
      return { cycle, type, port: first, level: second === '1' };
    case 'untraced':
      return { cycle, type, port: first, edges: Number(second) };
    case 'taken':
    case 'freed':
      return { cycle, type: 'taken', port: first, user: type === 'taken' ? words.slice(3).join(' ') : undefined };
    case 'unmodelled':
      return { cycle, type, text: words.slice(3).join(' ') };
    case 'fallback':
      return {
        cycle,
        type: 'unmodelled',
        text: `has an ${first}, whose peripherals are simavr's own and differ from the datasheet in many ways`,
      };
    case 'mark':
      return { cycle, type, value: Number(first), sp: Number(second), lowestSp: Number(third) };
    case 'misbaud':
      return { cycle, type, baud: Number(first) };
    case 'crash':
      return { cycle, type, pc: Number(first) };
    case 'fault':
      return { cycle, type, report: Buffer.from(first, 'hex').toString() };
    case 'overrun':
    case 'reset':
      return { cycle, type };
    default:
      throw new Error(`a chip reported an unknown event: ${words.join(' ')}`);
  }
}
