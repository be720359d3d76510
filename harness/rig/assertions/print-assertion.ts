import { inspect } from 'node:util';
import { UsageError } from '../../base/errors.js';
import { printable } from '../../base/printable.js';
import type { BoardConsole } from '../participants/board-console.js';

const UNREAD_SHOWN = 200;

export function print(console: BoardConsole, expected: unknown, ms: number, negated: boolean): Promise<unknown> {
  const pattern = toPattern(expected);
  const shown = printable(typeof expected === 'string' ? JSON.stringify(expected) : String(expected));
  const expectation = `${console.name} ${negated ? 'not ' : ''}to print ${shown} within ${ms} ms`;
  return console.waits.start(expectation, (control) => {
    const search = (): void => {
      const match = pattern.exec(console.unread);
      if (!match) return;
      if (negated) return control.fail(`it printed ${quote(match[0])}`);
      console.consume(match.index + match[0].length);
      control.pass(match);
    };
    const timeUp = (): void => (negated ? control.pass(undefined) : control.fail(sighting(console)));
    control.onEnd(console.subscribe(search));
    control.onEnd(console.waits.clock.after(ms, timeUp));
    search();
  });
}

function toPattern(expected: unknown): RegExp {
  // With these flags a search would start where the last one ended.
  if (expected instanceof RegExp) return new RegExp(expected.source, expected.flags.replace(/[gy]/g, ''));
  if (typeof expected === 'string' && expected !== '') return new RegExp(expected.replace(/[^\w\s]/g, '\\$&'));
  throw new UsageError(`print takes some text or a regular expression, not ${inspect(expected)}`);
}

function sighting({ text, unread }: BoardConsole): string {
  if (text === '') return 'it printed nothing';
  const since = unread === text ? '' : ' since the last match';
  if (unread === '') return `it printed nothing${since}`;
  return `it printed ${unread.length > UNREAD_SHOWN ? '…' : ''}${quote(unread.slice(-UNREAD_SHOWN))}${since}`;
}

function quote(text: string): string {
  return printable(JSON.stringify(text));
}
