import { byChip, repeated, rulesOf } from './rules.js';

const rule = rulesOf('core');

describe('AVR CPU Core', () => {
  for (const skip of ['Cpse', 'Sbrc', 'Sbrs', 'Sbic', 'Sbis']) {
    // Each count includes the three cycles of an LDI and an RJMP.
    rule(`Instruction Set Summary: ${skip.toUpperCase()} skips one instruction, of one word or two`, `skipBy${skip}`, {
      overOneWord: repeated(3 + 2, 12),
      overTwoWords: repeated(3 + 3, 4),
    });
  }
  rule('Instruction Set Summary: instructions take their listed cycles', 'instructionCycles', {
    adiw: 2,
    sbi: 2,
    pushPop: 4,
    clrClrLpm: 5,
    sezBranchTaken: 3,
    sezBranchNotTaken: 2,
    rjmpRcallRet: byChip(9, 11),
  });
  rule('General Purpose Register File: the registers are the first 32 data addresses', 'registersInDataSpace', {
    r24: 0x5a,
  });
  rule('Stack Pointer: a call pushes the whole program counter', 'returnAddressSize', { bytes: byChip(2, 3) });
});

describe('AVR Memories', () => {
  // The ATmega2560's datasheet says one thing under this heading and the opposite under Register Summary.
  rule(
    'I/O Memory: SBI on a flag register clears that flag alone',
    'sbiOnFlags',
    { before: 7, after: 5 },
    { only: 'ATmega328P' },
  );
  rule(
    'I/O Memory: CBI on a flag register clears no flag',
    'cbiOnFlags',
    { before: 7, after: 7 },
    { only: 'ATmega328P' },
  );
});

describe('Boot Loader Support', () => {
  rule('Application Section: SPM does nothing outside the boot section', 'spmFromApplication', { flashByte: 0x42 });
  rule('SPMCSR: SPMEN clears itself when no SPM follows', 'spmEnableExpires', { atOnce: 1, later: 0 });
  rule('Reading the Signature Row from Software: LPM gives the signature bytes', 'signature', {
    signature: [0x1e, byChip(0x95, 0x98), byChip(0x0f, 0x01)],
  });
});

describe('Register Summary', () => {
  rule('Resetting the AVR: registers start at their initial values', 'resetValues', {
    TWBR: 0,
    TWSR: 0xf8,
    TWAR: 0xfe,
    TWDR: 0xff,
    TWCR: 0,
    SPCR: 0,
    SPSR: 0,
    ADMUX: 0,
    EICRA: 0,
    PRR: 0,
    SMCR: 0,
  });
  rule('Register Description: reserved bits read as zero', 'reservedBits', {
    TIMSK0: 0x07,
    TIMSK1: byChip(0x27, 0x2f),
    TIMSK2: 0x07,
    TCCR0A: 0x03,
    PCICR: 0x07,
    EIMSK: byChip(0x03, 0xff),
    SMCR: 0,
    TWAMR: 0xfe,
  });
  rule('Register Description: a write leaves read-only bits alone', 'readOnlyBits', {
    SPSR: 0x01,
    TWSR: 0xfb,
    ADCL: 0,
  });
});
