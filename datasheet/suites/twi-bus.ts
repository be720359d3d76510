import { expect } from 'boardrig';
import type { RuleContext } from './rules.js';

/** The scenario's end of the two wires. Driving one high only pulls it up: the chip can still hold it low. */
export class TwiBus {
  constructor(readonly context: RuleContext) {}

  level(line: 'SDA' | 'SCL') {
    return this.context.board.pin(line).value;
  }

  async set(line: 'SDA' | 'SCL', level: boolean) {
    await this.context.board.pin(line).drive(level);
    await this.context.settle();
  }

  async start() {
    await this.set('SDA', true);
    await this.set('SCL', true);
    await this.set('SDA', false);
    await this.set('SCL', false);
  }

  async stop() {
    await this.set('SDA', false);
    await this.set('SCL', true);
    await this.set('SDA', true);
  }

  async bit(level: boolean) {
    await this.set('SDA', level);
    await this.set('SCL', true);
    const seen = this.level('SDA');
    await this.set('SCL', false);
    return seen;
  }

  /** Resolves to whether the byte was acknowledged. */
  async write(byte: number) {
    for (let i = 7; i >= 0; i--) await this.bit(((byte >> i) & 1) === 1);
    return !(await this.bit(true));
  }

  async read(acknowledge: boolean) {
    let byte = 0;
    for (let i = 0; i < 8; i++) byte = (byte << 1) | Number(await this.bit(true));
    await this.bit(!acknowledge);
    return byte;
  }

  async waitForClock(level: boolean) {
    for (let i = 0; i < 100 && this.level('SCL') !== level; i++) await this.context.rig.sleep(0.05);
    expect(this.level('SCL'), 'SCL').to.equal(level);
  }

  /** Follows the chip's clock as a slave. Each character is SDA for one bit, and spaces are for the reader. */
  async answer(bits: string) {
    await this.waitForClock(false);
    for (const bit of bits.replaceAll(' ', '')) {
      await this.context.board.pin('SDA').drive(bit === '1');
      await this.waitForClock(true);
      await this.waitForClock(false);
    }
    await this.context.board.pin('SDA').drive(true);
  }
}
