import { join } from 'node:path';
import { EnvironmentError } from '../../base/errors.js';
import type { Project } from '../../config/index.js';
import { ArduinoBuilder, INSTALL_DEBIAN_TOOLS } from './arduino-builder.js';
import { ArduinoCli } from './arduino-cli.js';
import { findOnPath } from './run.js';
import type { ArduinoToolchain } from './toolchain.js';

export function findToolchain({ folders }: Project): ArduinoToolchain {
  const cli = findOnPath('arduino-cli');
  if (cli !== undefined) return new ArduinoCli(cli);
  const builder = findOnPath('arduino-builder');
  if (builder !== undefined) return new ArduinoBuilder(builder, join(folders.cache, 'cores'));
  throw new EnvironmentError(
    'neither arduino-cli nor arduino-builder is on PATH, so sketches cannot be built.\n' +
      `On Debian or Ubuntu, run: ${INSTALL_DEBIAN_TOOLS}\n` +
      'Elsewhere, install arduino-cli and run: arduino-cli core update-index && arduino-cli core install arduino:avr',
  );
}
