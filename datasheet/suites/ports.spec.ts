import { rulesOf, type RuleContext } from './rules.js';

const rule = rulesOf('ports');

const driveA0 =
  (...levels: (boolean | { volts: number })[]) =>
  async ({ board, proceed, settle }: RuleContext) => {
    for (const level of levels) {
      await board.pin('A0').drive(level);
      await settle();
      await proceed();
    }
  };

describe('I/O-Ports', () => {
  rule('Configuring the Pin: an input whose PORT bit is one is pulled up', 'pullUp', { level: 1 });
  rule(
    'Configuring the Pin: the outside overcomes a pull-up',
    'readTwice 1',
    { levels: [0, 1] },
    { needs: ['pins'], during: driveA0(false, true) },
  );
  rule('MCUCR: PUD switches the pull-ups off', 'pullUpDisable', { withPud: 0, without: 1 });
  rule('MCUCR: PUD leaves outputs alone', 'outputWithPullUpDisable', { level: 1 });
  rule('Toggling the Pin: a one written to PINx toggles PORTx, whatever DDRx is', 'toggle', {
    afterOnes: 0x0a,
    afterZeros: 0x0a,
  });
  rule('Toggling the Pin: SBI on PINx toggles one bit', 'bitInstructionOnPin 1', { PORTB: 0x09 });
  rule('Toggling the Pin: CBI on PINx toggles nothing', 'bitInstructionOnPin 0', { PORTB: 0x0d });
  rule('Reading the Pin Value: a level that was just written takes a cycle to reach PINx', 'synchroniser', {
    nextInstruction: 0,
    oneLater: 3,
  });
  rule('DIDR0: a disabled input reads zero', 'disableAdcInput', { disabled: 0, neighbour: 1, enabledAgain: 1 });
  rule('DIDR1: a disabled input reads zero', 'disableComparatorInput', { disabled: 0, neighbour: 1, enabledAgain: 1 });
  rule(
    'DC Characteristics: below 0.3 Vcc is low, and above 0.6 Vcc is high',
    'readTwice 0',
    { levels: [0, 1] },
    { needs: ['pins', 'analog'], during: driveA0({ volts: 1.4 }, { volts: 3.1 }) },
  );
});
