import { expect } from 'chai';
import { join } from 'node:path';
import { FirmwareError } from '../base/errors.js';
import { buildRunner } from '../boards/simavr/build-runner.js';
import { failureOf, folderWith, withEnv } from '../config/testing/scratch.js';
import { env } from '../rig/testing/suites.js';
import { benchHost } from './host.js';
import { readMessages } from './messages.js';
import { benchPackers, KINDS } from './packers.js';
import { benchTokenizers } from './tokenizers.js';
import { ProgramRunner } from './program-runner.js';
import { ProgramCompiler } from './program-compiler.js';

const cache = env.BOARDRIG_CACHE;
const messagesOf = (...lines) => readMessages(join(folderWith({ 'm.jsonl': lines.join('\n') }), 'm.jsonl'));
const trackOf = async (compiler = new ProgramCompiler(cache)) =>
  new ProgramRunner(compiler, await buildRunner(cache), folderWith());

describe('the built-in benchmarks', () => {
  it('count nothing for no work', async () => {
    const trial = { input: Buffer.from('1'), fault: () => undefined };
    const outcome = await (await trackOf()).measure('idle', { main: 'pack.c', flags: [] }, [trial]);
    expect(outcome).to.deep.equal({ cycles: [0], stack: 0, flash: 0, ram: 0 });
  });

  it('take any JSON up to 255 bytes, and more of it than the flash holds', async () => {
    const extremes = ['0', ' "\\ud83d😀" ', `[${'0,'.repeat(126)}0]`, `${'['.repeat(127)}${']'.repeat(127)}`];
    const lines = [...extremes, `"${'x'.repeat(253)}"`];
    const programRunner = await trackOf();
    const once = await benchTokenizers(programRunner, messagesOf(...lines));
    const often = await benchTokenizers(programRunner, messagesOf(...Array(25).fill(lines).flat()));
    expect(often).to.deep.equal(once);
    expect(once.map(({ ram }) => ram)).to.deep.equal([128 * 3, 128 * 3, 128 * 8, 0]);
  });

  it('give no figure for a wrong count or offset', async () => {
    const [message] = messagesOf('[1]');
    const expecting = async (...tokens) =>
      failureOf(FirmwareError, benchTokenizers(await trackOf(), [{ ...message, tokens }]));
    expect(await expecting(message.tokens[0])).to.match(/wrong result for .*m\.jsonl:1: a count of 2, not 1$/);
    expect(await expecting(message.tokens[0], { start: 1, end: 3 })).to.contain(
      'token 1 is from 1 to 2, not from 1 to 3',
    );
  });

  it('give no figure for wrong tokens on the host', async () => {
    const messages = [{ ...messagesOf('10')[0], tokens: [{ start: 0, end: 1 }] }];
    const failure = await failureOf(FirmwareError, benchHost(new ProgramCompiler(cache), messages, folderWith()));
    expect(failure).to.contain('wrong tokens on the host');
  });

  it('give no figure for wrong text', async () => {
    const kind = { ...KINDS[0], values: [5], spell: () => '6' };
    expect(await failureOf(FirmwareError, benchPackers(await trackOf(), kind))).to.match(
      /wrong result for 5: .*"value":5/,
    );
  });

  it('report the slowest of the values', async () => {
    const [packer] = await benchPackers(await trackOf(), { ...KINDS[0], values: [1, -30000, 20] });
    expect(packer.slowestValue).to.equal(-30000);
  });

  it('build with the jsmn.h that BOARDRIG_JSMN names', async () => {
    const header = join(folderWith({ 'jsmn.h': '#error another jsmn\n' }), 'jsmn.h');
    const compiler = await withEnv({ BOARDRIG_JSMN: header }, () => new ProgramCompiler(cache));
    expect(await failureOf(FirmwareError, compiler.forHost(compiler.jsmn))).to.contain('another jsmn');
  });
});
