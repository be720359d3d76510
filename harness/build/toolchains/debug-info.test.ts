import { expect } from 'chai';
import { execa } from 'execa';
import { join } from 'node:path';
import { packagePath } from '../../base/package.js';
import { folderWith } from '../../config/testing/scratch.js';
import { PURPOSE_FLAGS } from './debug-info.js';
import { readImage } from '../images/image.js';

describe('debug information', () => {
  it('changes no byte of a normal build, unlike that for coverage', async () => {
    const cwd = folderWith({ 'main.c': 'int level(int); int main(void) { return level(*(volatile int *)0x100); }' });
    const sources = ['main.c', packagePath('fixtures', 'sketches', 'branches', 'level.c')];
    const flashWith = async (flags) => {
      await execa('avr-gcc', ['-mmcu=atmega328p', '-g', '-Os', '-flto', ...flags, ...sources], { cwd });
      return readImage(join(cwd, 'a.out')).flash;
    };
    const plain = await flashWith([]);
    expect(await flashWith(PURPOSE_FLAGS.running)).to.deep.equal(plain);
    expect(await flashWith(PURPOSE_FLAGS.coverage)).not.to.deep.equal(plain);
  });
});
