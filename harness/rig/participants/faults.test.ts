import { checkScenarios } from '../testing/suites.js';

const counter = { boards: { uno: 'counter' }, peers: ['app'] };
const shell = { boards: { uno: 'shell' } };
const alone = { peers: ['app', 'other'] };

describe('faults in a scenario', () => {
  checkScenarios(
    {
      'one that never strikes fails it, at the line that set it': {
        options: counter,
        body: `uno.link.out.drop('messages', { matching: 'chagne' }); await app.set('level', 1);`,
        fails: [
          /"uno", link\.out\.drop\('messages'\) never struck: it saw 2 messages, and 0 matched 'chagne'/,
          /my\.spec\.ts/,
        ],
      },
      'one that is awaited in vain explains the timeout': {
        options: { ...counter, timeout: 50 },
        body: `await uno.link.drop('messages').struck;`,
        fails: /did not end within 50 ms[^]*link\.drop\('messages'\) never struck/,
      },
      'bad options and calls out of turn are refused': {
        options: counter,
        body: `
          const { link } = uno;
          expect(() => link.drop({ next: 1 })).to.throw("link.drop takes 'bytes' or 'messages' first");
          expect(() => link.in.drop('bytes', { nxet: 1 })).to.throw(/link.in.drop: .*"next"/);
          expect(() => link.drop('bytes', { ms: 1 })).to.throw('"ms"');
          expect(() => link.delay('bytes', {})).to.throw('"ms" must be a number of milliseconds');
          for (const aim of [{ chance: 5 }, { chance: 0 }, { next: 0 }, { skip: 0.5 }, { matching: '' }, { optional: 1 }]) {
            expect(() => link.corrupt('bytes', aim)).to.throw('"' + Object.keys(aim) + '" must be');
          }
          expect(() => link.in.inject(5)).to.throw('inject takes text or bytes');
          expect(await link.replug().catch(String)).to.include('is not unplugged');
          link.unplug();
          expect(() => link.unplug()).to.throw('unplugged already');
          rig.daemon.kill();
          expect(() => rig.daemon.kill()).to.throw('killed already');`,
      },
      'a board of plain text has bytes, and no messages': {
        options: shell,
        body: `
          expect(() => uno.link.drop('messages')).to.throw('has no messages');
          expect(await uno.link.recovered().catch(String)).to.include("only Buslet's Jet client");
          uno.link.in.duplicate('bytes', { matching: 'z' });
          uno.write('z');
          await expect(uno.console).to.print(/unknown command[^]*unknown command/);`,
      },
      'a line that stays dead is not recovered': {
        options: counter,
        body: `uno.link.out.drop('bytes'); await uno.link.recovered();`,
        fails: /board "uno" did not recover within 300 ms/,
      },
      'a board that is reset and replugged while the daemon is down comes back with it': {
        options: counter,
        body: `
          await app.set('level', 5);
          rig.daemon.kill();
          await uno.reset();
          uno.link.unplug();
          await uno.link.replug();
          await rig.daemon.restart();
          await expect(app.watch('level')).to.stay(0, { for: 10 });`,
      },
      'a watched state does not stay through a restart': {
        options: alone,
        body: `
          await other.add(new jet.State('a', 1));
          const stays = expect(app.watch('a')).to.stay(1, { for: 100 });
          await rig.sleep(5);
          await rig.daemon.restart();
          await stays;`,
        fails: /to stay 1 for 100 ms, but at .* it was absent/,
      },
      'a watch that is begun at the kill or in the outage sees the new bus': {
        options: alone,
        body: `
          await Promise.all(['a', 'b'].map((path) => other.add(new jet.State(path, path))));
          const a = app.watch('a');
          rig.daemon.kill();
          await rig.sleep(12);
          const b = app.watch('b');
          await rig.daemon.restart();
          expect([a.value, b.value]).to.eql(['a', 'b']);`,
      },
      'a closed peer stays away': {
        options: alone,
        body: `
          rig.daemon.kill();
          await rig.sleep(2);
          await other.close();
          await rig.daemon.restart();
          expect([app.isConnected(), other.isConnected()]).to.eql([true, false]);`,
      },
    },
    { args: ['--lockstep'] },
  );
});
