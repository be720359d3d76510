import { between, near, repeated, rulesOf } from './rules.js';

const rule = rulesOf('timers');

const [NON_INVERTING, INVERTING] = [2, 3];
const [TOV, OCFA, OCFB, ICF] = [0, 1, 2, 5];

/** `modes` are those in which OCRnA is TOP. `fast` and `phaseCorrect` list each mode with the TOP that it is given. */
const eightBit = {
  max: 0xff,
  modes: { ctc: 2, fast: 7, phaseCorrect: 5 },
  fast: [
    [3, 255],
    [7, 20],
  ],
  phaseCorrect: [
    [1, 255],
    [5, 20],
  ],
} as const;
const sixteenBit = {
  max: 0xffff,
  modes: { ctc: 4, fast: 15, phaseCorrect: 11 },
  fast: [
    [5, 255],
    [6, 511],
    [7, 1023],
    [14, 300],
    [15, 300],
  ],
  phaseCorrect: [
    [1, 255],
    [2, 511],
    [3, 1023],
    [10, 300],
    [11, 300],
  ],
} as const;

function waveform(title: string, setup: string, output: number, period: number, high: number) {
  rule(title, `waveform ${setup} ${output} ${period}`, { highInTwoPeriods: 2 * high, overflows: 2, period });
}

function commonRules(n: number, { max, modes, fast, phaseCorrect }: typeof eightBit | typeof sixteenBit) {
  const divisors = n === 2 ? [1, 8, 32, 64, 128, 256, 1024] : [1, 8, 64, 256, 1024];
  rule(`TCCR${n}B: the clock select bits divide by ${divisors.join(', ')}`, `divisors ${n} ${divisors.join(' ')}`, {
    undivided: between(99, 108),
    countsIn100Periods: repeated(near(100, 1), divisors.length - 1),
  });
  rule('Counter Unit: a stopped timer keeps its count, and can be written', `stopped ${n} 0 0 0`, {
    kept: 5,
    written: 100,
    resumed: 102,
  });
  rule(
    'Output Compare Unit: the flag is set in the timer clock after the match',
    `countAtFlag ${n} ${modes.ctc} 20 9 ${OCFB}`,
    { counts: [10, 10] },
  );
  rule(
    `Compare Match Blocking by TCNT${n} Write: a write to TCNT${n} blocks the match in the next timer clock`,
    `blockedMatch ${n} 0 0 50`,
    { writtenEqual: 0, writtenOneBelow: 1 },
  );
  rule(
    'Force Output Compare: it moves the pin, and neither sets a flag nor clears the timer',
    `force ${n} ${modes.ctc} 20 9`,
    { levels: [1, 0, 1, 0], flags: 0, count: 3, strobe: 0 },
  );
  rule(
    'Compare Match Output Unit: the COM bits act at once, and the output keeps its state meanwhile',
    `disconnect ${n} 0 0 5`,
    { set: 1, disconnected: 0, reconnected: 1 },
  );

  const ctc = 'Clear Timer on Compare Match (CTC) Mode';
  rule(`${ctc}: the count returns to zero after TOP`, `counts ${n} ${modes.ctc} 3 0 0`, {
    counts: [1, 2, 3, 0, 1, 2, 3, 0],
  });
  rule(`${ctc}: a count above TOP runs on to MAX`, `counts ${n} ${modes.ctc} 3 0 ${max - 2}`, {
    counts: [max - 1, max, 0, 1, 2, 3, 0, 1],
  });
  rule(
    `${ctc}: TOP sets no overflow flag, and a compare value above it never matches`,
    `flagsInClearOnMatch ${n} ${modes.ctc} 9 12`,
    { flags: 1 << OCFA },
  );
  rule(`${ctc}: a TOP of zero toggles the output at every timer clock`, `toggleA ${n} ${modes.ctc} 0 0`, { edges: 24 });
  rule(`${ctc}: a new compare value holds at once`, `rewriteCompare ${n} ${modes.ctc} 20 5`, {
    readBack: 12,
    ticksToFlag: 5,
  });

  for (const [mode, top] of fast)
    waveform(
      `Fast PWM Mode: mode ${mode} takes TOP + 1 clocks, and is high for OCR + 1`,
      `${n} ${mode} ${top} 7`,
      NON_INVERTING,
      top + 1,
      8,
    );
  waveform('Fast PWM Mode: the inverting output is its opposite', `${n} ${modes.fast} 20 7`, INVERTING, 21, 13);
  waveform(
    'Fast PWM Mode: a compare value of BOTTOM gives a spike of one clock',
    `${n} ${modes.fast} 20 0`,
    NON_INVERTING,
    21,
    1,
  );
  waveform(
    'Fast PWM Mode: a compare value of TOP gives a constant level',
    `${n} ${modes.fast} 20 20`,
    NON_INVERTING,
    21,
    21,
  );
  rule('Fast PWM Mode: output A can toggle when OCRA is TOP', `toggleA ${n} ${modes.fast} 3 0`, { edges: 6 });
  rule('Fast PWM Mode: a new compare value waits for BOTTOM', `rewriteCompare ${n} ${modes.fast} 20 5`, {
    readBack: 12,
    ticksToFlag: 26,
  });

  const dual = 'Phase Correct PWM Mode';
  for (const [mode, top] of phaseCorrect)
    waveform(
      `${dual}: mode ${mode} takes 2 TOP clocks, and is high for 2 OCR`,
      `${n} ${mode} ${top} 7`,
      NON_INVERTING,
      2 * top,
      14,
    );
  rule(
    `${dual}: the count turns at TOP and at BOTTOM, with one clock at each`,
    `counts ${n} ${modes.phaseCorrect} 3 0 0`,
    { counts: [1, 2, 3, 2, 1, 0, 1, 2] },
  );
  rule(`${dual}: the compare flag is set on both slopes`, `countAtFlag ${n} ${modes.phaseCorrect} 20 9 ${OCFB}`, {
    up: 10,
    down: 8,
  });
  rule(`${dual}: the overflow flag is set at BOTTOM`, `countAtFlag ${n} ${modes.phaseCorrect} 20 9 ${TOV}`, {
    counts: repeated(between(0, 1), 2),
  });
  waveform(`${dual}: a compare value of BOTTOM stays low`, `${n} ${modes.phaseCorrect} 20 0`, NON_INVERTING, 40, 0);
  waveform(`${dual}: a compare value of TOP stays high`, `${n} ${modes.phaseCorrect} 20 20`, NON_INVERTING, 40, 40);
  rule(`${dual}: a new compare value waits for TOP`, `rewriteCompare ${n} ${modes.phaseCorrect} 20 5`, {
    readBack: 12,
    ticksToFlag: 21,
  });
}

describe('8-bit Timer/Counter0 with PWM', () => {
  commonRules(0, eightBit);
  rule('Normal Mode: the overflow flag is set as the count becomes zero', `countAtFlag 0 0 0 0 ${TOV}`, {
    counts: [0, 0],
  });
});

describe('16-bit Timer/Counter1 with PWM', () => {
  commonRules(1, sixteenBit);
  rule(
    'Clear Timer on Compare Match (CTC) Mode: in mode 12 ICR1 is TOP, and sets ICF1',
    `countAtFlag 1 12 20 9 ${ICF}`,
    { counts: [0, 0] },
  );
  const title = 'Phase and Frequency Correct PWM Mode';
  for (const mode of [8, 9])
    waveform(
      `${title}: mode ${mode} takes 2 TOP clocks, and is high for 2 OCR`,
      `1 ${mode} 300 7`,
      NON_INVERTING,
      600,
      14,
    );
  waveform(`${title}: the inverting output is its opposite`, '1 8 20 7', INVERTING, 40, 26);
  rule(`${title}: a new compare value waits for BOTTOM`, 'rewriteCompare 1 9 20 5', { readBack: 12, ticksToFlag: 28 });
});

describe('8-bit Timer/Counter2 with PWM and Asynchronous Operation', () => {
  commonRules(2, eightBit);
});
