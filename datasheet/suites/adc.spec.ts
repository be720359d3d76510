import { between, near, rulesOf, type Options } from './rules.js';

const rule = rulesOf('adc');

const [high, low] = [between(1015, 1023), between(0, 8)];
const [AVCC, INTERNAL] = [0x40, 0xc0];

/** A conversion waits for an edge of the ADC clock, and the sketch takes some cycles to start it and to see its end. */
const clocks = (count: number, divisor = 128) => between(count * divisor, (count + 1) * divisor + 40);

const atA0 = (volts: number): Options => ({
  needs: ['pins', 'analog'],
  before: ({ board }) => board.pin('A0').drive({ volts }),
});

describe('Analog-to-Digital Converter', () => {
  const timing = 'Prescaling and Conversion Timing';
  rule(`${timing}: the first conversion after each enabling takes 25 clocks, and the next 13`, 'durations', {
    cycles: [clocks(25), clocks(13), clocks(25), clocks(13)],
  });
  rule('ADCSRA: the prescaler divides by 2 to 128', 'prescaler', {
    cycles: [2, 2, 4, 8, 16, 32, 64, 128].map((divisor) => clocks(13, divisor)),
  });
  rule(`${timing}: the input is sampled one and a half clocks in`, 'sampleAndHold', {
    fellBefore: between(0, 100),
    roseAfter: low,
  });
  rule(`${timing}: free running takes 13 clocks a conversion, with ADSC set`, 'freeRunning', {
    tenConversions: near(10 * 13 * 128, 20),
    ADSC: 1,
  });
  rule(`${timing}: a triggered conversion takes 13.5 clocks`, 'triggerByTimer', {
    cyclesFromOverflow: between(13.5 * 128, 13.5 * 128 + 20),
  });

  rule('ADC Conversion Result: a pin that the chip drives reads as its rail', 'ownOutputs', { high, low });
  rule('ADC Conversion Result: a pin that is pulled up reads as the supply', 'pulledUp', { high });
  rule(
    'ADC Conversion Result: it is 1024 times the input over the reference',
    `measure ${AVCC}`,
    { result: near(307, 3) },
    atA0(1.5),
  );
  rule(
    'ADC Voltage Reference: the internal one is 1.1 V',
    `measure ${INTERNAL}`,
    { result: between(465, 565) },
    { ...atA0(0.55), only: 'ATmega328P' },
  );
  rule(
    'ADC Voltage Reference: an input above it gives the highest code',
    `measure ${INTERNAL}`,
    { result: 1023 },
    atA0(4),
  );
  // The ATmega328P has no MUX4, so one value selects these on both chips.
  rule('ADMUX: one channel is the bandgap', `measure ${AVCC | 0x1e}`, { result: between(195, 275) });
  rule('ADMUX: one channel is ground', `measure ${AVCC | 0x1f}`, { result: low });
  rule(
    'Temperature Measurement: channel 8 is about 0.3 V in a room',
    `measure ${INTERNAL | 8}`,
    { result: between(250, 450) },
    { only: 'ATmega328P' },
  );

  rule('ADMUX: ADLAR shifts the result at once', 'leftAdjust', { ADCH: between(253, 255), unusedBitsOfAdcl: 0 });
  rule('ADCL and ADCH: a result is lost between reading ADCL and ADCH, but sets ADIF', 'dataLock', {
    ADIF: 1,
    ADCH: 3,
    kept: high,
    next: low,
  });
  rule('Changing Channel or Reference Selection: the channel is locked during a conversion', 'channelLock', {
    current: high,
    next: low,
  });
  rule('ADC Input Channels: in free running a new channel shows one result late', 'freeRunningChannel', {
    next: high,
    afterThat: low,
  });
  rule('ADCSRA: writing zero to ADSC does not stop a conversion', 'writeDuringConversion 0x87', { converted: 1 });
  rule('ADCSRA: clearing ADEN ends a conversion', 'writeDuringConversion 0x07', { converted: 0 });
  rule('ADCSRA: a read-modify-write clears ADIF, and a zero does not', 'flag', {
    afterZero: 1,
    afterReadModifyWrite: 0,
  });
  rule('ADCSRA: ADIF interrupts once ADIE is set, and the handler clears it', 'lateInterrupt', { calls: 1, ADIF: 0 });

  rule('Starting a Conversion: a trigger is the rising edge of its flag', 'triggerNeedsEdge', {
    idle: 0,
    edge: 1,
    flagStillSet: 0,
    flagCleared: 1,
  });
  rule('Starting a Conversion: a trigger during a conversion is ignored', 'triggerWhileBusy', {
    ADSC: 1,
    convertedAgain: 0,
  });
  const sources = {
    1: 'the comparator',
    3: "Timer 0's match A",
    4: "Timer 0's overflow",
    5: "Timer 1's match B",
    7: "Timer 1's capture",
  };
  for (const [select, source] of Object.entries(sources))
    rule(`ADCSRB: ${source} can be the trigger`, `triggerSources ${select}`, { before: 0, after: 1 });
  rule('ADCSRB: selecting a source whose flag is set is a trigger', 'triggerBySelecting', { before: 0, after: 1 });
  rule('ADC Noise Canceler: going to sleep starts a conversion', 'sleepConverts', { calls: 1, result: low });
});
