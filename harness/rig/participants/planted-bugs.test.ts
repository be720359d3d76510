import { readFileSync } from 'node:fs';
import { packagePath } from '../../base/package.js';
import { checkScenarios, type Case } from '../testing/suites.js';

/** A scenario with a sketch of fixtures/bugs as board `a`. In `says`, LINE stands for the place that is marked BUG. */
function planted(name: string, says: string, body = 'await rig.sleep(1000);'): Case {
  const lines = readFileSync(packagePath('fixtures', 'bugs', name, `${name}.ino`), 'utf8').split('\n');
  const place = `\\S*${name}\\.ino:${lines.findIndex((line) => line.includes('// BUG')) + 1}\\n`;
  return {
    options: { boards: { a: packagePath('fixtures', 'bugs', name) } },
    body,
    fails: new RegExp(says.replace('LINE', place)),
  };
}

describe('a planted bug is diagnosed:', () => {
  const crashed = '^FirmwareError: board "a" crashed:';
  checkScenarios({
    'a stack that runs into the globals': planted(
      'stack-into-globals',
      `${crashed} its stack, \\d+ bytes deep, ran into its globals in countDown at LINE.*\\n.*countDown .*, 3\\d\\d deep\\n`,
    ),
    'a stack that runs into the heap': planted(
      'stack-into-heap',
      `${crashed} its stack, 9\\d\\d bytes deep, ran into its heap in report at LINE`,
    ),
    'a wild jump': planted('wild-jump', `${crashed} it jumped outside its code, to 0x62d6, in loop at LINE`),
    'a write outside RAM, from within the C library': planted(
      'wild-write',
      `${crashed} it wrote outside RAM, to 0x2\\w+, in erase at LINE  in memset at 0x`,
    ),
    'a watchdog reset': planted(
      'watchdog-reset',
      '^FirmwareError: board "a" was reset by its watchdog in warmUp at LINE',
    ),
    'a hang in a loop': planted(
      'endless-loop',
      'to become true within 20 ms[^]*\\nboard "a" was spinning in sendPulses at LINE',
      'await expect(a.pin(13)).to.become(true, { within: 20 });',
    ),
    'a stack over its budget': planted(
      'stack-over-budget',
      '^FirmwareError: board "a" .* is over its budget: it used 3\\d\\d bytes of stack, 1\\d\\d more than the 200 allowed, in smooth at LINE',
      'await rig.sleep(20);',
    ),
  });
});
