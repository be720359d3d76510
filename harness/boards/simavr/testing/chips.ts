import { execa } from 'execa';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readImage } from '../../../build/images/image.js';
import { folderWith } from '../../../config/testing/scratch.js';
import { Emulator } from '../emulator.js';
import { buildRunner } from '../build-runner.js';
import { Program } from '../symbols/program.js';
import { WatchedEmulator } from '../watched-emulator.js';
import { project } from './virtual-boards.js';

const HEADERS = ['io', 'interrupt', 'sleep', 'wdt'].map((name) => `#include <avr/${name}.h>\n`).join('');
const running: Emulator[] = [];
const builtRunner = () => buildRunner(project.folders.cache);

async function compiled(source: string, mcu: string, flags: string[] = []) {
  const folder = folderWith({ 'main.c': HEADERS + source });
  await execa('avr-gcc', [`-mmcu=${mcu}`, '-std=gnu99', '-Os', ...flags, 'main.c', '-o', 'main.elf'], { cwd: folder });
  const [elf, flashFile] = [join(folder, 'main.elf'), join(folder, 'flash.bin')];
  const { flash } = readImage(elf);
  writeFileSync(flashFile, flash);
  return { elf, flashFile, flashBytes: flash.length };
}

/** Compiles a bare C program and puts it on a 16 MHz chip. */
export async function chipRunning(source: string, { mcu = 'atmega328p', baud = 115200, flags = [] as string[] } = {}) {
  const { flashFile } = await compiled(source, mcu, flags);
  const emulator = new Emulator(await builtRunner(), { mcu, clockHz: 16e6, volts: 5, uart: 0, baud, flashFile });
  running.push(emulator);
  return emulator;
}

/** A 16 MHz chip with these words in its flash. */
export async function chipWithWords(words: ArrayLike<number>, mcu = 'atmega328p') {
  const emulator = new Emulator(await builtRunner(), { mcu, clockHz: 16e6, volts: 5, uart: 0, baud: 115200 });
  emulator.load('flash', new Uint8Array(Uint16Array.from(words).buffer));
  running.push(emulator);
  return emulator;
}

/** As `chipRunning`, with all checks on. The first line of `source` is line 1 of main.c. */
export async function chipWatching(source: string, { mcu = 'atmega328p', flags = ['-gdwarf-2'], asHex = false } = {}) {
  const { elf, ...files } = await compiled(`#line 1\n${source}`, mcu, flags);
  const image = { ...files, ...(!asHex && { elf }), id: '', hex: '', cached: false, warnings: [] };
  const program = new Program(image, (file) => file.endsWith('main.c'));
  const chip = { mcu, clockHz: 16e6, volts: 5, uart: 0, baud: 115200, flashFile: files.flashFile };
  const emulator = new WatchedEmulator(await builtRunner(), chip, program);
  running.push(emulator);
  return emulator;
}

/** The values that the firmware has written to GPIOR0. */
export const marked = (events) => events.filter(({ type }) => type === 'mark').map(({ value }) => value);

export async function stopChips() {
  await Promise.all(running.splice(0).map((emulator) => emulator.stop()));
}
