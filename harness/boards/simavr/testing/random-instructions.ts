// Random AVR programs that stay within their memory and always end. The encodings are the instruction set manual's.
import type { Random } from '../../../time/random.js';

const [SREG, SPH, SPL, RAMPZ, GPIOR0, GPIOR1] = [0x3f, 0x3e, 0x3d, 0x3b, 0x1e, 0x2a];
const [X, Y, Z] = [26, 28, 30];
const [NOP, RET, RETI] = [0x0000, 0x9508, 0x9518];
/** A few bytes of RAM, so that loads meet what was stored. */
const SCRATCH = 0x0400;
const INSTRUCTIONS = 40;

export const HALT = 0xcfff;

const withRegister = (opcode, d) => opcode | (d << 4);
const withImmediate = (opcode, d, k) => opcode | ((k & 0xf0) << 4) | ((d - 16) << 4) | (k & 0xf);
const withPort = (opcode, d, port) => withRegister(opcode, d) | ((port & 0x30) << 5) | (port & 0xf);
const out = (port, r) => withPort(0xb800, r, port);
const rjmp = (words) => 0xc000 | (words & 0xfff);
const point = (pointer, address) => [ldi(pointer, address & 0xff), ldi(pointer + 1, address >> 8)];

export const ldi = (d, k) => withImmediate(0xe000, d, k);
export const mark = (r) => out(GPIOR0, r);
export const setStackPointer = (sp) => [...point(16, sp), out(SPL, 16), out(SPH, 17)];

/** `before` prepares for the instruction, and `words` begins with it, so that a skip can be put between. */
interface Piece {
  before?: number[];
  words: (at: number) => number[];
}

function randomPiece(random: Random, hasFarFlash: boolean): Piece {
  const below = (count) => random.integer(0, count - 1);
  const oneOf = (...choices) => choices[below(choices.length)];
  const [d, free, address] = [below(32), below(X), SCRATCH + below(16)];
  const single = (word, before = []): Piece => ({ before, words: () => [word] });
  // The function comes after a jump over it.
  const call = (encode, before = []): Piece => ({ before, words: (at) => [...encode(at), rjmp(1), oneOf(RET, RETI)] });
  const kinds: (() => Piece)[] = [
    // CPC, SBC, ADD, CP, SUB, ADC, AND, EOR, OR, MOV and MUL.
    ...[0x04, 0x08, 0x0c, 0x14, 0x18, 0x1c, 0x20, 0x24, 0x28, 0x2c, 0x9c].map(
      (high) => () => single((high << 8) | below(0x400)),
    ),
    // CPI, SBCI, SUBI, ORI, ANDI and LDI.
    ...[0x3, 0x4, 0x5, 0x6, 0x7, 0xe].map((high) => () => single((high << 12) | below(0x1000))),
    // COM, NEG, SWAP, INC, ASR, LSR, ROR and DEC.
    ...[0, 1, 2, 3, 5, 6, 7, 10].map((low) => () => single(withRegister(0x9400 | low, d))),
    // MOVW, MULS, the other multiplications, ADIW and SBIW.
    ...[0x01, 0x02, 0x03, 0x03, 0x96, 0x97].map((high) => () => single((high << 8) | below(0x100))),
    // BSET and BCLR, BLD and BST, IN and OUT.
    () => single(0x9408 | (below(16) << 4)),
    () => single(withRegister(oneOf(0xf800, 0xfa00), d) | below(8)),
    () => single(withPort(oneOf(0xb000, 0xb800), d, oneOf(SREG, GPIOR1))),
    // LDS and STS, LD and ST, LDD and STD.
    () => ({ words: () => [withRegister(oneOf(0x9000, 0x9200), d), address] }),
    () => {
      const [pointer, mode] = oneOf([X, 12], [X, 13], [X, 14], [Y, 9], [Y, 10], [Z, 1], [Z, 2]);
      return single(withRegister(oneOf(0x9000, 0x9200) | mode, free), point(pointer, address));
    },
    () => {
      const [pointer, q] = [oneOf(Y, Z), below(64)];
      const bits = (pointer === Y ? 8 : 0) | ((q & 0x20) << 8) | ((q & 0x18) << 7) | (q & 7);
      return single(withRegister(oneOf(0x8000, 0x8200) | bits, d), point(pointer, address - q));
    },
    // LPM and ELPM, from the start of the program.
    () => single(oneOf(0x95c8, withRegister(0x9004, free), withRegister(0x9005, free)), point(Z, below(0x3000))),
    () => {
      if (!hasFarFlash) return single(NOP);
      const word = oneOf(0x95d8, withRegister(0x9006, free), withRegister(0x9007, free));
      return single(word, [ldi(Z, 0), out(RAMPZ, Z), ...point(Z, below(0x3000))]);
    },
    // PUSH and POP, after a NOP for a skip to take.
    () => ({ words: () => [NOP, withRegister(0x920f, d), withRegister(0x900f, below(32))] }),
    // BRBS and BRBC, RJMP and JMP, each over an INC.
    () => ({ words: () => [0xf008 | oneOf(0, 0x400) | below(8), withRegister(0x9403, d)] }),
    () => ({ words: () => [rjmp(1), withRegister(0x9403, d)] }),
    () => ({ words: (at) => [0x940c, at + 3, withRegister(0x9403, d)] }),
    // RCALL, CALL, and ICALL or IJMP with their far forms.
    () => call(() => [0xd001]),
    () => call((at) => [0x940e, at + 3]),
    () => call((at) => [NOP, ...point(Z, at + 5), oneOf(0x9509, hasFarFlash ? 0x9519 : 0x9509)]),
    () => ({
      words: (at) => [NOP, ...point(Z, at + 5), oneOf(0x9409, hasFarFlash ? 0x9419 : 0x9409), withRegister(0x9403, d)],
    }),
  ];
  return oneOf(...kinds)();
}

/** It is to stand at word `at`. It sets every register, works on them, and marks the registers, SREG and the RAM. */
export function randomSequence(random: Random, at: number, hasFarFlash: boolean): number[] {
  const byte = () =>
    random.integer(0, 1) ? random.integer(0, 255) : [0, 1, 0x0f, 0x7f, 0x80, 0xff][random.integer(0, 5)];
  const registers = [...Array(32).keys()];
  const words = registers.flatMap((d) => (d < 16 ? [ldi(16, byte()), 0x2e00 | (d << 4)] : [ldi(d, byte())]));
  for (let count = 0; count < INSTRUCTIONS; count++) {
    const { before = [], words: rest } = randomPiece(random, hasFarFlash);
    words.push(...before);
    // CPSE, or SBRC and SBRS.
    const skips = [0x1000 | random.integer(0, 0x3ff), 0xfc00 | (random.integer(0, 0x3ff) & ~8)];
    if (random.integer(0, 3) === 0) words.push(skips[random.integer(0, 1)]);
    words.push(...rest(at + words.length));
  }
  const ram = Array.from({ length: 17 }, (_, i) => [0x9000, SCRATCH - 1 + i, mark(0)]);
  return [...words, ...registers.map(mark), withPort(0xb000, 0, SREG), mark(0), ...ram.flat()];
}
