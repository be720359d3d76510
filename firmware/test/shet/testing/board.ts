import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { execa, execaSync } from 'execa';
import { packagePath } from '../../../../harness/base/package.js';
import { LANGUAGES, LIBRARY, objectOf, SOURCES, STRICT } from '../../jet/testing/board.js';

// The semicolon after a definition is optional, so it is one too many for -Wpedantic.
export const FLAGS = [...STRICT, '-Wno-pedantic'];
const SANITIZE = ['-g', '-fsanitize=address,undefined', '-fno-sanitize-recover=all'];
const HERE = 'firmware/test/shet/testing';

/** How many nodes the board has. Their announcements have the ids from 1 to this. */
export const NODES = 32;
export const NEXT_ID = NODES + 1;

/** Bytes go as they are, a string is the text of a line, and an array is a message. */
export type Input = Uint8Array | string | unknown[];

/** A message, or a note without its "# ". */
export type Output = unknown[] | string;

let folder: string;
let building: Promise<void> | undefined;

/** Builds the board of board.c and nodes.c, once, in both languages. */
export function buildBoard(): Promise<void> {
  return (building ??= build());
}

async function build(): Promise<void> {
  folder = mkdtempSync(join(tmpdir(), 'ezshet-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  const sources = SOURCES.filter((file) => dirname(file) !== join(LIBRARY, 'jet'));
  await execa('gcc', ['-std=c99', ...STRICT, ...SANITIZE, '-c', ...sources], { cwd: folder });
  const objects = sources.map(objectOf);
  // The library is built without this, as it is when a sketch defines it.
  const board = ['-DSHET_BUF_SIZE=200', ...['board.c', 'nodes.c'].map((name) => packagePath(HERE, name))];
  await Promise.all(
    Object.entries(LANGUAGES).map(([language, [compiler, ...flags]]) =>
      execa(compiler, [...flags, ...FLAGS, ...SANITIZE, ...board, '-xnone', ...objects, '-lm', '-o', language], {
        cwd: folder,
      }),
    ),
  );
}

export interface RunOptions {
  language?: string;
  /** Feeds shet_process_line, in place of the serial port. */
  direct?: boolean;
}

const line = (input: Input) =>
  input instanceof Uint8Array ? input : Buffer.from(`${typeof input === 'string' ? input : JSON.stringify(input)}\r\n`);

/** Throws on a sanitizer's report, or unless every message is UTF-8 and JSON and ends in CR LF. */
export function run(inputs: Input[], { language = 'C', direct = false }: RunOptions = {}) {
  const { stdout } = execaSync(join(folder, language), direct ? ['direct'] : [], {
    input: Buffer.concat(inputs.map(line)),
    encoding: 'buffer',
    stripFinalNewline: false,
    env: { ASAN_OPTIONS: 'detect_leaks=0' },
  });
  const text = new TextDecoder('utf-8', { fatal: true }).decode(stdout);
  const outputs = (text.match(/[^\n]+/g) ?? []).map((output): Output => {
    if (output.startsWith('# ')) return output.slice(2);
    if (!output.endsWith('\r')) throw new Error(`no CR LF after ${output}`);
    return JSON.parse(output);
  });
  return { text, outputs };
}

export const ok = (value: unknown = null, id: unknown = 'r') => [id, 'return', 0, value];
export const failure = (value: unknown, id: unknown = 'r') => [id, 'return', 1, value];
export const get = (path: string) => ['r', 'getprop', path];
export const set = (path: string, value: unknown) => ['r', 'setprop', path, value];
export const call = (path: string, ...args: unknown[]) => ['r', 'docall', path, ...args];
export const order = (what: string) => call('/do', what);

/** The board announces one node each time that it finds no input. */
export const END_POLLS = Buffer.alloc(NODES + 1, 0xff);

/** The replies to `register` and to every announcement. */
export const WELCOME = [ok(null, 0), END_POLLS, ...Array.from({ length: NODES }, (_, i) => ok(null, i + 1))];

/** What a board puts out after its welcome. */
export const talk = (inputs: Input[], options: RunOptions = {}) =>
  run([...WELCOME, ...inputs], options).outputs.slice(NEXT_ID);
