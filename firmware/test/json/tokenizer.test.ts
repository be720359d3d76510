import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { packagePath } from '../../../harness/base/package.js';
import { testPath } from './testing/build.js';
import { damagedDocument, documentText, expectedTokens } from './testing/documents.js';
import { onEveryTarget } from './testing/targets.js';

const SUITE = process.env.JSON_TEST_SUITE;
const latin1 = (text) => Buffer.from(text, 'latin1');
const quoted = (...bytes) => Buffer.of(0x22, ...bytes, 0x22);

onEveryTarget('the JSON tokenizer', (driver, { wide, emulated, runs }) => {
  async function agreesWithJavaScript(...texts) {
    for (const text of texts) {
      const shown = JSON.stringify(Buffer.from(text).toString('latin1').slice(0, 300));
      expect(await driver.tokenize(text), shown).to.deep.equal(expectedTokens(text));
    }
  }

  it('gives each value, key and container a token with its offsets and span', async () => {
    expect(await driver.tokenize(' {"a": [1.5, null], "B":{}} ')).to.deep.equal([
      [1, 27, 7],
      [2, 5, 1],
      [7, 18, 3],
      [8, 11, 1],
      [13, 17, 1],
      [20, 23, 1],
      [24, 26, 1],
    ]);
  });

  it('tokenizes both sets of sample messages', async () => {
    for (const file of [
      packagePath('benchmarks', 'built-in', 'messages.jsonl'),
      testPath('testing', 'other-messages.jsonl'),
    ]) {
      await agreesWithJavaScript(...readFileSync(file, 'utf8').trim().split('\n'));
    }
  });

  it('refuses a closer that follows a comma or a colon, or is of the wrong kind', async () => {
    const texts = ['[1,]', '[[],]', '{"a":1,}', '{"a":}', '{"a":]', '[{]', '[}', '{]', ']', '}', '[]]', '{"A"}', '1,2'];
    for (const text of texts) expect(await driver.tokenize(text), text).to.equal('invalid');
  });

  it('refuses a NUL inside the text, and every message that is cut short', async () => {
    const whole = latin1('{"a":[-1.5e+3,true,false,null],"B\\u00e9\\n":"\xF0\x9F\x98\x80"}');
    for (let length = 0; length < whole.length; length++) {
      expect(await driver.tokenize(whole.subarray(0, length))).to.equal('invalid');
    }
    for (const text of ['1\0', '[]\0 ', '"a\0"', '\0']) expect(await driver.tokenize(text)).to.equal('invalid');
  });

  it('knows which bytes may stand in each state', async () => {
    const states = [
      '@',
      '1@',
      '0@1',
      '1.5@1',
      '1e@1',
      '-@',
      '"a@"',
      '"A@"',
      '"\\@"',
      '"\\u00@0"',
      '{@"a":1}',
      '{"a"@1}',
    ];
    const edges = [...latin1('\0\b\t\n\v\f\r\x1F !"#+,-./019:@AEFG[\\]`abefgnrtu{}\x7F\x80\xC3\xFF')];
    for (const state of states) {
      const bytes = emulated ? edges : Array(256).keys();
      for (const byte of bytes) await agreesWithJavaScript(latin1(state).map((old) => (old === 0x40 ? byte : old)));
    }
  });

  it('accepts UTF-8 up to each of its edges and no further', async () => {
    for (const lead of [0x80, 0xc1, 0xc2, 0xdf, 0xe0, 0xe1, 0xed, 0xef, 0xf0, 0xf1, 0xf4, 0xf5]) {
      for (const second of [0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0]) {
        const tails = [[], [0x80], [0xc0], [0xbf, 0xbf], [0x80, 0x7f]];
        await agreesWithJavaScript(...tails.map((tail) => quoted(lead, second, ...tail)));
      }
    }
  });

  it('needs exactly one token for each value, and writes no more than it has', async () => {
    const text = '{"a":[1,0,-2,"s",true,{}],"B":null}';
    for (let capacity = 0; capacity < 11; capacity++) {
      expect(await driver.tokenize(text, capacity)).to.equal('too many tokens');
    }
    for (const capacity of [11, 254, 255, 256, 0x8000, 0xffff, 0xffffffff]) {
      expect(await driver.tokenize(text, capacity)).to.have.length(11);
    }
  });

  it('takes 255 bytes, however they nest', async () => {
    await agreesWithJavaScript(`"${'a'.repeat(253)}"`, `[${'0,'.repeat(126)}0]`, '['.repeat(255));
    await agreesWithJavaScript(`${'['.repeat(127)}0${']'.repeat(127)}`, '[{"":'.repeat(51));
  });

  if (wide) {
    it('takes offsets and spans past 255', async () => {
      await agreesWithJavaScript(`{"a":[${'0,'.repeat(emulated ? 300 : 70_000)}[]],"b":1}`);
    });
  } else {
    it('reports 256 bytes as too long', async () => {
      expect(await driver.tokenize(`"${'a'.repeat(254)}"`, 1)).to.equal('too long');
    });
  }

  if (!emulated) {
    it('refuses hundreds of kilobytes of unclosed brackets', async () => {
      for (const text of ['['.repeat(100_000), `${'[{"":'.repeat(50_000)}\n`]) {
        expect(await driver.tokenize(text)).to.equal(wide ? 'invalid' : 'too long');
      }
    });
  }

  it('finds the tokens of any document', () =>
    fc.assert(
      fc.asyncProperty(documentText, async (text) => {
        expect(await driver.tokenize(text))
          .to.be.an('array')
          .that.deep.equals(expectedTokens(text));
      }),
      runs,
    ));

  it('agrees with JSON.parse on damaged documents', () =>
    fc.assert(
      fc.asyncProperty(damagedDocument, (bytes) => agreesWithJavaScript(bytes)),
      runs,
    ));

  if (!SUITE) {
    it('passes JSONTestSuite (needs JSON_TEST_SUITE, the folder of its parsing cases)');
    return;
  }

  it('passes JSONTestSuite', async () => {
    const counts = { y: 0, n: 0, i: 0 };
    for (const file of readdirSync(SUITE).filter((name) => /^[yni]_.*\.json$/.test(name))) {
      const bytes = readFileSync(join(SUITE, file));
      if (bytes.length > 255 && (emulated || !wide)) continue;
      const result = await driver.tokenize(bytes);
      if (file[0] === 'y') expect(result, file).to.be.an('array');
      expect(result, file).to.deep.equal(file[0] === 'n' ? 'invalid' : expectedTokens(bytes));
      counts[file[0]]++;
    }
    expect(counts.y, 'files accepted').to.be.at.least(95);
    expect(counts.n, 'files refused').to.be.at.least(186);
  });
});
