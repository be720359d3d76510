import { readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isFile, namesIn, realPathOf } from '../../../config/files.js';

/** A serial port on USB, as far as can be told without opening it. */
export interface UsbPort {
  /** Such as /dev/ttyUSB0. It may be another after any reset. */
  readonly port: string;
  /** Vendor and product, such as "2341:0043". */
  readonly id: string;
  /** Clones have none, or all the same. */
  readonly serial: string | undefined;
  /** The socket that it is plugged into, such as "1-1.2". */
  readonly path: string;
  /** Tells apart the ports of one adapter. */
  readonly interface: number;
  readonly manufacturer: string | undefined;
  readonly product: string | undefined;
  /** Changes each time that the device comes back on the bus. */
  readonly enumeration: string | undefined;
}

/** Where the kernel shows its devices. */
export interface SystemRoots {
  readonly sysfs: string;
  readonly dev: string;
}

export function systemRoots(): SystemRoots {
  return { sysfs: process.env.BOARDRIG_SYSFS || '/sys', dev: process.env.BOARDRIG_DEV || '/dev' };
}

/** Reads sysfs itself: serialport's own list needs udevadm, which most containers lack. Opens no port. */
export function listUsbPorts({ sysfs, dev }: SystemRoots = systemRoots()): UsbPort[] {
  const terminals = join(sysfs, 'class', 'tty');
  return namesIn(terminals).flatMap((name) => {
    const folders = ancestry(realPathOf(join(terminals, name, 'device')));
    const device = folders.find((folder) => isFile(join(folder, 'idVendor')));
    if (device === undefined) return [];
    const [vendor, product] = [attribute(device, 'idVendor'), attribute(device, 'idProduct')];
    // It has been unplugged just now.
    if (vendor === undefined || product === undefined) return [];
    const interfaceNumber = folders.map((folder) => attribute(folder, 'bInterfaceNumber')).find(Boolean);
    return {
      port: join(dev, name),
      id: `${vendor}:${product}`,
      serial: attribute(device, 'serial'),
      path: basename(device),
      interface: Number.parseInt(interfaceNumber ?? '0', 16),
      manufacturer: attribute(device, 'manufacturer'),
      product: attribute(device, 'product'),
      enumeration: attribute(device, 'devnum'),
    };
  });
}

/** The folder, then those above it. */
function ancestry(folder: string | undefined): string[] {
  return folder === undefined || dirname(folder) === folder ? [] : [folder, ...ancestry(dirname(folder))];
}

function attribute(folder: string, name: string): string | undefined {
  try {
    return readFileSync(join(folder, name), 'utf8').trim() || undefined;
  } catch {
    return undefined;
  }
}
