import { toError } from '../../base/errors.js';
import { isObject, type Json } from '../../jet/json.js';
import { internalError } from '../../jet/protocol.js';
import type { Trace } from '../../trace/trace.js';
import { ExchangeTransport, type DaemonDialer } from './exchange-transport.js';
import type { Exchange } from './exchange.js';
import type { PlannedBoard } from '../plan.js';
import type { RigBoard } from '../participants/rig-board.js';
import type { BuiltBoard } from '../targets/target.js';
import { PROTOCOLS } from '../../link/protocols/index.js';

const MENTION = /rig\\?\//;

const folderOf = (board: string): string => `rig/boards/${board}`;

interface Listed {
  readonly planned: PlannedBoard;
  readonly board: RigBoard;
  isPlugged: boolean;
}

/** The exchange makes a round trip on each line after each message. This one skips those that could bring nothing. */
class QuietLine extends ExchangeTransport {
  #hasSent = false;

  constructor(
    private readonly queue: Exchange,
    daemon: DaemonDialer,
    private readonly mayBeCalled: () => boolean,
  ) {
    super(queue, daemon, PROTOCOLS.jet.bus);
  }

  override send(text: string): void {
    super.send(text);
    this.queue.enqueue(this, () => void (this.#hasSent = true));
  }

  override async flush(): Promise<void> {
    if (!this.#hasSent && !this.mayBeCalled()) return;
    this.#hasSent = false;
    await super.flush();
  }
}

/** @internal */
export interface InventoryOptions {
  readonly exchange: Exchange;
  readonly daemon: DaemonDialer;
  readonly trace: Trace;
  /** Each is abandoned at the scenario's end. */
  readonly lines: Pick<ExchangeTransport[], 'push'>;
}

/**
 * The scenario's boards, as states and methods under `rig/`. They are unlisted, so only those who ask see them. Its line
 * is not traced, and goes through the exchange like any other, so that the host has no say in when a reset strikes.
 * @internal
 */
export class Inventory {
  readonly #boards = new Map<string, Listed>();
  /** What the daemon has been told, as JSON by path. */
  readonly #told = new Map<string, string>();
  #line: QuietLine;
  #isMentioned = false;
  #isUpdateDue = false;

  constructor(private readonly options: InventoryOptions) {
    this.#line = this.#connect();
    options.trace.subscribe((event) => {
      if (event.type === 'message') this.#isMentioned ||= MENTION.test(event.text);
      if (event.type === 'raw') this.#isMentioned = true;
      if (event.type !== 'fault') return;
      if (event.kind === 'restart') this.#line = this.#connect();
      const listed = this.#boards.get(folderOf(event.board ?? ''));
      if (listed && ['unplug', 'replug'].includes(event.kind)) listed.isPlugged = event.kind === 'replug';
      if (['restart', 'unplug', 'replug'].includes(event.kind)) this.#updateSoon();
    });
  }

  publish(participants: readonly BuiltBoard[], boards: readonly RigBoard[]): void {
    for (const { planned } of participants) {
      const board = boards.find(({ name }) => name === planned.name);
      if (board) this.#boards.set(folderOf(planned.name), { planned, board, isPlugged: true });
      board?.bus?.owned.watch(() => this.#updateSoon());
    }
    this.#update();
  }

  #connect(): QuietLine {
    const { exchange, daemon, lines } = this.options;
    const line = new QuietLine(exchange, daemon, () => this.#isMentioned);
    lines.push(line);
    this.#told.clear();
    line.on('message', (text) => void this.#answer(line, JSON.parse(text) as Json)).connect();
    line.send(JSON.stringify({ method: 'boardrig:unlist', params: {} }));
    return line;
  }

  #updateSoon(): void {
    if (!this.#isUpdateDue) queueMicrotask(() => this.#update());
    this.#isUpdateDue = true;
  }

  /** An `add` without an id brings an element that is there up to date. */
  #update(): void {
    this.#isUpdateDue = false;
    for (const [folder, listed] of this.#boards) {
      for (const [name, value] of Object.entries(elementsOf(listed))) {
        const path = `${folder}/${name}`;
        const text = JSON.stringify({ method: 'add', params: { path, value, fetchOnly: value !== undefined } });
        if (this.#told.get(path) !== text) this.#line.send(text);
        this.#told.set(path, text);
      }
    }
  }

  async #answer(line: QuietLine, request: Json): Promise<void> {
    if (!isObject(request) || typeof request.method !== 'string') return;
    const listed = this.#boards.get(request.method.replace(/\/reset$/, ''));
    const answer = await listed?.board.reset().then(
      () => ({ result: true }),
      (error: unknown) => ({ error: internalError({ message: toError(error).message }) }),
    );
    if (request.id !== undefined) line.send(JSON.stringify({ id: request.id, ...answer }));
  }
}

/** Without a value, it is a method. */
function elementsOf({ planned, board, isPlugged }: Listed): Record<string, Json | undefined> {
  return {
    firmware: { name: planned.firmware.name, protocol: planned.firmware.protocol, mount: planned.mount ?? null },
    profile: profileOf(planned),
    link: isPlugged ? 'plugged' : 'unplugged',
    owns: isPlugged ? (board.bus?.owned.paths() ?? []) : [],
    reset: undefined,
  };
}

function profileOf({ device: { id, name, fqbn, mcu, clockHz, volts, memory, pins } }: PlannedBoard): Json {
  return { id, name, fqbn, mcu, clockHz, volts, memory, pins: Object.keys(pins) };
}
