import { BadImage, type Segment } from './segments.js';

const EM_AVR = 83;
const ET_EXEC = 2;
const PT_LOAD = 1;
const MACHINES: Record<number, string> = {
  3: 'x86',
  40: 'ARM',
  62: 'x86-64',
  94: 'Xtensa',
  183: 'ARM64',
  243: 'RISC-V',
};
const STATIC_RAM = ['.data', '.bss', '.noinit'];

export function isElf(file: Buffer): boolean {
  return file.toString('latin1', 0, 4) === '\x7fELF';
}

/** Reads a linked AVR program: ELF32, little-endian. Comments give the fields' names in the ELF specification. */
export function parseElf(file: Buffer): { segments: Segment[]; ramBytes?: number; mcu?: string } {
  const slice = (offset: number, size: number): Buffer => {
    if (offset + size > file.length) throw new BadImage('is corrupt or cut short: it points past its own end');
    return file.subarray(offset, offset + size);
  };
  const half = (offset: number): number => slice(offset, 2).readUInt16LE();
  const word = (offset: number): number => slice(offset, 4).readUInt32LE();
  const table = (start: number, size: number, count: number): number[] => {
    slice(start, size * count);
    return Array.from({ length: count }, (_, index) => start + index * size);
  };

  const machine = half(18); // e_machine
  if (machine !== EM_AVR) throw new BadImage(`is for ${MACHINES[machine] ?? `ELF machine ${machine}`}, not AVR`);
  if (half(16) !== ET_EXEC) throw new BadImage('is not a linked program'); // e_type

  const segments = table(word(28), half(42), half(44)) // e_phoff, e_phentsize, e_phnum
    .filter((at) => word(at) === PT_LOAD)
    .map((at) => ({ address: word(at + 12), bytes: slice(word(at + 4), word(at + 16)) })); // p_paddr, p_offset, p_filesz

  const headers = table(word(32), half(46), half(48)); // e_shoff, e_shentsize, e_shnum
  const namesHeader = headers[half(50)]; // e_shstrndx
  if (namesHeader === undefined) return { segments };
  const contents = (at: number): Buffer => slice(word(at + 16), word(at + 20)); // sh_offset, sh_size
  const names = contents(namesHeader);
  const nameOf = (at: number): string => names.toString('latin1', word(at), names.indexOf(0, word(at))); // sh_name

  const ramBytes = headers.filter((at) => STATIC_RAM.includes(nameOf(at))).reduce((sum, at) => sum + word(at + 20), 0);
  // avr-libc's start-up code leaves this note, which ends with the chip's name.
  const note = headers.find((at) => nameOf(at) === '.note.gnu.avr.deviceinfo');
  const mcu = note === undefined ? undefined : /\0([a-z]\w+)\0+$/.exec(contents(note).toString('latin1'))?.[1];
  return { segments, ramBytes, mcu };
}
