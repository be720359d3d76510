import { expect } from 'boardrig';
import { near, rulesOf } from './rules.js';

const rule = rulesOf('eeprom');

/** Programming is timed by the calibrated RC oscillator, which is within a tenth. */
const about = (microseconds: number) => near(microseconds, 0.13 * microseconds);

describe('EEPROM Data Memory', () => {
  rule('EECR: erasing and writing in one operation takes 3.4 ms', 'eraseAndWrite', {
    microseconds: about(3400),
    stored: 1,
  });
  rule('EECR: erasing alone and writing alone take 1.8 ms each', 'eraseThenWrite', {
    eraseMicroseconds: about(1800),
    erased: 0xff,
    writeMicroseconds: about(1800),
    written: 0x5a,
  });
  rule('EECR: EEPE does nothing without EEMPE', 'writeUnarmed 0', { EEMPE: 0, EEPE: 0, unchanged: 1 });
  rule('EECR: EEMPE lasts four cycles', 'writeUnarmed 1', { EEMPE: 0, EEPE: 0, unchanged: 1 });
  rule('EECR: the ready interrupt comes for as long as EEPE is clear', 'readyInterrupt', { calls: 3 });
  rule('EECR: the ready interrupt waits for the end of a write', 'interruptWhileBusy', { during: 0, after: 3 });
  rule('EECR: the mode cannot change during a write', 'modeWhileBusy', { EECR: 0x02 });
  rule('EECR: the address cannot change during a write', 'addressWhileBusy', { EEAR: 6 });
  rule('EEPROM Read/Write Access: a read halts the CPU for four cycles, and a write for two', 'halts', {
    sbiNopAndRead: 3 + 4,
    sbiSbiNopAndWrite: 5 + 2,
  });
  rule(
    'EEARH and EEARL: every address has its own cell, which outlasts a reset',
    'load',
    { lastCell: 0x12, sameLowByte: 0x34 },
    {
      async before({ board, start }) {
        await start('store 0x12 0x34');
        await expect(board.console).to.print('observed');
        await board.reset();
      },
    },
  );
});
