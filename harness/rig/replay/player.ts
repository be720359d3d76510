import { UsageError } from '../../base/errors.js';
import { unknownName } from '../../base/nearest.js';
import type { Board } from '../../boards/board.js';
import { BoardLink } from '../../link/board-link.js';
import { type Clock, sleep } from '../../time/clock.js';
import { Trace } from '../../trace/trace.js';
import { greet } from '../participants/greeting.js';
import type { PlannedBoard } from '../plan.js';
import type { ReplayStep, Script } from './script.js';
import { type Output, Transcript } from './transcript.js';
import { PROTOCOLS } from '../../link/protocols/index.js';

/** How much later than in the recording a board may speak. */
export const PATIENCE_MS = 1000;

/** Takes the daemon's and the scenario's part in a recorded conversation with one board. */
export class Player {
  readonly #link: BoardLink;
  readonly #transcript: Transcript;
  /** The replay's time minus the recording's. */
  #shift = 0;
  #firstHeardAt: number | undefined;
  #onChange: (() => void) | undefined;

  constructor(
    private readonly script: Script,
    private readonly planned: PlannedBoard,
    private readonly board: Board,
    private readonly clock: Clock,
  ) {
    const { name, firmware, device } = planned;
    const [{ baud }, { receiveBuffer }, { bus: protocol }] = [firmware, device, PROTOCOLS[firmware.protocol]];
    const trace = new Trace(clock);
    const framing = protocol?.boardFraming(firmware.framing);
    const link = new BoardLink({
      name,
      write: (bytes) => board.console.write(bytes),
      framing,
      baud,
      receiveBuffer,
      clock,
      trace,
    });
    this.#link = link;
    this.#transcript = new Transcript(name, script.compared, script.counts);
    // With no daemon behind it, a relay still paces the line as Buslet asks.
    const nowhere = (): undefined => undefined;
    const connection = { send: nowhere, restart: nowhere, on: nowhere };
    if (protocol?.hasHello && framing) protocol.createRelay({ link, connection, framing });
    greet(board, firmware, link, clock);

    trace.subscribe((event) => {
      this.#transcript.take(event);
      this.#onChange?.();
    });
    board.console.on('bytes', (bytes) => {
      this.#firstHeardAt ??= clock.now();
      link.receive(bytes);
      this.#onChange?.();
    });
    board.on('reset', () => {
      link.restart();
      trace.record({ type: 'reset', board: name });
    });
  }

  /**
   * Gives each input at its recorded time, but not before the board has said what came before it. Resolves with what
   * the board has said, up to where the recording ends or the board falls behind for good.
   */
  async play(): Promise<readonly Output[]> {
    const transcript = this.#transcript;
    for (const { event, outputs, prompts } of this.script.cues) {
      const deadline = event.time + this.#shift + PATIENCE_MS;
      if (event.type === 'bytes') {
        await this.#until(deadline, () => this.#firstHeardAt !== undefined);
        this.#shift = (this.#firstHeardAt ?? event.time + this.#shift) - event.time;
        continue;
      }
      await this.#until(deadline, () => transcript.outputs.length >= outputs && transcript.prompts >= prompts);
      if (transcript.outputs.length < outputs) break;
      const early = event.time + this.#shift - this.clock.now();
      if (early > 0) await sleep(this.clock, early);
      else this.#shift -= early;
      await this.#give(event);
    }
    return [...transcript.outputs];
  }

  async #give(event: ReplayStep['event']): Promise<void> {
    if (event.type === 'message') this.#link.send(event.text);
    if (event.type === 'write') this.#link.write(Buffer.from(event.hex, 'hex'));
    if (event.type === 'drive') {
      const { pins, id } = this.planned.device;
      const wiring = Object.hasOwn(pins, event.pin) ? pins[event.pin] : undefined;
      if (!wiring) throw new UsageError(`${id}: ${unknownName('pin', event.pin, Object.keys(pins))}`);
      void this.board.drive(wiring, event.volts);
    }
    if (event.type === 'reset') {
      await this.board.reset();
      this.#firstHeardAt = undefined;
    }
  }

  #until(deadline: number, holds: () => boolean): Promise<void> {
    return new Promise((resolve) => {
      const cancel = this.clock.after(Math.max(0, deadline - this.clock.now()), resolve);
      this.#onChange = () => {
        if (!holds()) return;
        cancel();
        resolve();
      };
      this.#onChange();
    });
  }
}
