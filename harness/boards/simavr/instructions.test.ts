import { avrInstruction, CPU } from 'avr8js';
import { expect } from 'chai';
import { Random } from '../../time/random.js';
import { chipWithWords, marked, stopChips } from './testing/chips.js';
import { HALT, ldi, mark, randomSequence, setStackPointer } from './testing/random-instructions.js';

const [GPIOR0, SREG] = [0x3e, 0x5f];
const [SBIW, FMULSU] = [0x97, 0x0388];
const [C, Z, V, S, H] = [0x01, 0x02, 0x08, 0x10, 0x20];

const isNeg = (word) => (word & 0xfe0f) === 0x9401;

/** What an addition, a subtraction or a comparison works out, as `left + sign * (right + carry)`. */
function operandsOf(word: number, data: Uint8Array) {
  const [rd, rr] = [data[(word >> 4) & 0x1f], data[(word & 0xf) | ((word >> 5) & 0x10)]];
  const [high, k] = [data[16 + ((word >> 4) & 0xf)], (word & 0xf) | ((word >> 4) & 0xf0)];
  const withRegisters = { 0x04: [-1, true], 0x08: [-1, true], 0x0c: [1], 0x14: [-1], 0x18: [-1], 0x1c: [1, true] };
  const withImmediate = { 0x3: [-1], 0x4: [-1, true], 0x5: [-1] };
  if (isNeg(word)) return [0, rd, -1];
  const [byRegister, byImmediate] = [withRegisters[(word >> 8) & 0xfc], withImmediate[word >> 12]];
  return byRegister ? [rd, rr, ...byRegister] : byImmediate && [high, k, ...byImmediate];
}

/**
 * One instruction in avr8js, with its own faults put right as the instruction set manual has it. It takes H from bit 0,
 * where that is the carry out of bit 3. Its SBIW changes H, and its FMULSU inverts Z. It clears Z when a
 * subtraction with carry gives -256, whose byte is 0. And its NEG of 0x80 misses the overflow.
 */
function step(cpu: CPU) {
  const word = cpu.progMem[cpu.pc];
  const [operands, before] = [operandsOf(word, cpu.data), cpu.data[SREG]];
  avrInstruction(cpu);
  if (word >> 8 === SBIW) cpu.data[SREG] = (cpu.data[SREG] & ~H) | (before & H);
  if ((word & 0xff88) === FMULSU) cpu.data[SREG] ^= Z;
  if (!operands) return;
  const [left, right, sign, usesCarry] = operands;
  const carry = usesCarry ? before & C : 0;
  cpu.data[SREG] = (cpu.data[SREG] & ~H) | (((left & 0xf) + sign * ((right & 0xf) + carry)) & 0x10 ? H : 0);
  if (isNeg(word) && right === 0x80) cpu.data[SREG] ^= V | S;
  if (left + sign * (right + carry) === -256) cpu.data[SREG] |= before & Z;
}

/** What avr8js writes to GPIOR0, with the cycle at which each write ends. */
function marksInAvr8js(words: number[], flashWords: number) {
  const flash = new Uint16Array(flashWords);
  flash.set(words);
  const [cpu, marks] = [new CPU(flash, 0x2200), []];
  cpu.writeHooks[GPIOR0] = (value) => void marks.push({ value, cycle: cpu.cycles + 1 });
  while (flash[cpu.pc] !== HALT && cpu.cycles < 10 * words.length) step(cpu);
  return marks;
}

describe("the emulator's instructions", () => {
  afterEach(stopChips);

  for (const [mcu, flashWords, ramEnd] of [
    ['atmega328p', 0x4000, 0x8ff],
    ['atmega2560', 0x20000, 0x21ff],
  ] as const) {
    it(`leave the registers, flags and cycles that avr8js's do, in random sequences on the ${mcu}`, async () => {
      for (let seed = 1; seed <= 25; seed++) {
        const [random, words, starts] = [new Random(seed), setStackPointer(ramEnd), []];
        while (words.length < 0x3e00) {
          starts.push(words.length);
          words.push(...randomSequence(random, words.length, mcu === 'atmega2560'));
        }
        words.push(HALT);
        const theirs = marksInAvr8js(words, flashWords);
        const events = await (await chipWithWords(words, mcu)).runTo(theirs.at(-1).cycle + 10);
        const ours = events.flatMap((event) =>
          event.type === 'mark' ? { value: event.value, cycle: event.cycle } : [],
        );
        const first = theirs.findIndex(({ value, cycle }, i) => ours[i]?.value !== value || ours[i].cycle !== cycle);
        const each = theirs.length / starts.length;
        const where = `seed ${seed}, mark ${first % each} of the sequence at word ${starts[Math.floor(first / each)]}`;
        expect(ours[first], where).to.deep.equal(theirs[first]);
        expect(ours).to.have.length(theirs.length).and.to.have.length.above(1000);
      }
    });
  }

  for (const [name, skip] of Object.entries({ CPSE: 0x1000, SBRC: 0xfc00, SBRS: 0xff10, SBIC: 0x9918, SBIS: 0x9b60 })) {
    it(`skip one word with ${name}, and two only over LDS, STS, JMP and CALL, for every word there is`, async () => {
      const isLong = (word) => (word & 0xfc0f) === 0x9000 || (word & 0xfe0c) === 0x940c;
      const INC_R16 = 0x9503;
      for (const high of [0, 0x8000]) {
        // Bit 0 is clear in r0 and PINB, and set in r17 and in PINE, where the host's line is idle.
        const [words, expected] = [[ldi(17, 1)], []];
        for (let word = high; word < high + 0x8000; word += 16) {
          const group = Array.from({ length: 16 }, (_, i) => word + i);
          words.push(ldi(16, 0), ...group.flatMap((each) => [skip, each, INC_R16]), mark(16));
          expected.push(group.filter((each) => !isLong(each)).length);
        }
        const chip = await chipWithWords([...words, HALT], 'atmega2560');
        expect(marked(await chip.runTo(2 * words.length))).to.deep.equal(expected);
      }
    });
  }
});
