import { expect } from 'boardrig';
import { between, byChip, near, rulesOf, type RuleContext, type Options } from './rules.js';

const rule = rulesOf('power');

const modes = {
  'Idle Mode': 0,
  'ADC Noise Reduction Mode': 1,
  'Power-down Mode': 2,
  'Power-save Mode': 3,
  'Standby Mode': 6,
  'Extended Standby Mode': 7,
};
type Mode = keyof typeof modes;

// In the order of the sketch's enum. The watchdog ends any sleep that nothing else has.
const sources = [
  'the watchdog',
  'Timer 1',
  'Timer 2',
  'the ADC',
  'EEPROM ready',
  'a low level on INT0',
  'a pin change',
  'the USART',
] as const;
type Source = (typeof sources)[number];

const int0 = ({ board, chip }: RuleContext) => board.pin(chip === 'ATmega2560' ? 21 : 2);
const stimuli: Partial<Record<Source, Options>> = {
  'a low level on INT0': {
    needs: ['pins'],
    before: (context) => int0(context).drive(true),
    during: (context) => int0(context).drive(false),
  },
  'a pin change': {
    needs: ['pins'],
    before: ({ board }) => board.pin('MISO').drive(false),
    during: ({ board }) => board.pin('MISO').drive(true),
  },
  'the USART': { during: async ({ board }) => board.write('x') },
};

function wakes(mode: Mode, source: Source, does = true) {
  const number = sources.indexOf(source);
  rule(
    `${mode}: ${source} ${does ? 'wakes' : 'does not wake'} the chip`,
    `wake ${modes[mode]} ${number}`,
    { wokenBy: does ? number : 0 },
    stimuli[source],
  );
}

function startUp(mode: Mode, what: string, min: number, max: number) {
  rule(
    `${mode}: waking takes ${what}`,
    `answerWakeUp ${modes[mode]}`,
    {},
    {
      needs: ['pins'],
      emulatorOnly: true,
      async during({ board, rig, chip }) {
        const answer = chip === 'ATmega2560' ? '11' : '9';
        const start = rig.now();
        await board.pin('MISO').drive(true);
        await expect(board.pin(answer)).to.become(true);
        const edge = rig.trace.ofType('pin').find(({ pin, level }) => pin === answer && level);
        expect(edge!.time - start).to.be.within(min, max);
      },
    },
  );
}

describe('Power Management and Sleep Modes', () => {
  const [stopped, awake] = [between(0, 5), near(100, 1)];
  rule('SMCR: SLEEP does nothing while SE is clear', 'sleepWithoutEnable', { wokenBy: -1 });
  rule('Interrupt Response Time: waking adds four cycles, or five on an ATmega2560', 'wakeUpCycles', {
    cycles: byChip(4, 5),
  });

  rule('Idle Mode: the timers run on', 'timersInSleep 0', { timer1: between(3200, 5200), afterWaking: awake });
  for (const mode of ['ADC Noise Reduction Mode', 'Power-save Mode', 'Extended Standby Mode'] as const)
    rule(`${mode}: Timer 1 stands still`, `timersInSleep ${modes[mode]}`, { timer1: stopped, afterWaking: awake });
  for (const mode of ['Power-down Mode', 'Standby Mode'] as const)
    rule(`${mode}: Timers 1 and 2 stand still`, `timersInSleep ${modes[mode]} 1`, {
      timer1: stopped,
      timer2: stopped,
      afterWaking: awake,
    });

  wakes('Idle Mode', 'Timer 1');
  wakes('Idle Mode', 'the USART');
  wakes('ADC Noise Reduction Mode', 'the ADC');
  wakes('ADC Noise Reduction Mode', 'EEPROM ready');
  wakes('ADC Noise Reduction Mode', 'Timer 1', false);
  wakes('Power-down Mode', 'a low level on INT0');
  wakes('Power-down Mode', 'a pin change');
  wakes('Power-down Mode', 'Timer 2', false);
  wakes('Power-down Mode', 'the ADC', false);
  wakes('Power-down Mode', 'the USART', false);
  wakes('Power-save Mode', 'Timer 2');
  wakes('Standby Mode', 'Timer 2', false);
  wakes('Extended Standby Mode', 'Timer 2');
  startUp('Power-down Mode', "the 16K cycles that an Arduino's fuses give the crystal", 1, 1.1);
  startUp('Standby Mode', 'a few cycles', 0, 0.02);

  const [frozen, ran] = [near(20, 2), near(120, 2)];
  rule('Power Reduction Register: PRTIM0 freezes Timer 0, which then goes on', 'reduceTimer 5', {
    counts: [frozen, ran, ran],
  });
  rule('Power Reduction Register: PRTIM1 freezes Timer 1, which then goes on', 'reduceTimer 3', {
    counts: [ran, frozen, ran],
  });
  rule('Power Reduction Register: PRTIM2 freezes Timer 2, which then goes on', 'reduceTimer 6', {
    counts: [ran, ran, frozen],
  });
  rule('Power Reduction Register: a module that is shut down cannot be written', 'writeWhileReduced', { OCR1A: 11 });
  rule('Power Reduction Register: with PRADC nothing is converted', 'reduceAdc', { ADIF: 0 });
  rule('Power Reduction Register: PRSPI stops a transfer', 'reduceSpi', { SPIF: 0 });
  rule('Power Reduction Register: PRTWI stops a transfer', 'reduceTwi', { TWINT: 0 });
});

describe('System Clock and Clock Options', () => {
  rule('System Clock Prescaler: it slows the timers and not the watchdog', 'divideClock', {
    CLKPR: 2,
    speedPerMille: near(250, 5),
  });
  rule('CLKPR: the division changes only just after CLKPCE was written alone', 'clockPrescalerIsGuarded', {
    withoutEnable: 0,
    enableNotAlone: 0,
    tooLate: 0,
  });
});
