import { expect } from 'chai';
import { packagePath } from '../base/package.js';
import { PathScrubber } from './path-scrubber.js';

describe('text without the host', () => {
  const pathScrubber = new PathScrubber({
    root: '/home/a b/é (1)',
    folders: { cache: '/home/a b/é (1)/.cache' },
  } as never);

  for (const [text, wanted] of [
    ["open '/home/a b/é (1)/x.txt'", "open 'x.txt'"],
    ['at f (file:///home/a%20b/%C3%A9%20(1)/suites/a.ts:1:2)', 'at f (suites/a.ts:1:2)'],
    ['cannot read /home/a b/é (1)/.cache/flash.bin', 'cannot read <cache>/flash.bin'],
    [`at ${packagePath('firmware/lib/src/jet/bl_jet.c')}:9`, 'at <boardrig>/firmware/lib/src/jet/bl_jet.c:9'],
    ['in millis at /opt/arduino/cores/wiring.c:68', 'in millis at …/wiring.c:68'],
    ['0 bytes to the right of [0x602000000010, not 0x8ff', '0 bytes to the right of [0x…, not 0x8ff'],
    ['Cannot call "/hall/lamp/flash" at firmware/a/a.ino:3', 'Cannot call "/hall/lamp/flash" at firmware/a/a.ino:3'],
  ]) {
    it(`reads ${wanted}`, () => expect(pathScrubber.text(text)).to.equal(wanted));
  }

  it("leaves a scenario's own data alone", () => {
    const text = '{"id":1, "result":{"stack":"/home/a b/é (1)/x","message":"y"}}';
    expect(pathScrubber.message(text)).to.equal(text);
  });
});
