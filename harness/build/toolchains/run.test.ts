import { expect } from 'chai';
import { execa } from 'execa';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { EnvironmentError } from '../../base/errors.js';
import { failureOf, folderWith } from '../../config/testing/scratch.js';
import { runTool } from './run.js';

describe('runTool', () => {
  it('passes arguments as they are, and reports output and failure', async () => {
    const args = ['-c', 'printf %s "$1"; echo oops >&2; exit 1', 'sh', '$HOME "a" *'];
    const result = await runTool('sh', args, { scratch: folderWith(), deadlineMs: 60_000 });
    expect(result).to.eql({ succeeded: false, stdout: '$HOME "a" *', stderr: 'oops' });
  });

  it('stops a tool and its children at the deadline', async () => {
    // The child holds the output open, so this settles only once it has gone too.
    const run = runTool('sh', ['-c', 'trap "" TERM; sleep 600 & wait'], { scratch: folderWith(), deadlineMs: 100 });
    expect(await failureOf(EnvironmentError, run)).to.equal('sh did not finish within 0.1 s, and was stopped');
  });

  for (const signal of ['SIGINT', 'SIGKILL']) {
    it(`leaves no compiler and no scratch folder after the harness gets ${signal}`, async () => {
      const [scratch, socket] = [folderWith(), join(folderWith(), 's')];
      const server = createServer().listen(socket);
      // A grandchild that never ends by itself and ignores SIGTERM. Its connection closes when it dies.
      const compiler = `process.on('SIGTERM', () => {}); require('net').connect(process.argv[1]);`;
      const args = ['-c', '"$@" & wait', 'sh', process.execPath, '-e', compiler, socket];
      const script = `import { runTool } from ${JSON.stringify(new URL('run.ts', import.meta.url))};
        await runTool('sh', ${JSON.stringify(args)}, ${JSON.stringify({ scratch, deadlineMs: 600_000 })});`;
      const harness = execa(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', script], {
        reject: false,
      });

      const [connection] = await once(server, 'connection');
      server.close();
      harness.kill(signal);
      await Promise.all([once(connection.resume(), 'close'), harness]);
      expect(existsSync(scratch)).to.equal(false);
    });
  }
});
