import { expect } from 'chai';
import { failureOf } from '../config/testing/scratch.js';
import { LineProcess } from './line-process.js';
import { EnvironmentError } from './errors.js';

describe('a companion process', () => {
  it('answers questions in their order', async () => {
    const cat = new LineProcess('the cat', 'cat', []);
    const answers = await Promise.all([cat.ask('a\nb\n', (line) => line === 'b'), cat.ask('c\n')]);
    await cat.stop();
    expect(answers).to.eql([['a', 'b'], ['c']]);
  });

  it('fails open and later questions with the cause of its death', async () => {
    const quitter = new LineProcess('the quitter', process.execPath, ['-e', 'console.error("no"); process.exit(4)']);
    expect(await failureOf(EnvironmentError, quitter.ask('open\n'))).to.equal('the quitter exited with code 4: no');
    expect(await failureOf(EnvironmentError, quitter.ask('later\n'))).to.equal('the quitter exited with code 4: no');
  });

  it('refuses a question once it is stopped, rather than leave it open for ever', async () => {
    const cat = new LineProcess('the cat', 'cat', []);
    await cat.stop();
    expect(await failureOf(Error, cat.ask('a\n'))).to.equal('the cat was asked something after it had been stopped');
  });
});
