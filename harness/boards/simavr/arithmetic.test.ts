import { expect } from 'chai';
import { execa } from 'execa';
import { join } from 'node:path';
import { folderWith } from '../../config/testing/scratch.js';
import { Random } from '../../time/random.js';
import { chipRunning, marked, stopChips } from './testing/chips.js';

const FUNCTIONS = 60;
const INPUTS = 12;

/** C whose result is defined, and does not depend on the width of int. */
function expression(random: Random, bits: number, depth: number): string {
  const oneOf = (...choices) => choices[random.integer(0, choices.length - 1)];
  if (depth === 0) return oneOf('a', 'b', 'a', 'b', `(T)${random.integer(0, 127)}`);
  const [x, y] = [0, 1].map(() => expression(random, bits, depth - 1));
  const wide = bits > 32 ? 'uint64_t' : bits > 16 ? 'uint32_t' : 'unsigned';
  const powerOfTwo = 2 ** random.integer(1, 6);
  const term = oneOf(
    `(${wide})${x} ${oneOf('+', '-', '*', '&', '|', '^')} (${wide})${y}`,
    `${x} ${oneOf('/', '%')} ${oneOf(powerOfTwo, powerOfTwo, random.integer(3, 120))}`,
    `${x} ${oneOf('/', '%')} ((${y} & 0x7e) + 1)`,
    `${x} >> ${oneOf(random.integer(1, bits - 1), `(${y} & ${bits - 1})`)}`,
    `(${wide})${x} << ${oneOf(random.integer(1, bits - 1), `(${y} & ${bits - 1})`)}`,
    `${x} ${oneOf('<', '>=', '==')} ${y} ? a : b`,
    `(${wide})(int32_t)((float)(int16_t)${x} ${oneOf('+', '*', '/')} (float)((uint8_t)${y} + 1))`,
  );
  return `(T)(${term})`;
}

function program(seed: number): string {
  const random = new Random(seed);
  const functions = Array.from({ length: FUNCTIONS }, (_, index) => {
    const [bits, signed] = [[8, 16, 16, 16, 32, 64][random.integer(0, 5)], random.integer(0, 2) > 0];
    return `#define T ${signed ? '' : 'u'}int${bits}_t
      __attribute__((noinline)) void f${index}(uint8_t i) {
        T a = inputs[i], b = inputs[i + 1], result = ${expression(random, bits, 2)};
        emit(&result, sizeof result);
      }
      #undef T`;
  });
  const half = () =>
    random
      .integer(0, 2 ** 32 - 1)
      .toString(16)
      .padStart(8, '0');
  const inputs = Array.from({ length: INPUTS - 4 }, () => `0x${half()}${half()}`);
  return `#include <stdint.h>
    volatile uint64_t inputs[] = { 0, -1, 0x8000, 0x7f, ${inputs.join()}, 0x80 };
    __attribute__((noinline)) void emit(void *bytes, uint8_t size) { for (uint8_t *at = bytes; size--;) PUT(*at++); }
    ${functions.join('\n')}
    int main(void) { for (uint8_t i = 0; i < ${INPUTS}; i++) { ${functions.map((_, i) => `f${i}(i);`).join(' ')} } }`;
}

async function onHost(source: string) {
  const folder = folderWith({ 'main.c': `#include <stdio.h>\n#define PUT putchar\n${source}` });
  await execa('cc', ['-fsanitize=undefined', '-fno-sanitize-recover', 'main.c', '-o', 'main'], { cwd: folder });
  return [...(await execa(join(folder, 'main'), { encoding: 'buffer', stripFinalNewline: false })).stdout];
}

describe('generated C arithmetic', () => {
  afterEach(stopChips);

  for (const level of ['-Os', '-O2']) {
    it(`gives the host's answers in the emulator, built at ${level}`, async () => {
      for (let seed = 1; seed <= 4; seed++) {
        const source = program(seed);
        const chip = await chipRunning(`#define PUT(byte) (GPIOR0 = (byte))\n${source}`, { flags: [level] });
        const expected = await onHost(source);
        expect(expected).to.have.length.above(FUNCTIONS * INPUTS);
        expect(marked(await chip.runTo(4e6)), `seed ${seed}`).to.deep.equal(expected);
      }
    });
  }
});
