import { expect } from 'boardrig';
import { between, rulesOf, type Options } from './rules.js';

const rule = rulesOf('watchdog');

const [WDE, WDIE, WDP2] = [0x08, 0x40, 0x04];

/** The oscillator is nominally 128 kHz, and a chip at 5 V is often a tenth slower. */
const about = (ms: number) => between(0.8 * ms, 1.3 * ms);

const afterStarving = (control: number, interrupts: boolean): Options => ({
  tolerate: ['reboot'],
  async before({ board, start }) {
    await expect(board.console).to.print('ready');
    await start(`starve ${control} ${Number(interrupts)}`);
    await expect(board.console).to.print('ready', { within: 3000 });
  },
});

describe('System Control and Reset', () => {
  rule('Watchdog Timer: in interrupt mode it ticks on, and WDIE stays set', 'periodic', {
    calls: between(8, 13),
    controlInHandler: WDIE,
  });
  rule('WDTCSR: each step of the prescaler doubles the time-out', 'timeouts 0 4', {
    ms: [16, 32, 64, 128, 256].map(about),
  });
  rule('WDTCSR: WDP3 selects four seconds', 'timeouts 8 8', { ms: about(4096) }, { within: 6000 });
  rule('Watchdog Timer: WDR puts off the time-out', 'feed', { WDIF: 0 });
  rule('WDTCSR: a time-out sets WDIF, and writing a one clears it', 'flag', { timedOut: 1, afterZero: 1, afterOne: 0 });
  rule('Watchdog Timer: clearing WDE and changing the prescaler need the timed sequence', 'changeWithoutSequence', {
    without: WDE | WDP2,
    with: 0,
  });
  rule('WDTCSR: WDCE lasts four cycles', 'changeTooLate', { WDCE: 0, WDE: 1 });
  rule(
    'Watchdog System Reset: the I/O registers return to their initial values',
    'registersAfterReset',
    { GPIOR1: 0, DDR: 0 },
    afterStarving(WDE, true),
  );

  // A bootloader clears MCUSR, stops the watchdog and uses the RAM.
  const bare = (control: number, interrupts: boolean) => ({
    ...afterStarving(control, interrupts),
    emulatorOnly: true,
  });
  rule('MCUSR: a watchdog reset sets WDRF', 'flagAfterReset', { MCUSR: 0x08 }, bare(WDE, true));
  rule(
    'WDTCSR: WDE stays set for as long as WDRF is',
    'enableAfterReset',
    { atReset: 1, withWdrf: 1, withoutWdrf: 0 },
    bare(WDE, true),
  );
  rule(
    'WDTCSR: in interrupt and reset mode the handler clears WDIE, and the next time-out resets',
    'handlerBeforeReset',
    { calls: 1, controlInHandler: WDE },
    bare(WDE | WDIE, true),
  );
  rule(
    'WDTCSR: in interrupt and reset mode an interrupt that is not served ends in a reset',
    'handlerBeforeReset',
    { calls: 0 },
    bare(WDE | WDIE, false),
  );
});
