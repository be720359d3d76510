import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { UsageError } from '../../base/errors.js';
import { completeFqbn } from './fqbn.js';
import { DEBIAN_CORE } from '../testing/projects.js';

describe('completeFqbn', () => {
  const complete = (board) => completeFqbn(`arduino:avr:${board}`, readFileSync(`${DEBIAN_CORE}/boards.txt`, 'utf8'));

  it('gives an omitted option its first value, and keeps the rest', () => {
    expect(complete('nano')).to.equal('arduino:avr:nano:cpu=atmega328');
    expect(complete('nano:cpu=atmega168')).to.equal('arduino:avr:nano:cpu=atmega168');
    expect(complete('uno')).to.equal('arduino:avr:uno');
  });

  it('names the nearest option or value for an unknown one', () => {
    expect(() => complete('nano:cpuu=atmega328')).to.throw(UsageError, 'did you mean "cpu"?');
    expect(() => complete('nano:cpu=atmega328p')).to.throw(UsageError, 'did you mean "atmega328"?');
  });
});
