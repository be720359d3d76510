import { findToolchain } from '../../build/toolchains/find-toolchain.js';
import type { Properties } from '../../build/toolchains/properties.js';
import { inScratch } from '../../build/cache/workspace.js';
import type { Device, Project } from '../../config/index.js';

/** The part of a profile that a core's properties give. What the core leaves out is undefined. */
export interface CoreFacts {
  mcu: string | undefined;
  clockHz: number | undefined;
  memory: { flash: number | undefined; ram: number | undefined };
  upload: Device['upload'];
  usb: string[];
}

export function askCore(project: Project, fqbn: string): Promise<Properties> {
  return inScratch((job) => findToolchain(project).properties(fqbn, job));
}

export function factsOf(core: Properties): CoreFacts {
  const protocol = core.get('upload.protocol') || core.get('upload.tool');
  const touch1200 = core.get('upload.use_1200bps_touch') === 'true';
  // A bootloader on the chip's own USB port has no rate.
  const baud = core.count('upload.speed') ?? (touch1200 ? 115200 : undefined);
  return {
    mcu: core.get('build.mcu').toLowerCase() || undefined,
    clockHz: core.count('build.f_cpu'),
    memory: { flash: core.count('upload.maximum_size'), ram: core.count('upload.maximum_data_size') },
    upload: protocol && baud !== undefined ? { protocol, baud, touch1200 } : undefined,
    usb: usbIds(core),
  };
}

function usbIds(core: Properties): string[] {
  const hex = (key: string): string => core.get(key).trim().toLowerCase().replace(/^0x/, '').padStart(4, '0');
  const vendors = core.keys().filter((key) => /^(vid\.\d+|upload_port\.(\d+\.)?vid)$/.test(key));
  const ids = vendors.map((key) => `${hex(key)}:${hex(key.replace('vid', 'pid'))}`);
  return [...new Set(ids)].filter((id) => /^[0-9a-f]{4}:[0-9a-f]{4}$/.test(id));
}
