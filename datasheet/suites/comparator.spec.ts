import { rulesOf } from './rules.js';

const rule = rulesOf('comparator');

describe('Analog Comparator', () => {
  rule('Overview: ACO is set while AIN0 is above AIN1', 'output', { above: 1, below: 0 });
  rule('ACSR: ACBG puts the bandgap in the place of AIN0', 'bandgap', { bothLow: 1, bothHigh: 0 });
  rule(
    'ACSR: the bandgap is between 0.9 and 1.3 V',
    'bandgapAgainstOutside',
    { ACO: [1, 0] },
    {
      needs: ['pins', 'analog'],
      only: 'ATmega328P',
      async during({ board, proceed, rig }) {
        for (const volts of [0.9, 1.3]) {
          await board.pin(7).drive({ volts });
          await proceed();
          await rig.sleep(1);
        }
      },
    },
  );
  rule('Analog Comparator Multiplexed Input: ACME puts an ADC channel in the place of AIN1', 'multiplexer 0', {
    highChannel: 0,
    lowChannel: 1,
  });
  rule('Analog Comparator Multiplexed Input: ACME does nothing while the ADC is on', 'multiplexer 1', {
    highChannel: 0,
    lowChannel: 0,
  });
  rule('ACSR: ACI can be set by a toggle', 'edges 0', { rising: 1, falling: 1 });
  rule('ACSR: ACI can be set by a falling edge', 'edges 2', { rising: 0, falling: 1 });
  rule('ACSR: ACI can be set by a rising edge', 'edges 3', { rising: 1, falling: 0 });
  rule('ACSR: ACD switches the comparator off', 'edges 0x80', { rising: 0, falling: 0 });
  rule('ACSR: ACI interrupts once ACIE is set, and the handler clears it', 'interrupt', { calls: 1, ACI: 0 });
  rule("ACSR: ACIC gives Timer 1's capture to the comparator", 'capture', { byPin: 0, byComparator: 1 });
});
