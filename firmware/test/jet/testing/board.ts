import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { execa, execaSync } from 'execa';
import { packagePath } from '../../../../harness/base/package.js';
import { filesUnder } from '../../../../harness/config/files.js';
import { framings, type FramingName } from '../../../../harness/link/framings/index.js';

export const LIBRARY = packagePath('firmware/lib/src');
export const SOURCES = filesUnder(LIBRARY).filter((file) => file.endsWith('.c'));
/** The file that `gcc -c` makes of a source. */
export const objectOf = (source: string) => `${basename(source, '.c')}.o`;
export const STRICT = ['-Wall', '-Wextra', '-Wpedantic', '-Werror', `-I${LIBRARY}`];
export const LANGUAGES = { C: ['gcc', '-std=c99', '-xc'], 'C++': ['g++', '-std=c++11', '-xc++'] } as const;
const SANITIZE = ['-g', '-fsanitize=address,undefined', '-fno-sanitize-recover=all'];

export interface Message {
  id?: unknown;
  method?: unknown;
  params?: Record<string, unknown>;
  result?: unknown;
  error?: unknown;
}

/** A message, or a debug line without its "# ". */
export type Output = Message | string;

/** Bytes go as they are, a string is the text of a frame, and anything else is a message. Each is one burst. */
export type Input = Uint8Array | string | object;

let folder: string;
let building: Promise<void> | undefined;

/** Builds the board of board.c, once, in both languages. */
export function buildBoard(): Promise<void> {
  return (building ??= build());
}

async function build(): Promise<void> {
  folder = mkdtempSync(join(tmpdir(), 'buslet-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  await execa('gcc', ['-std=c99', ...STRICT, ...SANITIZE, '-c', ...SOURCES], { cwd: folder });
  const objects = SOURCES.map(objectOf);
  const board = [packagePath('firmware/test/jet/testing/board.c'), '-DBL_BUILD_ID=0x0123abcdUL'];
  await Promise.all(
    Object.entries(LANGUAGES).map(([language, [compiler, ...flags]]) =>
      execa(compiler, [...flags, ...STRICT, ...SANITIZE, ...board, '-xnone', ...objects, '-o', language], {
        cwd: folder,
      }),
    ),
  );
}

export interface RunOptions {
  framing?: FramingName;
  language?: keyof typeof LANGUAGES;
}

export function frame(input: Input, framing: FramingName = 'lines'): Buffer {
  if (input instanceof Uint8Array) return Buffer.from(input);
  return Buffer.from(framings[framing].encode(typeof input === 'string' ? input : JSON.stringify(input)));
}

/** Boots a board and gives it the inputs. Throws on a sanitizer's report, or if the board sends a broken frame. */
export function run(inputs: Input[], { framing = 'lines', language = 'C' }: RunOptions = {}) {
  const bursts = inputs.map((input) => frame(input, framing));
  const input = Buffer.concat(bursts.flatMap((burst) => [Buffer.of(burst.length >> 8, burst.length & 255), burst]));
  const { stdout, stderr } = execaSync(join(folder, language), [framing], {
    input,
    encoding: 'buffer',
    stripFinalNewline: false,
    env: { ASAN_OPTIONS: 'detect_leaks=0' },
  });

  const outputs: Output[] = [];
  const sink = {
    message: (text: string) => outputs.push(JSON.parse(text)),
    console(bytes: Uint8Array) {
      const line = Buffer.from(bytes).toString().trim();
      if (line) outputs.push(line.replace(/^# /, ''));
    },
    broken(bytes: Uint8Array, reason: string) {
      throw new Error(`the board sent a broken frame (${reason}): ${Buffer.from(bytes)}`);
    },
  };
  framings[framing].decoder(sink, 10_000)(stdout);
  const booted = outputs.findIndex((output) => (output as Message).method === 'ready') + 1;
  return {
    bytes: Buffer.from(stdout),
    stderr: Buffer.from(stderr).toString(),
    boot: outputs.slice(0, booted) as Message[],
    outputs: outputs.slice(booted),
  };
}

/** What a board puts out after its boot. */
export const talk = (...inputs: Input[]) => run(inputs).outputs;

export const set = (path: string, value: unknown, more = {}) => ({ id: 1, method: path, params: { value, ...more } });
export const call = (path: string, ...args: unknown[]) => ({ id: 1, method: path, params: args });
export const act = (action: string) => ({ method: 'do', params: [action] });
export const restart = { method: 'hello', params: {} };

export const change = (path: string, value: unknown) => ({ method: 'change', params: { path, value } });
export const result = (value: unknown, id: unknown = 1) => ({ id, result: value });
export const refusal = (message: string, id: unknown = 1) => ({
  id,
  error: { code: -32602, message: 'Invalid params', data: { invalidArgument: { message } } },
});
export const counts = (dropped: number, mismatched: number) => result({ dropped, mismatched });
