import { expect } from 'chai';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, utimesSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { EnvironmentError } from '../../base/errors.js';
import { failureOf, folderWith, write } from '../../config/testing/scratch.js';
import { cachedFolder } from './cache.js';

describe('cachedFolder', () => {
  const filling = (text) => async (folder) => write(folder, { 'deep/file': text });
  const textIn = (folder) => readFileSync(join(folder, 'deep/file'), 'utf8');

  it('fills a key once, whatever its characters', async () => {
    const root = folderWith();
    for (const key of ['plain', '../a b/c', '']) {
      await cachedFolder(root, key, filling(`for ${key}`));
      const folder = await cachedFolder(root, key, () => expect.fail('filled twice'));
      expect([dirname(folder), textIn(folder)]).to.eql([root, `for ${key}`]);
    }
  });

  it('keeps the first of two racing fills to finish, and never shows half of one', async () => {
    const root = folderWith();
    const slow = await cachedFolder(root, 'key', async (folder) => {
      write(folder, { 'deep/file': 'slow' });
      expect(textIn(await cachedFolder(root, 'key', filling('quick')))).to.equal('quick');
    });
    expect(textIn(slow)).to.equal('quick');
    expect(readdirSync(root)).to.eql(['key']);
  });

  it('leaves nothing of a fill that fails', async () => {
    const root = folderWith();
    await failureOf(
      RangeError,
      cachedFolder(root, 'key', () => Promise.reject(new RangeError())),
    );
    expect(readdirSync(root)).to.eql([]);
  });

  const damages = {
    'a changed file': (folder) => write(folder, { 'deep/file': 'odd' }),
    'a missing file': (folder) => rmSync(join(folder, 'deep/file')),
    'a changed execute bit': (folder) => chmodSync(join(folder, 'deep/file'), 0o755),
    'no seal': (folder) => rmSync(join(folder, '.seal')),
  };
  for (const [what, damage] of Object.entries(damages)) {
    it(`refills an entry with ${what}`, async () => {
      const root = folderWith();
      damage(await cachedFolder(root, 'key', filling('old')));
      expect(textIn(await cachedFolder(root, 'key', filling('new')))).to.equal('new');
      expect(readdirSync(root)).to.eql(['key']);
    });
  }

  it('clears away old drafts, but not one that may be in use', async () => {
    const root = folderWith({ '.draft-old/file': '', '.draft-new/file': '' });
    utimesSync(join(root, '.draft-old'), 0, 0);
    await cachedFolder(root, 'key', filling('x'));
    expect(['.draft-old', '.draft-new'].map((name) => existsSync(join(root, name)))).to.eql([false, true]);
  });

  it('explains a cache that cannot be written', async () => {
    const root = join(folderWith({ file: '' }), 'file', 'cache');
    expect(await failureOf(EnvironmentError, cachedFolder(root, 'key', filling('x')))).to.contain('BOARDRIG_CACHE');
  });
});
