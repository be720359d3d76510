import type { Message, Token } from './messages.js';
import { largest, sum, type Reply, type ProgramRunner } from './program-runner.js';
import type { ProgramSpec } from './program-compiler.js';

export interface TokenizerResult {
  name: string;
  /** Of the slowest message. */
  cycles: number;
  cyclesPerByte: number;
  /** Over jsmn. */
  speedup: number;
  flash: number;
  /** Static RAM, and the tokens of the message that has the most. */
  ram: number;
  stack: number;
  /** The optimisation that the cycles and the stack are for. Flash is always at -Os. */
  optimization: string;
}

/** How a tokenizer lays out its tokens. */
interface Layout {
  bytes: number;
  /** Whether a string's offsets are those of its contents. */
  omitsQuotes?: boolean;
  read(token: Buffer): Token;
}

const QUOTE = 0x22;
const BUSLET: Layout = { bytes: 3, read: (token) => ({ start: token.readUInt8(0), end: token.readUInt8(1) }) };
const JSMN: Layout = {
  bytes: 8,
  omitsQuotes: true,
  read: (token) => ({ start: token.readInt16LE(2), end: token.readInt16LE(4) }),
};

export async function benchTokenizers(
  programRunner: ProgramRunner,
  messages: readonly Message[],
): Promise<TokenizerResult[]> {
  const bytes = sum(messages.map((message) => message.bytes.length));
  const mostTokens = largest(messages.map(({ tokens }) => tokens.length));
  const measure = async (name: string, recipe: Omit<ProgramSpec, 'main'>, layout?: Layout, optimization = '-Os') => {
    const trials = messages.map((message) => ({
      input: message.bytes,
      fault: (reply: Reply) => (layout ? tokensFault(message, reply, layout) : lengthFault(message, reply)),
    }));
    const flags = [...recipe.flags, optimization];
    const { cycles, flash, ram, stack } = await programRunner.measure(
      name,
      { ...recipe, main: 'tokenize.c', flags },
      trials,
    );
    const speed = { cycles: largest(cycles), cyclesPerByte: sum(cycles) / bytes };
    return { name, ...speed, flash, ram: ram + mostTokens * (layout?.bytes ?? 0), stack, optimization };
  };

  const [tuned, portable, small, fast, floor] = await Promise.all([
    measure('tokenize', { flags: ['-DWITH_BUSLET'] }, BUSLET),
    measure('tokenize-portable', { flags: ['-DWITH_BUSLET'], portable: true }, BUSLET),
    measure('jsmn', { flags: programRunner.compiler.jsmn }, JSMN),
    measure('jsmn', { flags: programRunner.compiler.jsmn }, JSMN, '-O2'),
    measure('strlen', { flags: ['-DWITH_STRLEN'] }),
  ]);
  const jsmn = fast.cyclesPerByte < small.cyclesPerByte ? { ...fast, flash: small.flash } : small;
  return [tuned, portable, jsmn, floor].map((row) => ({ ...row, speedup: jsmn.cyclesPerByte / row.cyclesPerByte }));
}

function lengthFault({ place, bytes }: Message, { result }: Reply): string | undefined {
  return result === bytes.length ? undefined : `${place}: a length of ${result}, not ${bytes.length}`;
}

function tokensFault({ place, bytes, tokens }: Message, { result, output }: Reply, layout: Layout): string | undefined {
  if (result !== tokens.length) return `${place}: a count of ${result}, not ${tokens.length}`;
  for (const [index, token] of tokens.entries()) {
    const trim = layout.omitsQuotes && bytes[token.start] === QUOTE ? 1 : 0;
    const [start, end] = [token.start + trim, token.end - trim];
    const found = layout.read(output.subarray(index * layout.bytes));
    if (found.start !== start || found.end !== end) {
      return `${place}: token ${index} is from ${found.start} to ${found.end}, not from ${start} to ${end}`;
    }
  }
  return undefined;
}
