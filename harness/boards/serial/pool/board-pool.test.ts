import { expect } from 'chai';
import { execa } from 'execa';
import { once } from 'node:events';
import { EnvironmentError, UsageError } from '../../../base/errors.js';
import { packagePath } from '../../../base/package.js';
import { failureOf, folderWith } from '../../../config/testing/scratch.js';
import { poolOf } from '../testing/pools.js';

/** Choosing and locking open nothing, so any file serves for a port. */
function ports(count = 2) {
  const names = ['left', 'right'].slice(0, count);
  const folder = folderWith(Object.fromEntries(names.map((name) => [name, ''])));
  return names.map((id) => ({ id, port: `${folder}/${id}` }));
}
const role = { image: { id: 'one' } };
const idsOf = (leases) => leases.map(({ board }) => board.id);
const giveBack = (leases) => leases.forEach((lease) => lease.giveBack());

describe('a pool of boards', () => {
  it('turns to a free board before it waits, and then says for whom it waits', async () => {
    const boards = ports();
    const [first, second, third] = [poolOf(boards), poolOf(boards), poolOf(boards)];
    const held = await first.claim(role);
    expect(idsOf([...held, ...(await second.claim(role))])).to.eql(['left', 'right']);
    expect(second.notes).to.be.empty;

    const waiting = third.claim(role);
    expect(await third.nextNote()).to.equal(
      `waiting for board "left", which is held by process ${process.pid} in ${process.cwd()}`,
    );
    giveBack(held);
    expect(idsOf(await waiting)).to.eql(['left']);
  });

  it('waits no longer than lockTimeout, and then holds nothing', async () => {
    const boards = ports();
    await poolOf([boards[1]]).claim(role);
    const failure = await failureOf(EnvironmentError, poolOf(boards, { lockTimeout: 50 }).claim(role, role));
    expect(failure).to.match(/^board "right".*"lockTimeout".*held by process \d+/);
    expect(idsOf(await poolOf([boards[0]], { lockTimeout: 50 }).claim(role))).to.eql(['left']);
  });

  it('gets a board whose holder is killed', async () => {
    const boards = ports(1);
    const script = `const { Lock } = await import(process.argv[1]);
      await Lock.take(process.argv[2], { ms: 0 }); console.log('held'); process.stdin.resume();`;
    const args = ['--input-type=module', '-e', script, packagePath('dist/boards/serial/pool/lock.js'), boards[0].port];
    const holder = execa(process.execPath, args, { reject: false });
    await once(holder.stdout, 'data');
    const pool = poolOf(boards);
    const waiting = pool.claim(role);
    const note = await pool.nextNote();
    holder.kill('SIGKILL');
    expect(note).to.include(`process ${holder.pid} `);
    expect(idsOf(await waiting)).to.eql(['left']);
  });

  it('never deadlocks with runs that list the same boards in another order, and never shares one', async () => {
    const boards = ports();
    let users = 0;
    const run = async (pool) => {
      for (let round = 0; round < 10; round++) {
        const leases = await pool.claim(role, role);
        expect(++users).to.equal(1);
        await new Promise(setImmediate);
        users--;
        giveBack(leases);
      }
    };
    await Promise.all([boards, [...boards].reverse(), boards].map((list) => run(poolOf(list, { lockTimeout: 9000 }))));
  });

  it('goes on without a missing board only if another can stand in', async () => {
    const pool = poolOf([{ id: 'gone', port: '/nowhere' }, ...ports(1)]);
    expect(idsOf(await pool.claim(role))).to.eql(['left']);
    expect(pool.notes).to.eql(['board "gone" is missing; going on with the other nano-old boards']);
    expect(await failureOf(EnvironmentError, pool.claim(role, role))).to.match(/^board "gone".*there is no \/nowhere/);
  });

  it('refuses one board under two names', async () => {
    const [{ port }] = ports(1);
    const pool = poolOf([{ port: '/proc/self/root' + port }, { port }]);
    expect(await failureOf(UsageError, pool.claim(role))).to.include('"a" and "b" are the same board');
  });
});
