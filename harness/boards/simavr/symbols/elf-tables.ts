// The sections and symbols of a linked AVR program. Comments give the fields' names in the ELF specification.

const SHF_EXECINSTR = 4;
const SHT_SYMTAB = 2;
const STT_OBJECT = 1;
const HEADER_BYTES = 40;
const SYMBOL_BYTES = 16;

export interface Section {
  readonly name: string;
  readonly address: number;
  readonly isCode: boolean;
  readonly bytes: Buffer;
}

export interface ElfSymbol {
  readonly name: string;
  readonly address: number;
  readonly size: number;
  readonly isData: boolean;
}

export interface ElfTables {
  readonly sections: readonly Section[];
  readonly symbols: readonly ElfSymbol[];
}

export const NO_TABLES: ElfTables = { sections: [], symbols: [] };

/** Of a file that `parseElf` has accepted. A stripped one has no symbols, and may have no sections. */
export function readTables(file: Buffer): ElfTables {
  const half = (at: number): number => file.readUInt16LE(at);
  const word = (at: number): number => file.readUInt32LE(at);
  const contents = (at: number): Buffer => file.subarray(word(at + 16), word(at + 16) + word(at + 20)); // sh_offset, sh_size

  if (half(46) < HEADER_BYTES) return NO_TABLES;
  const headers = sectionHeaders(file);
  const namesHeader = headers[half(50)]; // e_shstrndx
  if (namesHeader === undefined) return NO_TABLES;
  const sections = headers.map((at) => ({
    name: textAt(contents(namesHeader), word(at)), // sh_name
    address: word(at + 12), // sh_addr
    isCode: (word(at + 8) & SHF_EXECINSTR) !== 0, // sh_flags
    bytes: contents(at),
  }));

  const [table, names] = [sectionNamed(sections, '.symtab'), sectionNamed(sections, '.strtab')];
  const symbols = Array.from({ length: Math.floor(table.length / SYMBOL_BYTES) }, (_, index) => {
    const entry = table.subarray(index * SYMBOL_BYTES);
    return {
      name: textAt(names, entry.readUInt32LE(0)), // st_name
      address: entry.readUInt32LE(4), // st_value
      size: entry.readUInt32LE(8), // st_size
      isData: (entry.readUInt8(12) & 0xf) === STT_OBJECT, // st_info
    };
  });
  return { sections, symbols };
}

/** A copy in which the symbol table is marked as unused. */
export function withoutSymbols(file: Buffer): Buffer {
  const copy = Buffer.from(file);
  for (const at of sectionHeaders(file)) if (file.readUInt32LE(at + 4) === SHT_SYMTAB) copy.writeUInt32LE(0, at + 4); // sh_type
  return copy;
}

function sectionHeaders(file: Buffer): number[] {
  const [count, first, size] = [file.readUInt16LE(48), file.readUInt32LE(32), file.readUInt16LE(46)]; // e_shnum, e_shoff, e_shentsize
  return Array.from({ length: count }, (_, index) => first + index * size);
}

/** Empty if there is none. */
export function sectionNamed(sections: readonly Section[], wanted: string): Buffer {
  return sections.find(({ name }) => name === wanted)?.bytes ?? Buffer.alloc(0);
}

function textAt(strings: Buffer, at: number): string {
  return strings.toString('utf8', at, strings.indexOf(0, at));
}
