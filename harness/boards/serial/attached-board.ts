import { resolve } from 'node:path';
import { EnvironmentError, toError } from '../../base/errors.js';
import type { BoardEntry, Device } from '../../config/index.js';
import { sleep, wallClock } from '../../time/clock.js';
import { whyInaccessible } from './ports/access.js';
import { openConnection } from './ports/open-connection.js';
import type { SerialListener, OpenConnection, SerialConnection } from './ports/connection.js';
import { findLocation, lookFor, missing, type PortLocation } from './ports/location.js';
import { systemRoots, type SystemRoots } from './ports/usb-ports.js';
import { runDetached } from './flashing/tools.js';

// For the capacitor between DTR and the reset pin to empty.
const DTR_OFF_MS = 50;
// For the capacitor on an ESP32's EN pin to empty, and for the adapter to give up the earlier run's last bytes.
const RTS_ON_MS = 100;
// udev sets a new port's group a moment late, and ModemManager may have a look at it.
const SETTLE_MS = 1000;
const COMMAND_DEADLINE_MS = 30_000;
// A Leonardo's bootloader waits for 8 s before it lets the sketch start.
const RETURN_MS = 15_000;
const TOUCH_BAUD = 1200;
const DEAF: SerialListener = { bytes: () => undefined, lost: () => undefined };

export interface HostAccess {
  /** The folder that the path of a reset command starts from. */
  readonly root: string;
  readonly roots?: SystemRoots | undefined;
  readonly open?: OpenConnection | undefined;
}

/** A physical board: where it is, and how it is opened and reset. Only the holder of its lock may do either. */
export class AttachedBoard {
  readonly id: string;
  readonly device: Device;
  readonly #roots: SystemRoots;
  readonly #open: OpenConnection;
  /** A socket outlasts a port's name, and the ids and serial number that a bootloader may change. */
  #socket: BoardEntry['address'] | undefined;

  constructor(
    readonly entry: BoardEntry,
    private readonly surroundings: HostAccess,
  ) {
    this.id = entry.id;
    this.device = entry.device;
    this.#roots = surroundings.roots ?? systemRoots();
    this.#open = surroundings.open ?? openConnection;
  }

  /** Its USB port is the chip's own, so it leaves the bus at each reset and may come back under another name. */
  get hasNativeUsb(): boolean {
    return this.device.upload?.touch1200 ?? false;
  }

  /** Where it is now: in the socket where it was first found, if that was on USB. */
  find(): PortLocation | undefined {
    const place = findLocation({ id: this.id, address: this.#socket ?? this.entry.address }, this.#roots);
    if (place?.usb) this.#socket = { usb: { path: place.usb.path, interface: place.usb.interface } };
    return place;
  }

  missing(): EnvironmentError {
    return missing(this.entry, this.#roots);
  }

  /** Where it is, once nothing stands in the way of opening it. */
  async reach(): Promise<PortLocation> {
    const place = await lookFor(this.hasNativeUsb ? RETURN_MS : 0, () => this.find());
    if (!place) throw this.missing();
    let skipReason: string | undefined;
    await lookFor(SETTLE_MS, () => (skipReason = whyInaccessible(place.port)) === undefined || undefined);
    if (skipReason !== undefined) throw this.error(skipReason);
    return place;
  }

  /** Resets it, and gives its open port. An adapter that cannot set DTR has reset it by being opened, if it can at all. */
  async restart(baud: number, listener: SerialListener): Promise<SerialConnection> {
    const { command, pulse } = this.device.reset;
    if (this.hasNativeUsb) {
      const before = await this.reach();
      if (command) await this.runResetCommand(before);
      await this.awaitReturn(command ? before : await this.touch(before));
      return this.#openAt(await this.reach(), baud, listener);
    }

    const place = await this.reach();
    await sleep(wallClock, DTR_OFF_MS);
    if (pulse === 'rts' && !command) return this.#restartByRts(place, baud, listener);
    const line = await this.#openAt(place, baud, listener);
    try {
      if (command) {
        await this.runResetCommand(place);
      } else if (await line.setDtr(false)) {
        await sleep(wallClock, DTR_OFF_MS);
        await line.setDtr(true);
      }
      return line;
    } catch (error) {
      await line.close();
      throw error;
    }
  }

  /** Starts the bootloader of a native-USB board, and gives the place where that appears. */
  async touch(place: PortLocation): Promise<PortLocation> {
    const line = await this.#openAt(place, TOUCH_BAUD, DEAF);
    await line.setDtr(false);
    await line.close();
    await this.awaitReturn(place);
    return this.reach();
  }

  /** Waits for it to leave this place on USB and to come back, perhaps as another port. */
  async awaitReturn({ usb: before }: PortLocation): Promise<void> {
    if (!before) return;
    const isBack = ({ usb }: PortLocation): boolean =>
      usb?.enumeration !== before.enumeration || usb?.port !== before.port;
    const back = await lookFor(RETURN_MS, () => [this.find()].find((place) => place && isBack(place)));
    if (back) return;
    throw this.error(
      `it should have come back on USB ${before.path} as a new port, and in ${RETURN_MS / 1000} s did not`,
    );
  }

  /** Does nothing if it has none. */
  async runResetCommand({ port }: PortLocation): Promise<void> {
    const fill = (word: string): string =>
      word.replace(/\{(port|id)\}/g, (_, name) => (name === 'id' ? this.id : port));
    const [name, ...args] = this.device.reset.command?.map(fill) ?? [];
    if (name === undefined) return;
    const program = name.includes('/') ? resolve(this.surroundings.root, name) : name;
    const { succeeded, stdout, stderr } = await runDetached(program, args, { deadlineMs: COMMAND_DEADLINE_MS }).catch(
      (error: unknown) => ({ succeeded: false, stdout: '', stderr: toError(error).message }),
    );
    if (!succeeded) throw this.error(`its reset command ${name} failed: ${stderr || stdout || 'it printed nothing'}`);
  }

  error(what: string, cause?: unknown): EnvironmentError {
    return new EnvironmentError(`board "${this.id}" (${this.device.id}): ${what}`, { cause });
  }

  /** RTS holds the chip in reset, so all that comes before its release is the earlier run's. */
  async #restartByRts(place: PortLocation, baud: number, listener: SerialListener): Promise<SerialConnection> {
    let hearer = DEAF;
    const line = await this.#openAt(place, baud, {
      bytes: (bytes) => hearer.bytes(bytes),
      lost: () => listener.lost(),
    });
    if (await line.setRtsAlone(true)) {
      await sleep(wallClock, RTS_ON_MS);
      hearer = listener;
      if (await line.setRtsAlone(false)) return line;
    }
    await line.close();
    throw this.error('its adapter cannot set RTS, so it has not been reset. Give it a "reset": { "command": [...] }');
  }

  #openAt({ port }: PortLocation, baud: number, listener: SerialListener): Promise<SerialConnection> {
    return this.#open(port, baud, listener).catch((cause: unknown) => {
      throw this.error(toError(cause).message, cause);
    });
  }
}
