import { Emitter } from '../../../base/emitter.js';
import type { ProbeWire } from '../../../config/probes.js';
import { withDeadline, type Cancel } from '../../../time/clock.js';
import { heartbeat, SILENT_SECONDS } from '../heartbeat.js';
import type { Lease, FirmwareLoad } from '../pool/lease.js';
import { RunningClock } from '../running-clock.js';
import type { SerialBoard } from '../serial-board.js';

// The protocol is set out in firmware/probe/probe.ino.
const [DONE, REFUSED, LAPSED, EDGE, OVERRUN] = [0x06, 0x15, 0x18, 0x80, 0xc0];
const KIND = 0xe0;
const HELLO_MS = 5000;
// Few enough for the probe's buffers, which lose what does not fit.
const MOST_UNANSWERED = 16;

/** A locked board that has the probe sketch, and its wires. */
export interface ProbeAssignment {
  readonly lease: Lease;
  readonly load: FirmwareLoad;
  readonly wires: readonly ProbeWire[];
}

export interface ProbeEvents {
  /** `port` is that of the board under test. */
  edge: [port: string, level: boolean];
  failure: [error: Error];
}

/** A probe for the length of one scenario. After a failure it answers nothing, so no verdict rests on it. */
export class Probe extends Emitter<ProbeEvents> {
  readonly #clock = new RunningClock();
  readonly #board: SerialBoard;
  readonly #unsent: Uint8Array[] = [];
  readonly #awaited: (() => void)[] = [];
  readonly #failed: Promise<Error>;
  #onFailure: (error: Error) => void = () => undefined;
  #stopHeartbeat: Cancel | undefined;
  #state: 'starting' | 'watching' | 'over' = 'starting';

  constructor(readonly seat: ProbeAssignment) {
    super();
    this.#failed = new Promise((resolve) => (this.#onFailure = resolve));
    this.#board = seat.lease.connect(seat.load, this.#clock);
    this.#board.on('failure', (error) => this.#fail(error));
    this.#board.console.on('bytes', (bytes) => bytes.forEach((byte) => this.#hear(byte)));
  }

  /** Resolves once it drives nothing, and has told of each wire that is high. */
  async start(): Promise<void> {
    await this.#board.reset();
    const hello = new Promise((resolve) => this.#board.on('hello', resolve).listen());
    const late = (): Error => this.#error('it did not start after its reset');
    await this.unlessFailed(withDeadline(this.#clock, this.#board.bootMs + HELLO_MS, hello, late));
    // The hello's line has ended, and nothing follows unasked.
    if (this.#state === 'starting') this.#state = 'watching';
    this.#stopHeartbeat = heartbeat(
      () => this.#ask('s'),
      () => this.#fail(this.#error(`it has not answered for ${SILENT_SECONDS} s`)),
    );
    await this.unlessFailed(Promise.all(this.seat.wires.map(({ probePin }) => this.#ask('w', probePin))));
  }

  drive(wire: ProbeWire, level: boolean): Promise<void> {
    return this.#ask(level ? 'h' : 'l', this.seat.wires.indexOf(wire));
  }

  /** Runs `action` after every edge up to now has been told, and before any later one. */
  catchUp(action: () => void): void {
    this.#command('s', 0, action);
  }

  async unlessFailed(work: Promise<unknown>): Promise<void> {
    await Promise.race([this.#failed.then((error) => Promise.reject(error)), work]);
  }

  /** Lets go of all wires. */
  async stop(): Promise<void> {
    if (this.#state === 'watching') await Promise.race([this.#ask('r'), this.#failed]);
    this.#state = 'over';
    this.#stopHeartbeat?.();
    this.#clock.stop();
    await this.#board.stop();
  }

  #ask(letter: string, argument = 0): Promise<void> {
    return new Promise((resolve) => this.#command(letter, argument, resolve));
  }

  #command(letter: string, argument: number, onDone: () => void): void {
    if (this.#state !== 'watching') return;
    this.#unsent.push(Uint8Array.of(letter.charCodeAt(0), argument));
    this.#awaited.push(onDone);
    this.#sendNext();
  }

  #hear(byte: number): void {
    if (this.#state !== 'watching') return;
    const wire = this.seat.wires[(byte & ~KIND) >> 1];
    if (wire && (byte & KIND) === EDGE) return this.emit('edge', wire.port, (byte & 1) === 1);
    const onDone = byte === DONE ? this.#awaited.shift() : undefined;
    if (!onDone) return this.#fail(this.#error(faultOf(byte, wire)));
    this.#sendNext();
    onDone();
  }

  #sendNext(): void {
    const command = this.#awaited.length - this.#unsent.length < MOST_UNANSWERED && this.#unsent.shift();
    if (command) this.#board.console.write(command);
  }

  #error(what: string): Error {
    return this.seat.lease.board.error(`as a probe, ${what}`);
  }

  #fail(error: Error): void {
    if (this.#state === 'over') return;
    if (this.#state === 'watching') this.#board.console.write(Buffer.from('r\0'));
    this.#state = 'over';
    this.#stopHeartbeat?.();
    this.#onFailure(error);
    this.emit('failure', error);
  }
}

function faultOf(byte: number, wire: ProbeWire | undefined): string {
  if (wire && (byte & KIND) === OVERRUN) {
    return `it got more edges than it can pass on, and lost one of pin ${wire.label}. Is that pin too fast, or floating?`;
  }
  if (byte === LAPSED) return 'it heard nothing from this run for 10 s, and let go of its wires';
  if (byte === REFUSED) return 'it refused a command. Does its profile list a pin that it does not have?';
  return `it sent the stray byte 0x${byte.toString(16)}. Has it lost power and started over?`;
}
