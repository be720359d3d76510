import { checkScenarios } from '../testing/suites.js';

const peers = { peers: ['owner', 'app'] };
const shell = { boards: { shell: 'shell' } };
const state = `const state = new jet.State('x', 1); await owner.add(state); const x = app.watch('x');`;

describe('waiting assertions', () => {
  describe('on the bus', () => {
    checkScenarios({
      'become waits for a state that is yet to be added, and gives its value': {
        options: peers,
        body: `const found = expect(app.watch('x')).to.become({ a: [1] });
          await rig.sleep(5); await owner.add(new jet.State('x', { a: [1] }));
          expect(await found).to.deep.equal({ a: [1] });`,
      },
      'become sees a value that lasts no time': {
        options: peers,
        body: `${state} const found = expect(x).to.become(2); state.value(2); state.value(3); await found;`,
      },
      'become does not take a value that was already replaced': {
        options: peers,
        body: `${state} await expect(x).to.become(1); state.value(2); await expect(x).to.become(1, { within: 10 });`,
        fails: [/expected "x" to become 1 within 10 ms, but at \d+ ms it was 2/, /last values: 1 at 1 ms, 2 at 1 ms/],
      },
      'a failure shows the last messages, the trace and the line of the suite': {
        options: peers,
        body: `${state} await expect(x).to.become((value) => value > 5, { within: 5 });`,
        fails: [/a match for .*value ?> ?5/, /daemon → app .*"value":1/, /trace: \S+\.jsonl/, /my\.spec\.ts:\d+/],
      },
      'become ends at its deadline, in rig time': {
        options: peers,
        body: `${state} const start = rig.now();
          void rig.sleep(21).then(() => state.value(2));
          const error = await expect(x).to.become(2, { within: 20 }).catch((error) => error);
          expect([error.name, rig.now() - start]).to.deep.equal(['AssertionError', 20]);`,
      },
      'a predicate never holds for a state that does not exist': {
        options: peers,
        body: `await expect(app.watch('nope')).to.become((value) => value !== 0, { within: 5 });`,
        fails: /no such state has been on the bus/,
      },
      'undefined stands for a state that has gone': {
        options: peers,
        body: `${state} await expect(x).to.become(1); await state.remove(); await expect(x).to.become(undefined);`,
      },
      'stay starts from the value of the moment': {
        options: peers,
        body: `${state} state.value(2); await expect(x).to.stay(2, { for: 10 });`,
      },
      'stay fails on a glitch that lasts no time': {
        options: peers,
        body: `${state} const held = expect(x).to.stay(1, { for: 10 }); state.value(2); state.value(1); await held;`,
        fails: /to stay 1 for 10 ms, but at \d+ ms it was 2/,
      },
      'stay fails on a change in its last instant': {
        options: peers,
        body: `${state} void rig.sleep(9.9).then(() => state.value(2)); await expect(x).to.stay(1, { for: 10 });`,
        fails: /it was 2/,
      },
      'stay fails when the owner leaves': {
        options: peers,
        body: `${state} const held = expect(x).to.stay(1, { for: 10 }); void owner.close(); await held;`,
        fails: /it was absent/,
      },
      'stay fails when the watcher leaves': {
        options: peers,
        body: `${state} await expect(x).to.become(1); await app.close(); await expect(x).to.stay(1, { for: 5 });`,
        fails: /peer "app" left the bus while watching "x"/,
      },
      '"not" turns become and stay round': {
        options: peers,
        body: `${state} await expect(x).not.to.become(2, { within: 5 });
          const left = expect(x).not.to.stay(1, { for: 5 }); state.value(2); await left;`,
      },
      'not.become fails on a match': {
        options: peers,
        body: `${state} await expect(x).not.to.become(1);`,
        fails: /not to become 1/,
      },
      'not.become proves nothing of a misspelt path': {
        options: peers,
        body: `await expect(app.watch('nope')).not.to.become(1, { within: 5 });`,
        fails: /no such state/,
      },
      'an assertion that is never awaited fails, even if it holds': {
        options: peers,
        body: `${state} expect(x).to.become(1); await rig.sleep(5);`,
        fails: [/never awaited: expected "x" to become 1/, /my\.spec\.ts:\d+/],
      },
      'an assertion that is awaited where the scenario does not wait fails': {
        options: peers,
        body: `${state} [x].forEach(async (each) => await expect(each).to.stay(1, { for: 50 }));`,
        fails: /never awaited/,
      },
      "an assertion in a method's handler fails the scenario": {
        options: peers,
        body: `await owner.add(new jet.Method('m').on('call', (args) => void expect(args).to.deep.equal([1])));
          await app.call('m', [2]).catch(() => {});`,
        fails: /expected \[ 2 \] to deeply equal \[ 1 \]/,
      },
      "an assertion in a fetcher's listener fails the scenario": {
        options: peers,
        body: `${state} await app.fetch(new jet.Fetcher().on('data', ({ value }) => expect(value).to.equal(7)));
          await rig.sleep(5);`,
        fails: /expected 1 to equal 7/,
      },
      'a rejection that nobody handles fails the scenario': {
        options: peers,
        body: `void app.set('nope', 1); await rig.sleep(50);`,
        fails: /Cannot set "nope"/,
      },
      'the scenario after that is unharmed': { options: peers, body: `${state} await expect(x).to.become(1);` },
    });
  });

  describe('on a board', () => {
    checkScenarios({
      'print consumes the console up to its match': {
        options: shell,
        body: `await expect(shell.console).to.print('> '); await expect(shell.console).to.print('> ', { within: 20 });`,
        fails: /expected shell to print "> " within 20 ms, but it printed nothing since the last match/,
      },
      'print takes text literally, and shows what came instead': {
        options: shell,
        body: `shell.write('?'); await expect(shell.console).to.print('unknown.command', { within: 50 });`,
        fails: [/it printed "> unknown command\\r\\n> "/, /console of shell:\n {2}> unknown command/],
      },
      'print does not match half a line': {
        options: shell,
        body: `await shell.pin('A1').drive({ volts: 5 }); shell.write('a');
          await expect(shell.console).to.print(/reads 10$/m, { within: 50 });`,
        fails: /A1 reads 1023/,
      },
      'not.print fails on a match': {
        options: shell,
        body: `shell.write('?'); await expect(shell.console).not.to.print(/unknown/g, { within: 50 });`,
        fails: /not to print \/unknown\/g within 50 ms, but it printed "unknown"/,
      },
      'stay fails on a pulse, and shows its edges': {
        options: shell,
        body: `shell.write('tt'); await expect(shell.pin(13)).to.stay(false, { for: 50 });`,
        fails: [/expected pin 13 of shell to stay false for 50 ms/, /last values: false at 0 ms, true at [\d.]+ ms/],
      },
      ...Object.fromEntries(
        ['lamp.pin(2).drive(true)', "app.set('brightness', 0)", 'rig.sleep(20)', 'lamp.reset()'].map((step) => [
          `an assertion behind a forgotten ${step} fails`,
          {
            options: { boards: { lamp: 'lamp' }, peers: ['app'] },
            body: `[9].forEach(async (pin) => { await ${step}; await expect(lamp.pin(pin)).to.become(true); });`,
            fails: /never awaited to its end: expected pin 9 of lamp to become true/,
          },
        ]),
      ),
      'a plain assertion may be about a signal as an object': {
        options: shell,
        body: `expect(shell.pin(14)).to.equal(shell.pin('A0')).and.have.property('value', false);`,
      },
      'a pin with two names is one pin': {
        options: shell,
        body: `await shell.pin(14).drive(true); await expect(shell.pin('A0')).to.stay(true, { for: 2 });`,
      },
    });
  });

  describe('misused', () => {
    const misuse = (body, fails) => ({ options: { ...shell, ...peers }, body: `${state} await ${body};`, fails });
    checkScenarios(
      {
        'a misspelt option': misuse('expect(x).to.become(1, { witin: 5 })', /"witin"; did you mean "within"/),
        'a missing duration': misuse('expect(x).to.stay(1)', /"for" of stay must be a number/),
        'no signal': misuse('expect(1).to.become(1)', /become takes a signal/),
        'an async predicate': misuse('expect(x).to.become(async () => false)', /must return true or false/),
        'a number for a level': misuse('expect(shell.pin(13)).not.to.become(1)', /is true or false, never 1/),
        ...Object.fromEntries(
          ['(x).to.exist', '(x).not.to.equal(false)', '(x).to.be.above(1)', '(shell.pin(13)).to.be.ok']
            .concat('(shell.console).not.to.include("a")', '(shell.console).not.to.match(/a/)')
            .map((rest) => [`a plain expect${rest}`, misuse(`expect${rest}`, /a plain assertion .*become.*stay/)]),
        ),
        'empty text': misuse(`expect(shell.console).to.print('')`, /print takes some text/),
        'an unknown pin': misuse(`shell.pin('a0')`, /unknown pin "a0"; did you mean "A0"/),
        'too many volts': misuse(`shell.pin('A0').drive({ volts: 12 })`, /from 0 to 5, not { volts: 12 }/),
      },
      { exitCode: 2 },
    );
  });
});
