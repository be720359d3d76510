import { inspect } from 'node:util';
import { FirmwareError, UsageError } from '../../base/errors.js';
import { unknownName } from '../../base/nearest.js';
import { printable } from '../../base/printable.js';
import type { Board } from '../../boards/board.js';
import { BoardLink } from '../../link/board-link.js';
import { ConsoleBatcher } from '../../link/console-batcher.js';
import { FaultInjector } from '../../link/faults/fault-injector.js';
import { withDeadline } from '../../time/clock.js';
import type { Random } from '../../time/random.js';
import { BoardBus, type BoardBusOptions } from './board-bus.js';
import { BoardConsole } from './board-console.js';
import { greet } from './greeting.js';
import { Pin } from './pin.js';
import { Readiness } from './readiness.js';
import { RigLink } from './rig-link.js';
import { PROTOCOLS, type Relay } from '../../link/protocols/index.js';

const LOST_A_BYTE = 'lost a byte: its UART was not read in time';

/** @internal */
export interface RigBoardOptions extends BoardBusOptions {
  readonly board: Board;
  /** This board's own stream, to fork from. */
  readonly random: Random;
}

/** A board, as a scenario has it. */
export class RigBoard {
  readonly name: string;
  /** The text that the board prints, and the way to type to it. */
  readonly console: BoardConsole;
  /** Its serial line, to set faults on. */
  readonly link: RigLink;
  /** @internal */
  readonly bus: BoardBus | undefined;
  readonly #options: RigBoardOptions;
  readonly #link: BoardLink;
  readonly #relay: Relay | undefined;
  /** By port bit, or by name for an analog input that has none. A pin with several names is one pin. */
  readonly #pins = new Map<string, Pin>();

  /** @internal */
  constructor(options: RigBoardOptions) {
    const { planned, board, waits, fail } = options;
    const { name, firmware, device } = planned;
    const { clock, trace } = waits;
    this.#options = options;
    this.name = name;
    this.console = new BoardConsole(name, waits, () => board.console.watch?.());

    const { baud } = firmware;
    const { bus: protocol } = PROTOCOLS[firmware.protocol];
    const framing = protocol?.boardFraming(firmware.framing);
    const cable: FaultInjector = new FaultInjector({
      ...{ name, framing, baud, clock, trace, random: options.random.fork('faults') },
      toBoard: (bytes) => board.console.write(bytes),
      toHost: (bytes) => this.#link.receive(bytes),
      resetBoard: () => void this.reset().catch(fail),
    });
    const write = (bytes: Uint8Array, frame?: Uint8Array): void => {
      cable.fromHost(bytes, frame);
      this.#relay?.written?.(bytes);
    };
    this.#link = new BoardLink({ name, write, framing, baud, receiveBuffer: device.receiveBuffer, clock, trace });
    this.#wireConsole();
    this.bus = protocol && new BoardBus(this.#link, protocol, options);
    this.#relay = this.bus?.relay;
    this.link = new RigLink({ planned, cable, link: this.#link, bus: this.bus });
    this.#wirePins();
    greet(board, firmware, this.#link, clock);

    board.console.on('bytes', (bytes) => cable.fromBoard(bytes));
    board.console.on('overrun', () =>
      trace.record({ type: 'warning', board: name, kind: 'overrun', text: LOST_A_BYTE }),
    );
    board.on('failure', fail);
    board.on('reset', () => {
      cable.clear();
      this.#link.restart();
      this.#link.audit.rebooted(board.bootMs ?? 0);
      this.#relay?.restart();
      trace.record({ type: 'reset', board: name });
    });
  }

  /** A pin by the name that the board's profile gives it, such as 13 or 'A0'. */
  pin(name: string | number): Pin {
    const { pins, id } = this.#options.planned.device;
    const { pinsOutOfReach } = this.#options.board;
    if (pinsOutOfReach !== undefined) {
      throw new UsageError(
        `pin ${name} of board "${this.name}" is out of reach: ${pinsOutOfReach}. ` +
          "With needs: ['pins'], the scenario gets a probe, or is pending.",
      );
    }
    const wiring = Object.hasOwn(pins, name) ? pins[name] : undefined;
    const pin = wiring && this.#pins.get(wiring.port ?? String(name));
    if (!pin)
      throw new UsageError(`board "${this.name}" (${id}): ${unknownName('pin', String(name), Object.keys(pins))}`);
    const unwired = this.#options.board.whyNotWired?.(wiring);
    if (unwired !== undefined) throw new UsageError(`pin ${name} of board "${this.name}" is out of reach: ${unwired}`);
    pin.traceAllEdges();
    return pin;
  }

  /** Sends text or bytes down the serial line as they are. No line end is added. */
  write(data: string | Uint8Array): void {
    const bytes: unknown = typeof data === 'string' ? new TextEncoder().encode(data) : data;
    if (!(bytes instanceof Uint8Array)) throw new UsageError(`write takes text or bytes, not ${inspect(data)}`);
    this.#options.waits.trace.record({ type: 'write', board: this.name, hex: Buffer.from(bytes).toString('hex') });
    this.#link.write(bytes);
  }

  /** Resets the board, and resolves once it has announced itself again. */
  async reset(): Promise<void> {
    const { board, waits } = this.#options;
    await waits.step(board.reset().then(() => this.whenReady()));
  }

  /** @internal */
  async whenReady(): Promise<void> {
    const { planned, board, waits, line, readyTimeout } = this.#options;
    const { firmware, device } = planned;
    const readiness = new Readiness({
      firmware,
      link: this.#link,
      relay: this.#relay,
      clock: waits.clock,
      bootMs: board.bootMs,
      latencyMs: board.console.latencyMs,
    });
    await withDeadline(waits.clock, (board.bootMs ?? 0) + readyTimeout, readiness.reached, () => {
      const silent = !waits.trace.ofType('bytes').some((sent) => sent.board === this.name && sent.direction === 'out');
      return new FirmwareError(
        `board "${this.name}" (${firmware.name} on ${device.id}) was not ready within ${readyTimeout} ms` +
          `${silent ? ' and has sent nothing at all' : ''}: ${printable(readiness.missing() ?? 'it was too late')}`,
      );
    });
    await new Promise<void>((resolve) => line.checkpoint(resolve));
    if (board.catchUpOnPins) await new Promise<void>((resolve) => board.catchUpOnPins?.(resolve));
    waits.trace.record({ type: 'ready', board: this.name });
  }

  #wireConsole(): void {
    const { board, waits } = this.#options;
    const append = (text: string): void => this.console.append(text);
    if (!board.console.latencyMs) return void this.#link.on('console', append);
    // USB cuts a line into packets, and the gap between two must not pass for the end of a prompt.
    const lines = new ConsoleBatcher(waits.clock, board.console.latencyMs, append);
    this.#link.on('console', (text) => lines.push(new TextEncoder().encode(text)));
  }

  #wirePins(): void {
    const { planned, board, waits } = this.#options;
    const { pins, volts: supplyVolts } = planned.device;
    // A pin goes by what is printed on the board: A0 before 14, and 13 before LED_BUILTIN.
    const analogFirst = Object.entries(pins).sort(([a], [b]) => Number(/^A\d/.test(b)) - Number(/^A\d/.test(a)));
    for (const [label, wiring] of analogFirst) {
      const key = wiring.port ?? label;
      if (this.#pins.has(key)) continue;
      this.#pins.set(key, new Pin({ board, boardName: this.name, label, wiring, supplyVolts }, waits));
    }
    board.on('pin', (port, level) => this.#pins.get(port)?.update(level));
    board.on('level', (port, level) => this.#pins.get(port)?.updateUntraced(level));
    board.on('untraced', (port, edges) => this.#pins.get(port)?.noteUntraced(edges));
    board.on('taken', (port, user) => this.#pins.get(port)?.setUser(user));
  }
}
