import { UsageError } from '../../base/errors.js';
import { readBytes, shown } from '../../config/files.js';
import { decodeText } from '../../base/text.js';
import { isElf, parseElf } from './elf.js';
import { parseHex } from './hex.js';
import { BadImage, type Segment } from './segments.js';

// Where the AVR linker puts each memory. Fuses, lock bits and the signature follow the EEPROM.
const RAM_START = 0x800000;
const EEPROM_START = 0x810000;
const FUSES_START = 0x820000;
const MEMORIES_END = 0x860000;
const ERASED = 0xff;

export interface ImageContents {
  /** From address 0 to the last byte used, with gaps erased. */
  flash: Uint8Array;
  eeprom?: Uint8Array;
  /** Static RAM. Only an ELF tells. */
  ramBytes?: number;
  /** The chip it was linked for. Only an ELF tells. */
  mcu?: string;
}

/** Reads an AVR program in ELF or Intel HEX, told apart by content. A bad one is a UsageError. */
export function readImage(file: string): ImageContents {
  return parseImage(readBytes(file), file);
}

export function parseImage(bytes: Buffer, file: string): ImageContents {
  try {
    const { segments, ...facts } = isElf(bytes) ? parseElf(bytes) : { segments: parseHex(hexText(bytes)) };
    const stray = segments.find(({ address }) => address >= MEMORIES_END);
    if (stray) throw new BadImage(`is not for AVR: it has data at address 0x${stray.address.toString(16)}`);
    const flash = memory(segments, 0, RAM_START);
    if (!flash) throw new BadImage('holds no program');
    const eeprom = memory(segments, EEPROM_START, FUSES_START);
    return { flash, ...(eeprom && { eeprom }), ...facts };
  } catch (error) {
    throw error instanceof BadImage ? new UsageError(`${shown(file)} ${error.message}`) : error;
  }
}

function hexText(bytes: Buffer): string {
  const text = decodeText(bytes);
  if (text.trim() === '') throw new BadImage('is empty');
  if (!/^\s*:/.test(text)) throw new BadImage('is neither an ELF nor an Intel HEX file');
  return text;
}

function memory(segments: Segment[], start: number, end: number): Uint8Array | undefined {
  const inside = segments
    .filter(({ address, bytes }) => address >= start && address < end && bytes.length > 0)
    .sort((a, b) => a.address - b.address);
  const last = inside.at(-1);
  if (!last) return undefined;

  let filledTo = start;
  for (const { address, bytes } of inside) {
    if (address < filledTo) throw new BadImage(`is corrupt: it fills address 0x${address.toString(16)} twice`);
    filledTo = address + bytes.length;
  }
  const contents = new Uint8Array(filledTo - start).fill(ERASED);
  for (const { address, bytes } of inside) contents.set(bytes, address - start);
  return contents;
}
