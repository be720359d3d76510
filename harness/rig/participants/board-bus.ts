import { Emitter } from '../../base/emitter.js';
import { FirmwareError } from '../../base/errors.js';
import { printable } from '../../base/printable.js';
import type { BoardLink } from '../../link/board-link.js';
import type { ReconnectingTransportEvents } from '../../link/bridge/reconnecting-transport.js';
import { type DaemonTransport, PersistentDaemonConnection } from '../../link/bridge/persistent-daemon-connection.js';
import { DaemonConnection } from '../../link/daemon-connection.js';
import { withDeadline } from '../../time/clock.js';
import { OwnedPaths } from '../bus/owned-paths.js';
import type { BusProtocol, Relay } from '../../link/protocols/index.js';
import type { Waits } from '../assertions/waits.js';
import type { ExchangeTransport } from '../bus/exchange-transport.js';
import type { PlannedBoard } from '../plan.js';

const NEEDS_MOUNT = 'Boards that run the same firmware each need a "mount".';

/** The rig knows whether its daemon runs, so this transport needs neither pings nor retries. */
class KnownDaemonTransport extends Emitter<ReconnectingTransportEvents> implements DaemonTransport {
  daemonRuns = true;

  constructor(
    private readonly daemonConnection: DaemonConnection,
    protocol: BusProtocol,
  ) {
    super();
    daemonConnection.on('message', (text) => {
      for (const message of protocol.read(text) ?? []) this.emit('message', message);
    });
  }

  open(): void {
    if (this.daemonRuns) this.emit('up');
    else this.emit('down', 'the daemon has been killed');
  }

  close(): void {
    this.daemonConnection.restart();
  }

  send(text: string): void {
    this.daemonConnection.send(text);
  }
}

/** @internal */
export interface BoardBusOptions {
  readonly planned: PlannedBoard;
  readonly line: ExchangeTransport;
  readonly waits: Waits;
  readonly readyTimeout: number;
  /** Ends the scenario. */
  readonly fail: (error: Error) => void;
}

/**
 * A board's place on the bus. It loses that with its cable or its daemon, and gets it back as a bridge's board does.
 * @internal
 */
export class BoardBus {
  readonly relay: Relay;
  readonly owned = new OwnedPaths();
  readonly #line: KnownDaemonTransport;
  readonly #daemonConnection: PersistentDaemonConnection;
  #plugged = true;
  /** Ends the waits for the board's return. */
  #waiting: (() => void)[] = [];

  constructor(
    private readonly link: BoardLink,
    protocol: BusProtocol,
    private readonly options: BoardBusOptions,
  ) {
    const { planned, line, waits } = options;
    const { name, firmware, mount } = planned;
    const connection = new DaemonConnection(line).on('lost', (error) => {
      const reason = this.relay.complaint || error.message;
      const advice = reason.includes('has registered the name') ? `. ${NEEDS_MOUNT}` : '';
      this.#blame(`the daemon hung up on board "${name}": ${reason}${advice}`);
    });
    this.#line = new KnownDaemonTransport(connection, protocol);
    this.#daemonConnection = new PersistentDaemonConnection(this.#line, protocol, waits.clock, this.owned);
    this.#daemonConnection.restart();
    const framing = protocol.boardFraming(firmware.framing);
    this.relay = protocol.createRelay({
      link,
      connection: this.#daemonConnection,
      framing,
      mount,
      maxMessage: firmware.maxMessage,
    });
    this.relay.on('ready', () => this.#endWaits());
    this.relay.on('refused', (request, error) => {
      const reason = JSON.stringify(error);
      const isTaken = /"pathAlreadyExists"|"PathExists"/.test(reason);
      this.#blame(
        `the daemon refused board "${name}" ${request}: ${isTaken ? `it has another owner. ${NEEDS_MOUNT}` : reason}`,
      );
    });
  }

  /** Resolves once the board is back on the bus, or at once if it cannot be. */
  setPlugged(plugged: boolean): Promise<void> {
    this.#plugged = plugged;
    if (!plugged) this.#daemonConnection.close();
    return this.#rejoin();
  }

  /** Resolves as `setPlugged` does. */
  setDaemonRuns(runs: boolean): Promise<void> {
    this.#line.daemonRuns = runs;
    if (!runs) this.#line.close();
    return this.#rejoin();
  }

  /** Resolves once the board and the bus are known to have seen the same messages. */
  recovered(): Promise<void> {
    return this.#await(this.link.audit.passed(), 'recover');
  }

  async #rejoin(): Promise<void> {
    if (this.#plugged) this.#line.open();
    if (!this.#plugged || !this.#line.daemonRuns) {
      this.#endWaits();
      return;
    }
    if (!this.link.audit.isBuslet) {
      this.#daemonConnection.replay();
      await this.#checkpoint();
      return;
    }
    // Buslet then also gives up the requests that it had open.
    this.link.audit.renew();
    await this.#await(new Promise((resolve) => this.#waiting.push(resolve)), 'announce itself again');
  }

  async #await(event: Promise<void>, what: string): Promise<void> {
    const { planned, waits, readyTimeout } = this.options;
    const late = `board "${planned.name}" did not ${what} within ${readyTimeout} ms, its "readyTimeout"`;
    await withDeadline(waits.clock, readyTimeout, event, () => new FirmwareError(late));
    await this.#checkpoint();
  }

  #checkpoint(): Promise<void> {
    return new Promise((resolve) => this.options.line.checkpoint(resolve));
  }

  #endWaits(): void {
    for (const resolve of this.#waiting.splice(0)) resolve();
  }

  /** What the daemon objects to may be a message that the line has doubled or damaged. */
  #blame(text: string): void {
    this.link.audit.ifSound(() => this.options.fail(new FirmwareError(printable(text))));
  }
}
