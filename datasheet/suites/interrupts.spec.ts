import { byChip, rulesOf } from './rules.js';

const rule = rulesOf('interrupts');

describe('Interrupts', () => {
  const handling = 'Reset and Interrupt Handling';
  rule(`${handling}: a flag that was set first is served once it is enabled`, 'flagThenEnable', {
    disabled: 0,
    enabled: 1,
  });
  rule(`${handling}: entering a handler clears its own flag alone`, 'timerFlagThenEnable', { handler: 2, TIFR2: 6 });
  rule(`${handling}: events while the I bit is clear are served later, once`, 'threeEdgesWhileDisabled', { calls: 1 });
  rule(`${handling}: clearing the flag withdraws the request`, 'withdrawRequest 0', { calls: 0, INTF0: 0 });
  rule(`${handling}: clearing the enable withdraws the request and keeps the flag`, 'withdrawRequest 1', {
    calls: 0,
    INTF0: 1,
  });
  rule(`${handling}: writing a one clears that flag, and a zero does nothing`, 'writeFlags', {
    afterZero: 7,
    afterOne: 5,
    afterOneAgain: 5,
  });
  rule(`${handling}: the lowest vector is served first`, 'priority 0', { handlers: [1, 2, 3] });
  rule(`${handling}: a handler that sets the I bit is interrupted by any other`, 'priority 1', { finished: [2, 3, 1] });
  rule(`${handling}: entry clears the I bit and RETI sets it`, 'globalEnableInHandler', { inside: 0, after: 1 });
  rule(`${handling}: one instruction runs after SEI`, 'instructionsBetweenHandlers 1', { instructions: 1 });
  rule(`${handling}: one instruction runs after each RETI`, 'instructionsBetweenHandlers 3', {
    instructions: [1, 2, 3],
  });
  rule(`${handling}: nothing is served after CLI`, 'seiThenCli', { calls: 0 });
  rule('Interrupt Response Time: entry and RETI take four cycles each, or five on an ATmega2560', 'responseTime', {
    undisturbed: 5,
    withEntryJumpAndReturn: byChip(5 + 4 + 3 + 4, 5 + 5 + 3 + 5),
  });
  rule(
    'Moving Interrupts Between Application and Boot Space: IVSEL changes only just after IVCE',
    'vectorSelectIsGuarded',
    { withoutIvce: 0, ivceLater: 0, tooLate: 0 },
  );
});

describe('External Interrupts', () => {
  rule('EICRA: INT0 and INT1 sense any change', 'edges 0x05', { rising: 3, falling: 3 });
  rule('EICRA: INT0 senses a falling edge while INT1 senses a rising one', 'edges 0x0e', { rising: 2, falling: 1 });
  rule('EICRA: INT0 senses a rising edge while INT1 senses a falling one', 'edges 0x0b', { rising: 1, falling: 2 });
  rule('EIFR: a low level sets no flag, and interrupts for as long as it lasts', 'lowLevel', { INTF0: 0, calls: 5 });
  rule('Reset and Interrupt Handling: a low level that has ended is not remembered', 'lowLevelThatEnds', { calls: 0 });
  rule('PCMSK0: both edges of a selected pin set the flag, and other pins do not', 'pinChangeMask', {
    otherPin: 0,
    rising: 1,
    falling: 1,
  });
  rule('PCIFR: the flag waits for PCIE, and the handler clears it', 'pinChangeHandler', { waiting: 1, inHandler: 0 });
  rule(
    'PCICR: ports C and D each have their own flag',
    'pinChangeBanks',
    { portC: 2, portD: 4 },
    { only: 'ATmega328P' },
  );
  rule("Overview: a timer's output changes a pin like any other", 'pinChangeByTimer', { PCIFR: 1 });
});
