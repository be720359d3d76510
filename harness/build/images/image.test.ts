import { expect } from 'chai';
import { execaSync } from 'execa';
import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError } from '../../base/errors.js';
import { folderWith, write } from '../../config/testing/scratch.js';
import { formatHex } from './hex.js';
import { parseImage, readImage } from './image.js';

describe('reading an image', () => {
  // Over 64 KiB, so that its HEX needs more than one segment.
  const tables = [1, 2, 3].map((n) => `const char t${n}[30000] PROGMEM = {${n}, [29999] = ${n}};`).join('\n');
  const source = `#include <avr/pgmspace.h>\n${tables}\nchar data[10] = "data"; char bss[20];\nint main(void) { return 0; }`;
  const folder = folderWith({ 'a.c': source });
  const bytesOf = (name) => readFileSync(join(folder, name));
  const run = (program, ...args) => execaSync(program, args, { cwd: folder });

  before(() => {
    run('avr-gcc', '-mmcu=atmega2560', 'a.c', '-o', 'a.elf');
    run('avr-gcc', '-mmcu=atmega2560', '-c', 'a.c');
    run('avr-objcopy', '-O', 'binary', 'a.elf', 'a.bin');
    run('avr-objcopy', '-O', 'ihex', 'a.elf', 'a.hex');
  });

  it('finds the flash contents that avr-objcopy finds, in ELF and in HEX', () => {
    for (const name of ['a.elf', 'a.hex']) {
      expect(bytesOf('a.bin').equals(readImage(join(folder, name)).flash), name).to.equal(true);
    }
  });

  it('finds the chip and the static RAM in an ELF', () => {
    expect(readImage(join(folder, 'a.elf'))).to.include({ mcu: 'atmega2560', ramBytes: 30 });
  });

  it('writes HEX that avr-objcopy reads back', () => {
    write(folder, { 'ours.hex': formatHex(bytesOf('a.bin')) });
    run('avr-objcopy', '-I', 'ihex', '-O', 'binary', 'ours.hex', 'ours.bin');
    expect(bytesOf('ours.bin').equals(bytesOf('a.bin'))).to.equal(true);
  });

  const [END, DATA] = [':00000001FF', ':020002000102F9'];

  it('leaves gaps erased, and takes HEX as Windows saves it', () => {
    const saved = Buffer.from(`\uFEFF${DATA}\r\n\r\n${END}\r\n`, 'utf16le');
    expect([...parseImage(saved, 'x').flash]).to.eql([0xff, 0xff, 1, 2]);
  });

  const refusals = {
    'is empty': () => '',
    'is neither an ELF nor an Intel HEX file': () => bytesOf('a.bin'),
    'holds no program': () => END,
    'is cut short: it has no end-of-file record': () => DATA,
    'line 1 has a wrong checksum': () => `:020002000103F9\n${END}`,
    'line 1 has the wrong length': () => `:030002000102F8\n${END}`,
    'line 2 is not an Intel HEX record': () => `${DATA}\n:0200\n${END}`,
    'line 2 comes after the end-of-file record': () => `${END}\n${DATA}`,
    'it fills address 0x2 twice': () => `${DATA}\n${DATA}\n${END}`,
    'is not for AVR: it has data at address 0x8000002': () => `:020000040800F2\n${DATA}\n${END}`,
    'is for ARM, not AVR': () => bytesOf('a.elf').fill(40, 18, 19),
    'is not a linked program': () => bytesOf('a.o'),
    'is corrupt or cut short': () => bytesOf('a.elf').subarray(0, -1),
  };
  for (const [fault, content] of Object.entries(refusals)) {
    it(`refuses a file with "${fault}"`, () => {
      expect(() => parseImage(Buffer.from(content()), 'x')).to.throw(UsageError, fault);
    });
  }

  it('does not crash on an ELF with damaged headers', () => {
    const property = fc.property(fc.integer({ min: -600, max: 150 }), fc.nat(255), (at, byte) => {
      const elf = bytesOf('a.elf');
      elf[at < 0 ? elf.length + at : at] = byte;
      try {
        parseImage(elf, 'x');
      } catch (error) {
        expect(error).to.be.instanceOf(UsageError);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});
