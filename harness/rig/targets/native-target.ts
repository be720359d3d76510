import { NativeChip, NativeGroup } from '../../boards/native/native-chip.js';
import type { NativeImage } from '../../build/index.js';
import { steppedTestbed } from './stepped-testbed.js';
import type { Testbed, Target } from './target.js';

export const nativeTarget: Target<NativeImage> = {
  skipReason({ boards, needs }) {
    if (needs.includes('hardware')) return 'it needs attached boards';
    const prebuilt = boards.find(({ firmware }) => firmware.sketch === undefined);
    return prebuilt && `"${prebuilt.firmware.name}" is a prebuilt image, and only a sketch can be built for the host`;
  },
  build: (builder, board) => builder.buildNative(board),
  prepare: () => Promise.resolve(newTestbed),
};

function newTestbed(): Testbed<NativeImage> {
  return steppedTestbed(({ name, firmware, device }, { program }, startMs) => {
    const chip = new NativeChip(program, firmware.baud, `the native build of board "${name}"`);
    return { chip, group: new NativeGroup(chip, device.clockHz, startMs) };
  });
}
