import { expect } from 'chai';
import fc from 'fast-check';
import { VirtualClock } from '../../time/virtual-clock.js';
import { Trace } from '../../trace/trace.js';
import { BoardConsole } from '../participants/board-console.js';
import { print } from './print-assertion.js';
import { Waits } from './waits.js';

function newConsole() {
  const clock = new VirtualClock();
  return { clock, console: new BoardConsole('a', new Waits(clock, new Trace(clock), 1000), () => undefined) };
}

/** Whether `print` finds it, with a chunk arriving each millisecond. */
function finds({ clock, console }, expected, chunks: string[]) {
  const found = print(console, expected, chunks.length, false).catch(() => undefined);
  for (const chunk of chunks) {
    console.append(chunk);
    clock.advanceTo(clock.now() + 1);
  }
  clock.advanceTo(clock.now());
  return found as Promise<RegExpExecArray | undefined>;
}

const chatter = (lines: number) => new Array<string>(lines).fill('t=12345 a0=1023\r\n');

describe('print', () => {
  it('matches ^ and $ at the ends of each line, and sees no empty line within a line end', async () => {
    const lines = ['up\r\n', 'ERROR: oops\r\n', '> '];
    expect({ ...(await finds(newConsole(), /^ERROR.*s$/, lines)) }).to.include({ 0: 'ERROR: oops', index: 4 });
    expect(await finds(newConsole(), /^oops/, lines)).to.equal(undefined);
    expect(await finds(newConsole(), /(?<=\r)^$/, lines)).to.equal(undefined);
  });

  it('finds what a search of all the unread output would, over several waits', async () => {
    const patterns = ['ab\nb', 'aa', /^ba+$/, /a\s+b/, /a[^b]{3}b/, /b.a/s, /(?<=a\n)b/, /\bab\b/, /a[\t-~]b/];
    const chunks = fc.array(fc.string({ unit: fc.constantFrom('a', 'b', ' ', '\n'), minLength: 1, maxLength: 3 }));
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(...patterns), fc.array(chunks), async (expected, waits) => {
        const rig = newConsole();
        for (const arriving of waits) {
          const { unread } = rig.console;
          const texts = [unread, ...arriving.map((_, index) => unread + arriving.slice(0, index + 1).join(''))];
          const pattern = new RegExp(expected, `${expected['flags'] ?? ''}m`);
          const match = texts.map((text) => pattern.exec(text)).find(Boolean);
          const found = await finds(rig, expected, arriving);
          expect([found?.[0], found?.index]).to.deep.equal([match?.[0], match?.index]);
        }
      }),
      { numRuns: 500 },
    );
  });

  it('finds a match that spans much output, even at the last moment', async () => {
    const found = await finds(newConsole(), /BEGIN[^]*END/, ['BEGIN', ...chatter(5000), 'END']);
    expect(found?.[0]).to.have.length(85_008);
  });

  for (const expected of ['ERROR', /^ERROR/, /ERROR\s+\d/]) {
    it(`reads a bounded amount for each line in search of ${expected}`, async () => {
      const readPerLine = async (lines: number) => {
        const rig = newConsole();
        const textFrom = rig.console.textFrom.bind(rig.console);
        let read = 0;
        rig.console.textFrom = (offset) => ((read += rig.console.length - offset), textFrom(offset));
        await finds(rig, expected, chatter(lines));
        return read / lines;
      };
      expect(await readPerLine(30_000)).to.be.below(1.5 * (await readPerLine(3000)));
    });
  }
});
