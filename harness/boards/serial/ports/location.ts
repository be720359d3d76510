import { EnvironmentError, UsageError } from '../../../base/errors.js';
import { printable } from '../../../base/printable.js';
import { realPathOf } from '../../../config/files.js';
import type { BoardEntry, UsbMatch } from '../../../config/index.js';
import { isRemote } from '../../../config/remote-port.js';
import { sleep, wallClock } from '../../../time/clock.js';
import { listUsbPorts, type SystemRoots, type UsbPort } from './usb-ports.js';

// The kernel gives no notice of changes in sysfs.
const LOOK_EVERY_MS = 50;

/** Where a board is just now. */
export interface PortLocation {
  /** With links followed, as arduino-cli needs it. */
  readonly port: string;
  readonly usb: UsbPort | undefined;
  /** The same for every run that means this board, however it names it, and whatever the port is called. */
  readonly key: string;
}

/** Undefined if the board is not there. Opens no port, so a remote one is taken to be there. */
export function findLocation(
  { id, address }: Pick<BoardEntry, 'id' | 'address'>,
  roots: SystemRoots,
): PortLocation | undefined {
  if ('port' in address && isRemote(address.port)) return placeOf(address.port, undefined, roots);
  const ports = listUsbPorts(roots);
  if ('port' in address) {
    const port = realPathOf(address.port);
    const usb = ports.find((each) => realPathOf(each.port) === port);
    return port === undefined ? undefined : placeOf(port, usb, roots);
  }
  const [usb, ...others] = ports.filter((each) => matches(each, address.usb));
  if (!usb) return undefined;
  if (others.length > 0) {
    const key = others.every(({ path }) => path === usb.path) ? 'interface' : 'path';
    throw new UsageError(
      `board "${id}" is ambiguous: ${others.length + 1} ports match ${JSON.stringify(address.usb)}. ` +
        `Add to its "usb" the "${key}" of the one that you mean:${listed([usb, ...others])}`,
    );
  }
  // The node comes a moment after the entry in sysfs.
  const port = realPathOf(usb.port);
  return port === undefined ? undefined : placeOf(port, usb, roots);
}

/** Looks until `find` gives something, for at most `ms`. */
export async function lookFor<T>(ms: number, find: () => T | undefined): Promise<T | undefined> {
  const end = wallClock.now() + ms;
  for (;;) {
    const found = find();
    if (found !== undefined || wallClock.now() >= end) return found;
    await sleep(wallClock, LOOK_EVERY_MS);
  }
}

export function missing({ id, device, address }: BoardEntry, roots: SystemRoots): EnvironmentError {
  const what = 'port' in address ? `there is no ${address.port}` : `no port matches ${JSON.stringify(address.usb)}`;
  const ports = listUsbPorts(roots);
  const others = ports.length > 0 ? ` These are attached:${listed(ports)}` : '';
  return new EnvironmentError(`board "${id}" (${device.id}) is missing: ${what}. Is it plugged in?${others}`);
}

function placeOf(port: string, usb: UsbPort | undefined, { sysfs }: SystemRoots): PortLocation {
  return { port, usb, key: usb ? `${sysfs} ${usb.path}:${usb.interface}` : port };
}

function matches(port: UsbPort, wanted: UsbMatch): boolean {
  return Object.entries(wanted).every(([key, value]) => port[key as keyof UsbMatch] === value);
}

function listed(ports: readonly UsbPort[]): string {
  const lines = ports.map(({ port, id, serial, path, interface: number }) =>
    printable(`${port}  ${JSON.stringify({ id, serial, path, interface: number || undefined })}`),
  );
  return lines.map((line) => `\n  ${line}`).join('');
}
