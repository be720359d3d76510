import { connect } from 'node:net';
import { LineProcess } from '../../base/line-process.js';
import { EnvironmentError } from '../../base/errors.js';
import { packagePath } from '../../base/package.js';
import { socketWire } from '../../link/transports/socket-wire.js';
import { MAX_INCOMING_BYTES } from '../../link/transports/wire-transport.js';
import type { Wire, WireListener } from '../../link/transports/wire.js';
import type { DaemonAddress, DaemonHost } from './daemon-host.js';
import type { BusProtocol } from '../../link/protocols/index.js';

/** `boardrig daemon` in a process of its own, on loopback ports and on the rig's time. */
export class DaemonProcess implements DaemonHost {
  readonly started: Promise<DaemonAddress>;
  readonly died: Promise<Error>;
  readonly #process: LineProcess;
  /** A process that is stopped leaves its questions unanswered, and time must not wait for those. */
  readonly #unanswered = new Set<(fired: boolean) => void>();

  /** It takes the ports of the one before it, or else free ones. */
  constructor(before?: DaemonAddress) {
    const ports = (['tcp', 'ws', 'shet'] as const).flatMap((kind) => [`--${kind}`, String(before?.[kind] ?? 0)]);
    const args = [packagePath('bin', 'boardrig.js'), 'daemon', ...ports, '--ui', '--clock', 'stdin'];
    this.#process = new LineProcess('the daemon', process.execPath, args);
    this.died = this.#process.died;
    this.started = this.#process.ask('').then(([line = '']) => {
      const [, host, tcp, url, ws, shet] = /tcp:\/\/(\S+):(\d+) (ws:\S+:(\d+)) shet:\S+:(\d+)/.exec(line) ?? [];
      const { pid } = this.#process;
      if (!host || !url || !pid) throw new EnvironmentError(`the daemon did not start: ${line}`);
      return { pid, host, tcp: Number(tcp), ws: Number(ws), shet: Number(shet), url };
    });
  }

  advanceTo(time: number): Promise<boolean> {
    if (this.#process.stopped) return Promise.resolve(false);
    return new Promise((resolve, reject) => {
      this.#unanswered.add(resolve);
      this.#process.ask(`${time}\n`).then(([fired]) => {
        this.#unanswered.delete(resolve);
        resolve(fired !== '0');
      }, reject);
    });
  }

  async dial(protocol: BusProtocol, listener: WireListener): Promise<Wire> {
    const address = await this.started;
    return socketWire(
      connect(address[protocol.port], address.host),
      protocol.socketFraming,
      MAX_INCOMING_BYTES,
      listener,
    );
  }

  async stop(): Promise<void> {
    await this.#process.stop();
    for (const resolve of this.#unanswered) resolve(false);
  }
}
