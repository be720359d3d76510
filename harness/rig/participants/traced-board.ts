import type { TimeMode } from '../../time/timing.js';
import type { TracedBoard } from '../../trace/events.js';
import type { BuiltBoard } from '../targets/target.js';

/** All that the monitor needs to read a board's bytes, and that a replay needs to build it again. */
export function tracedBoard({ planned, image }: BuiltBoard, mode: TimeMode): TracedBoard {
  const { firmware, device, defines, mount } = planned;
  const { name, protocol, framing, baud } = firmware;
  const clockHz = mode !== 'wall' && 'flashFile' in image ? device.clockHz : undefined;
  return {
    firmware: name,
    device: device.id,
    build: image.id.slice(0, 8),
    defines,
    mount,
    protocol,
    framing,
    baud,
    receiveBuffer: device.receiveBuffer,
    clockHz,
  };
}
