// Reads a linked AVR program: ELF32, little-endian. Comments give the fields' names in the ELF specification.
import { BadImage, type Segment } from './segments.js';

const EM_AVR = 83;
const ET_EXEC = 2;
const PT_LOAD = 1;
const SHT_SYMTAB = 2;
const SHT_NOBITS = 8;
const SHF_EXECINSTR = 4;
const STT_OBJECT = 1;
const SYMBOL_BYTES = 16;
const MACHINES: Record<number, string> = {
  3: 'x86',
  40: 'ARM',
  62: 'x86-64',
  94: 'Xtensa',
  183: 'ARM64',
  243: 'RISC-V',
};
const STATIC_RAM = ['.data', '.bss', '.noinit'];

export interface Section {
  readonly name: string;
  readonly address: number;
  readonly size: number;
  readonly isCode: boolean;
  /** Empty for one that takes no room in the file. */
  readonly bytes: Buffer;
}

export interface ElfSymbol {
  readonly name: string;
  readonly address: number;
  readonly size: number;
  readonly isData: boolean;
}

export function isElf(file: Buffer): boolean {
  return file.toString('latin1', 0, 4) === '\x7fELF';
}

export function parseElf(file: Buffer): { segments: Segment[]; ramBytes?: number; mcu?: string } {
  const { slice, half, word, table } = readerOf(file);
  const machine = half(18); // e_machine
  if (machine !== EM_AVR) throw new BadImage(`is for ${MACHINES[machine] ?? `ELF machine ${machine}`}, not AVR`);
  if (half(16) !== ET_EXEC) throw new BadImage('is not a linked program'); // e_type

  const segments = table(word(28), half(42), half(44)) // e_phoff, e_phentsize, e_phnum
    .filter((at) => word(at) === PT_LOAD)
    .map((at) => ({ address: word(at + 12), bytes: slice(word(at + 4), word(at + 16)) })); // p_paddr, p_offset, p_filesz

  const sections = readSections(file);
  if (sections.length === 0) return { segments };
  const ramBytes = sections.filter(({ name }) => STATIC_RAM.includes(name)).reduce((sum, { size }) => sum + size, 0);
  // avr-libc's start-up code leaves this note, which ends with the chip's name.
  const note = sectionNamed(sections, '.note.gnu.avr.deviceinfo');
  return { segments, ramBytes, mcu: /\0([a-z]\w+)\0+$/.exec(note.toString('latin1'))?.[1] };
}

/** A stripped file may have none. */
export function readSections(file: Buffer): Section[] {
  const { slice, half, word, sectionHeaders } = readerOf(file);
  const headers = sectionHeaders();
  const namesHeader = headers[half(50)]; // e_shstrndx
  if (namesHeader === undefined) return [];
  const contents = (at: number): Buffer =>
    word(at + 4) === SHT_NOBITS ? Buffer.alloc(0) : slice(word(at + 16), word(at + 20)); // sh_type, sh_offset, sh_size
  return headers.map((at) => ({
    name: textAt(contents(namesHeader), word(at)), // sh_name
    address: word(at + 12), // sh_addr
    size: word(at + 20), // sh_size
    isCode: (word(at + 8) & SHF_EXECINSTR) !== 0, // sh_flags
    bytes: contents(at),
  }));
}

export function readSymbols(sections: readonly Section[]): ElfSymbol[] {
  const [table, names] = [sectionNamed(sections, '.symtab'), sectionNamed(sections, '.strtab')];
  return Array.from({ length: Math.floor(table.length / SYMBOL_BYTES) }, (_, index) => {
    const entry = table.subarray(index * SYMBOL_BYTES);
    return {
      name: textAt(names, entry.readUInt32LE(0)), // st_name
      address: entry.readUInt32LE(4), // st_value
      size: entry.readUInt32LE(8), // st_size
      isData: (entry.readUInt8(12) & 0xf) === STT_OBJECT, // st_info
    };
  });
}

/** Empty if there is none. */
export function sectionNamed(sections: readonly Section[], wanted: string): Buffer {
  return sections.find(({ name }) => name === wanted)?.bytes ?? Buffer.alloc(0);
}

/** A copy in which the symbol table is marked as unused. */
export function withoutSymbols(file: Buffer): Buffer {
  const [copy, { word, sectionHeaders }] = [Buffer.from(file), readerOf(file)];
  for (const at of sectionHeaders()) if (word(at + 4) === SHT_SYMTAB) copy.writeUInt32LE(0, at + 4); // sh_type
  return copy;
}

function readerOf(file: Buffer) {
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
  const sectionHeaders = (): number[] => table(word(32), half(46), half(48)); // e_shoff, e_shentsize, e_shnum
  return { slice, half, word, table, sectionHeaders };
}

function textAt(strings: Buffer, at: number): string {
  return strings.toString('utf8', at, strings.indexOf(0, at));
}
