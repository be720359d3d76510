import { expect } from 'chai';
import { packagePath } from '../../base/package.js';
import { folderWith } from '../../config/testing/scratch.js';
import { boardrig } from '../testing/suites.js';

describe('SHET in the rig', () => {
  let failures;
  let passes;
  before(async function () {
    this.timeout(600_000);
    const args = ['test', '--reporter', 'json', '--out', folderWith({})];
    const { stdout, stderr } = await boardrig(packagePath('fixtures', 'shet-project'), args);
    expect(stdout, stderr).to.match(/^{/);
    ({ failures, passes } = JSON.parse(stdout));
  });

  it("serves a board with uSHET's habits to Jet peers and SHET clients", () => {
    const unexpected = failures.filter(({ fullTitle }) => fullTitle.startsWith('passing'));
    expect(unexpected, unexpected[0]?.err.stack).to.be.empty;
    expect(passes).to.have.length(6);
  });

  for (const [title, reason] of Object.entries({
    'a getter that never answers': /not ready within 1000 ms: it has not answered "getprop" for "level"/,
    'boards of one name without mounts': /hung up on board "left".*the name "PLAIN".*each need a "mount"/,
    'a refused mkprop': /the daemon refused board "board" the path "level": it has another owner/,
    "an assertion in a SHET client's action": /expected 1 to equal 2/,
  })) {
    it(`fails a scenario for ${title}, and says so`, () => {
      expect(failures.find((test) => test.title === title)?.err.stack).to.match(reason);
    });
  }
});
