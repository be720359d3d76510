import { Emitter } from '../base/emitter.js';
import { FirmwareError } from '../base/errors.js';
import type { Cancel } from '../time/clock.js';
import type { VirtualClock } from '../time/virtual-clock.js';
import type { Board, BoardEvents, ChipInspector, PinWiring } from './board.js';
import { explainReport } from './native/report.js';
import { NO_SKEW } from './skew.js';
import type { ChipEvent, SteppedChip } from './stepped-chip.js';
import { BoardSerialPort } from './board-serial-port.js';

const SERIAL_OUTPUT = 'tx';

export interface Ratings {
  readonly clockHz: number;
  readonly volts: number;
  /** The host's rate on the serial line. */
  readonly baud: number;
}

/** Something that the chip has done, and that the rig is yet to hear of. */
interface Pending {
  time: number;
  /** For an edge, which needs no step of its own unless its pin is watched. */
  readonly port?: string;
  readonly tell: () => void;
}

/** A board whose chip runs a step ahead of the clock. What it does there is set on the clock, to be told in order. */
export class SteppedBoard extends Emitter<BoardEvents> implements Board {
  readonly inspector: ChipInspector | undefined;
  readonly console = new BoardSerialPort({
    write: (bytes) => this.#write(bytes),
    watch: () => this.watch(SERIAL_OUTPUT),
  });
  /** The rig time of the chip's first cycle. */
  readonly bootMs: number;
  #pending: Pending[] = [];
  /** The inputs that the chip takes at the start of its next step. */
  readonly #drives: { port: string | undefined; taken: () => void }[] = [];
  readonly #resets: (() => void)[] = [];
  /** How many are watching each pin, and the serial output. */
  readonly #watchers = new Map<string, number>();
  /** A run of bytes that has not ended yet. */
  #bytes: { values: number[]; cycle: number } | undefined;
  /** How far the chip has run. */
  #present = 0;
  /** Stands for the run that bytes are written to. There is none from a reset until the host has heard of it. */
  #run: object | undefined = {};

  constructor(
    private readonly role: string,
    readonly chip: SteppedChip,
    private readonly ratings: Ratings,
    private readonly clock: VirtualClock,
    private readonly skew = NO_SKEW,
  ) {
    super();
    this.bootMs = skew.startMs;
    this.inspector = chip.inspector;
    void this.chip.process.died.then((error) => this.emit('failure', error));
  }

  #write(bytes: Uint8Array): void {
    if (this.skew === NO_SKEW) return this.chip.write(bytes);
    const [run, copy] = [this.#run, Uint8Array.from(bytes)];
    this.clock.after(this.skew.toBoardMs, () => {
      if (run && run === this.#run) this.chip.write(copy);
    });
  }

  drive({ port, adc }: PinWiring, volts: number): Promise<void> {
    if (port !== undefined) this.chip.drivePin(port, volts > this.ratings.volts / 2, volts);
    if (adc !== undefined) this.chip.driveAdc(adc, volts);
    return new Promise((taken) => this.#drives.push({ port, taken }));
  }

  reset(): Promise<void> {
    return new Promise((resolve) => this.#resets.push(resolve));
  }

  tracePin(port: string): void {
    this.chip.trace?.(port);
  }

  watch(port: string): Cancel {
    let watching = true;
    this.#countWatchers(port, 1);
    return () => {
      if (watching) this.#countWatchers(port, -1);
      watching = false;
    };
  }

  stop(): Promise<void> {
    return this.chip.stop();
  }

  /** When the rig must next hear from this board, whatever the chip does until then. */
  nextDue(): number {
    if (this.#drives.length > 0 || this.#resets.length > 0) return this.#present;
    return this.#pending.find(({ port }) => port === undefined || this.#watchers.has(port))?.time ?? Infinity;
  }

  /** Comes before the chip runs. Gives what is to be called with the time that it has reached. */
  beginStep(): (reached: number) => void {
    const [start, drives, resets] = [this.#present, this.#drives.splice(0), this.#resets.splice(0)];
    // Last of the inputs, so that nothing meant for the old run reaches the new one.
    if (resets.length > 0) {
      this.#run = undefined;
      this.chip.reset();
    }
    return (reached) => {
      this.#present = reached;
      for (const event of this.chip.takeEvents()) this.#note(event);
      // A reset, or a sleep, can cut a run of bytes short.
      if (this.#bytes && Math.ceil(this.#chipTime(this.#bytes.cycle)) <= reached) this.#endBytes();
      const restarted = Math.max(start + this.skew.fromBoardMs, this.#pending.at(-1)?.time ?? 0);
      for (const tell of resets) this.#pending.push({ time: restarted, tell });
      for (const { port, taken } of drives) this.#confirmDrive(port, start, taken);
      this.#release();
    };
  }

  /** Whoever has driven a pin sees its level at once, whatever the latency of all else. */
  #confirmDrive(port: string | undefined, time: number, taken: () => void): void {
    for (const pending of this.#pending) if (port !== undefined && pending.port === port) pending.time = time;
    this.#pending.push({ time, tell: taken });
  }

  #release(): void {
    const due = this.#pending.filter(({ time }) => time <= this.#present);
    this.#pending = this.#pending.filter(({ time }) => time > this.#present);
    for (const { time, tell } of due) this.clock.at(time, tell);
  }

  #countWatchers(port: string, change: number): void {
    const before = this.#watchers.get(port) ?? 0;
    if (before + change > 0) this.#watchers.set(port, before + change);
    else this.#watchers.delete(port);
    if (before === 0 || before + change === 0) this.chip.watch?.(port, before === 0);
  }

  #chipTime(cycle: number): number {
    return this.bootMs + (cycle * 1000) / this.ratings.clockHz;
  }

  #rigTime(cycle: number): number {
    return this.#chipTime(cycle) + this.skew.fromBoardMs;
  }

  #note(event: ChipEvent): void {
    const time = this.#rigTime(event.cycle);
    switch (event.type) {
      case 'pin':
        return void this.#pending.push({
          time,
          port: event.port,
          tell: () => this.emit('pin', event.port, event.level),
        });
      case 'level':
        return this.#noteLevel(event.port, event.level);
      case 'untraced':
        return void this.#pending.push({
          time,
          port: event.port,
          tell: () => this.emit('untraced', event.port, event.edges),
        });
      case 'tx':
        // Bytes are told in runs, at the time of the last.
        (this.#bytes ??= { values: [], cycle: 0 }).values.push(event.byte);
        this.#bytes.cycle = event.cycle;
        return event.more ? undefined : this.#endBytes();
      case 'mark':
        return;
      default:
        if (event.type === 'reset') this.#endBytes();
        this.#pending.push({ time, tell: () => this.#tell(event) });
    }
  }

  /** It is news of the present, and waits only for the edges that came before it. */
  #noteLevel(port: string, level: boolean): void {
    const tell = (): void => this.emit('level', port, level);
    const time = this.#pending.findLast((pending) => pending.port === port)?.time;
    if (time === undefined) tell();
    else this.#pending.push({ time, port, tell });
  }

  #endBytes(): void {
    if (!this.#bytes) return;
    const bytes = Uint8Array.from(this.#bytes.values);
    this.#pending.push({ time: this.#rigTime(this.#bytes.cycle), tell: () => this.console.received(bytes) });
    this.#bytes = undefined;
  }

  #tell(event: ChipEvent): void {
    if (event.type === 'reset') this.#run ??= {};
    switch (event.type) {
      case 'reset':
        return this.emit(event.type);
      case 'overrun':
        return this.console.lostByte();
      case 'watchdog':
      case 'restart':
        return this.emit(event.type, event.where);
      case 'unmodelled':
        return this.emit(event.type, event.text);
      case 'taken':
        return this.emit(event.type, event.port, event.user);
      case 'crash':
        return this.#fail(`crashed: ${event.diagnosis ?? `at 0x${event.pc.toString(16)}`}`);
      case 'fault':
        return this.#fail(explainReport(event.report));
      case 'misbaud':
        return this.#fail(
          `runs its UART at about ${event.baud} baud, but the line is set to ${this.ratings.baud}. ` +
            'Give "baud" in firmware.jsonc the rate of Serial.begin().',
        );
    }
  }

  #fail(what: string): void {
    this.emit('failure', new FirmwareError(`board "${this.role}" ${what}`));
  }
}
