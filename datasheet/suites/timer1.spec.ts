import { between, rulesOf } from './rules.js';

const rule = rulesOf('timer1');

describe('16-bit Timer/Counter1 with PWM', () => {
  const access = 'Accessing 16-bit Registers';
  rule(`${access}: a high byte is written with the low byte that follows it`, 'highByteWaits', {
    highAlone: 0x0102,
    both: 0x3344,
  });
  rule(`${access}: reading the low byte latches the high byte`, 'lowByteLatches', { TCNT1H: 1 });
  rule(`${access}: all registers of the timer share TEMP`, 'temporaryIsShared', { OCR1B: 0x1234 });
  rule(`${access}: reading OCR1A does not use TEMP`, 'compareReadsDirectly', { OCR1AH: 0x12, TCNT1H: 0x56 });
  rule('Fast PWM Mode: a fixed TOP masks the unused bits of a compare value', 'fixedTopMasksCompare', {
    OCR1A: 0x0134,
  });
  rule('Fast PWM Mode: ICR1 has no buffer, so a TOP below the count is missed', 'lowerTop', { count: 20 });
  rule('Compare Match Output Unit: the output reaches the pin only if DDR says so', 'outputNeedsDirection', {
    asInput: 1,
    asOutput: 0,
  });
  rule('Input Capture Unit: a rising edge captures the count', 'captureEdge 1', { ICR1: 1000, ICF1: 1 });
  rule('Input Capture Unit: a falling edge captures the count', 'captureEdge 0', { ICR1: 2000, ICF1: 1 });
  rule('Input Capture Unit: ICR1 can be written only in a mode where it is TOP', 'captureRegisterWrite', {
    normalMode: 0,
    asTop: 0x1234,
  });
  rule('Using the Input Capture Unit: a capture overwrites one that was not read', 'captureTwice', { ICR1: 2000 });
  rule('TCCR1B: ICP1 is disconnected while ICR1 is TOP', 'captureWhileTop', { ICR1: 500, ICF1: 0 });
  rule('Noise Canceler: it delays a capture by four cycles', 'noiseCancelerDelay', { cycles: 4 });
  rule('Noise Canceler: it ignores a spike of two cycles', 'noiseCancelerSpike', { without: 1, with: 0 });
});

describe('Timer/Counter Prescalers', () => {
  const [held, running] = [between(0, 1), between(45, 65)];
  rule('External Clock Source: a timer counts the selected edge, even of an output', 'externalClock', {
    afterRising: [1, 0],
    afterFalling: [1, 1],
  });
  rule('Prescaler Reset: the prescaler runs whether or not a timer uses it', 'prescalerRunsFree', { count: 1 });
  rule('GTCCR: PSRSYNC resets the prescaler of Timers 0 and 1, and clears itself', 'keepResettingPrescaler 1', {
    counts: [held, held, running],
    GTCCR: 0,
  });
  rule('GTCCR: PSRASY resets the prescaler of Timer 2, and clears itself', 'keepResettingPrescaler 2', {
    counts: [running, running, held],
    GTCCR: 0,
  });
  rule('GTCCR: TSM holds the timers, which then start together', 'synchronisationMode', {
    GTCCR: 0x83,
    held: [0, 0, 0],
    released: [10, 10, 10],
  });
});
