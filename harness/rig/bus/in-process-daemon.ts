import { Daemon } from '../../daemon/index.js';
import type { Wire, WireListener } from '../../link/transports/wire.js';
import { VirtualClock } from '../../time/virtual-clock.js';
import type { DaemonHost } from './daemon-host.js';
import type { BusProtocol } from '../../link/protocols/index.js';

/** A daemon in this process, with no port. It has its own clock, as in a process, so that it acts in the same order. */
export class InProcessDaemon implements DaemonHost {
  readonly started = Promise.resolve(undefined);
  readonly #clock = new VirtualClock();
  readonly #daemon = new Daemon({ clock: this.#clock });

  advanceTo(time: number): Promise<boolean> {
    return Promise.resolve(this.#clock.advanceTo(time) > 0);
  }

  quietUntil(): number {
    return this.#clock.nextDue();
  }

  dial(protocol: BusProtocol, listener: WireListener): Promise<Wire> {
    const transport = this.#daemon.connect(protocol.dialect);
    transport.on('message', (text) => listener.message(text));
    transport.on('disconnect', () => listener.closed());
    transport.connect();
    const isOpen = (): boolean => transport.state() === 'connected';
    const close = (): void => {
      if (isOpen()) transport.disconnect();
    };
    const send = (text: string): void => {
      if (isOpen()) transport.send(text);
    };
    const nothing = (): undefined => undefined;
    return Promise.resolve({ send, close, destroy: close, backlog: () => 0, pause: nothing, resume: nothing });
  }

  stop(): Promise<void> {
    return this.#daemon.close();
  }
}
