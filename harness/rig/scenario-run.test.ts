import { checkScenarios } from './testing/suites.js';

const lamp = { boards: { lamp: 'lamp' }, peers: ['app'] };
const children = `(await import('node:child_process')).execFileSync('pgrep', ['-P', String(process.pid), 'runner'])`;

describe("a scenario's life", () => {
  describe('with firmware at fault', () => {
    checkScenarios({
      'wrong firmware': {
        options: { boards: { fan: 'thermometer' }, peers: ['app'] },
        body: `await app.set('fan/threshold', 1);`,
        fails: [/Cannot set "fan\/threshold": nothing on the bus has that path/, /fan → daemon .*thermometer\/reading/],
      },
      'silent firmware': {
        options: { boards: { a: 'silent' } },
        fails: [/board "a" \(silent on uno\) was not ready within 300 ms and has sent nothing/, /"protocol": "text"/],
      },
      'firmware that does not compile': {
        options: { boards: { a: 'broken' } },
        fails: /broken\.ino:2:\d+: error: 'undeclared' was not declared/,
      },
      'firmware over its budget': { options: { boards: { a: 'overweight' } }, fails: /budget/ },
      'firmware at another baud rate': {
        options: { boards: { a: 'slow-baud' } },
        fails: /board "a" runs its UART at about 9615 baud, but the line is set to 115200/,
      },
      'firmware that crashes': {
        options: { boards: { a: 'wild-pointer' } },
        body: `await a.pin(2).drive(true); await expect(a.pin(13)).to.stay(false, { for: 100 });`,
        fails: /board "a" crashed/,
      },
      'two boards that claim one path': {
        options: { boards: { a: 'thermometer', b: 'thermometer' } },
        fails: /refused board "b" the path "thermometer\/reading": it has another owner.*"mount"/,
      },
      'a body that never ends': {
        options: { ...lamp, timeout: 30 },
        body: `await expect(lamp.pin(9)).to.become(true, { within: 5000 });`,
        fails: /did not end within 30 ms.*\nit still expected pin 9 of lamp to become true/,
      },
      'a body that talks without end': {
        options: { peers: ['app'], timeout: 5 },
        body: `for (;;) await app.get();`,
        fails: /did not end within 5 ms/,
      },
    });
  });

  describe('with all in order', () => {
    checkScenarios(
      {
        'one scenario leaves things behind': {
          options: lamp,
          body: `await app.set('brightness', 255); await app.add(new jet.State('left', 1));
            void app.call('flash', [3000]);`,
        },
        'and the next starts from reset boards and an empty bus, with all announced': {
          options: lamp,
          body: `const found = Object.fromEntries((await app.get()).map(({ path, value }) => [path, value]));
            expect(found).to.deep.equal({ on: false, brightness: 0, flash: undefined });
            expect(lamp.pin(9).value).to.equal(false);`,
        },
        'firmware without Buslet is ready once it stops announcing': {
          options: { boards: { a: 'plain-jet' }, peers: ['app'] },
          body: `expect((await app.get()).map(({ path }) => path)).to.deep.equal(['first', 'second']);`,
        },
        'a daemon that is held up costs no rig time': {
          options: lamp,
          body: `const { spawn } = await import('node:child_process');
            const start = rig.now();
            process.kill(rig.daemon.pid, 'SIGSTOP');
            spawn(process.execPath, ['-e', 'process.kill(Number(process.argv[1]), "SIGCONT")', String(rig.daemon.pid)]);
            await app.get();
            expect(rig.now() - start).to.be.at.most(2);`,
        },
        'timeouts on the bus run on rig time': {
          options: { peers: ['app', 'mute'] },
          body: `await mute.add(new jet.Method('m').on('call', (args, reply) => {}));
            const start = rig.now();
            const error = await app.call('m', [], { timeout: 0.05 }).catch((error) => error);
            expect([error.name, rig.now() - start]).to.deep.equal(['PeerTimeout', 50]);`,
        },
        'a client from outside reaches a board over WebSocket': {
          options: lamp,
          body: `const outsider = await new jet.Peer({ url: rig.daemon.url }).connect();
            await outsider.set('brightness', 255, { timeout: 60 });
            await expect(lamp.pin(9)).to.become(true);
            await outsider.close();`,
        },
        'the trace holds bytes, messages, pins and assertions, in order of time': {
          options: lamp,
          body: `await app.set('brightness', 255); await expect(lamp.pin(9)).to.become(true);
            const { events } = rig.trace;
            expect(events.map(({ type }) => type)).to.include.members(['start', 'bytes', 'console', 'message', 'pin', 'assertion']);
            expect(events.every(({ time }, i) => i === 0 || time >= events[i - 1].time)).to.equal(true);`,
        },
      },
      { exitCode: 0, lockstep: false },
    );
  });

  describe('with a process that dies', () => {
    checkScenarios(
      {
        'the daemon, with a request open': {
          options: lamp,
          body: `const flash = app.call('flash', [3000]); await rig.sleep(20);
            process.kill(rig.daemon.pid, 'SIGKILL'); await flash;`,
          fails: /^EnvironmentError: the daemon was killed by SIGKILL/,
        },
        'the emulator, while a pin is to stay': {
          options: lamp,
          body: `process.kill(Number(${children}), 'SIGKILL'); await expect(lamp.pin(9)).to.stay(false, { for: 20000 });`,
          fails: /^EnvironmentError: the emulator was killed by SIGKILL/,
        },
      },
      { exitCode: 3, lockstep: false },
    );
  });

  describe('with bad options', () => {
    checkScenarios(
      {
        'unknown firmware': {
          options: { boards: { a: 'lampp' } },
          fails: /suites\/my\.spec\.ts:\d+:\d+: unknown firmware "lampp"; did you mean "lamp"/,
        },
        'an unknown device': { options: { boards: { a: { firmware: 'lamp', device: 'mega' } } }, fails: /"mega2560"/ },
        'an unknown option': { options: { bords: {} }, fails: /did you mean "boards"/ },
        'an unknown need': { options: { needs: ['pin'] }, fails: /did you mean "pins"/ },
        'one name for two parties': { options: { boards: { a: 'lamp' }, peers: ['a'] }, fails: /"a" is taken/ },
      },
      { exitCode: 2 },
    );
  });
});
