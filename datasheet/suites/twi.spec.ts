import { expect } from 'boardrig';
import { between, rulesOf, type Options } from './rules.js';
import { TwiBus } from './twi-bus.js';

const rule = rulesOf('twi');

const [START, STOP, STOP_AND_START, READ_WITH_ACK, READ_WITH_NACK] = [0x100, 0x101, 0x102, 0x103, 0x104];
const [WRITE_ADDRESS, READ_ADDRESS] = [0xb4, 0xb5];

function onBus(play: (bus: TwiBus) => Promise<unknown>): Options {
  return {
    needs: ['pins'],
    async before({ board }) {
      await board.pin('SDA').drive(true);
      await board.pin('SCL').drive(true);
    },
    during: (context) => play(new TwiBus(context)),
  };
}

const asSlave = (play: (bus: TwiBus) => Promise<unknown>): Options => ({
  ...onBus(async (bus) => {
    await bus.context.proceed();
    await play(bus);
  }),
  emulatorOnly: true,
});

/** Plays from a START to a STOP. */
const asMaster = (play: (bus: TwiBus) => Promise<unknown>) =>
  onBus(async (bus) => {
    await bus.start();
    await play(bus);
    await bus.stop();
    await bus.context.proceed();
  });

const writing = (bytes: number[], acknowledged: boolean[]) =>
  asMaster(async (bus) => {
    const answers = [];
    for (const byte of bytes) answers.push(await bus.write(byte));
    expect(answers, 'acknowledged').to.deep.equal(acknowledged);
  });

describe('2-wire Serial Interface', () => {
  const empty = (title: string, steps: number[], statuses: number[]) =>
    rule(title, `master ${steps.join(' ')}`, { statuses });
  empty(
    'Master Transmitter Mode: on an empty bus neither address nor data is acknowledged',
    [START, WRITE_ADDRESS, 0x55, STOP],
    [0x08, 0x20, 0x30, 0xf8],
  );
  empty(
    'Master Receiver Mode: on an empty bus the address is not acknowledged',
    [START, READ_ADDRESS, STOP],
    [0x08, 0x48, 0xf8],
  );
  empty(
    'Master Transmitter Mode: a second START is a repeated one',
    [START, WRITE_ADDRESS, START, READ_ADDRESS],
    [0x08, 0x20, 0x10, 0x48],
  );
  empty(
    'Master Transmitter Mode: TWSTO with TWSTA sends a STOP and then a START',
    [START, WRITE_ADDRESS, STOP_AND_START],
    [0x08, 0x20, 0x08],
  );

  for (const [rate, prescaler] of [
    [152, 0],
    [100, 1],
    [20, 3],
  ] as const) {
    const period = 16 + 2 * rate * 4 ** prescaler;
    // The weak internal pull-ups lengthen each period by their rise time.
    rule(
      `Bit Rate Generator Unit: TWBR ${rate} and TWPS ${prescaler} clock an address out at ${period} cycles a bit`,
      `addressOnPins ${rate} ${prescaler}`,
      { period: between(period - 2, period + 48), addressAndNack: (WRITE_ADDRESS << 1) | 1 },
    );
  }
  rule('TWCR: SCL is held low while TWINT is set, and a STOP frees the bus without setting it', 'linesAtStartAndStop', {
    afterStart: [0, 0],
    afterAddress: [0, between(0, 1)],
    afterStop: [1, 1],
    TWINT: 0,
  });
  rule('TWCR: clearing TWEN lets go of the pins', 'switchOff', { SCL: 1, SDA: 1 });
  rule('TWCR: writing TWDR while TWINT is clear sets TWWC and is dropped', 'writeCollision', {
    early: [1, 0xff],
    inTime: [0, 0x34],
  });
  rule('TWCR: the handler does not clear TWINT', 'interrupt', { calls: 3, TWINT: 1 });
  rule('Miscellaneous States: the status is 0xF8 while TWINT is clear, beside the prescaler bits', 'statusWhileBusy', {
    afterStart: 0x09,
    busy: 0xf9,
  });

  rule(
    'Master Transmitter Mode: a slave acknowledges the address and one byte',
    `slowMaster ${START} ${WRITE_ADDRESS} 0x55 0x66 ${STOP}`,
    { statuses: [0x08, 0x18, 0x28, 0x30, 0xf8] },
    asSlave((bus) => bus.answer('11111111 0 11111111 0 11111111 1')),
  );
  rule(
    "Master Receiver Mode: it reads a slave's bytes",
    `slowMaster ${START} ${READ_ADDRESS} ${READ_WITH_ACK} ${READ_WITH_NACK}`,
    { statuses: [0x08, 0x40], first: [0x50, 0x6d], last: [0x58, 0x92] },
    asSlave((bus) => bus.answer('11111111 0 01101101 1 10010010 1')),
  );
  rule(
    'Multi-master Systems and Arbitration: a master that sends a one and sees a zero has lost',
    `slowMaster ${START} ${WRITE_ADDRESS}`,
    { statuses: [0x08, 0x38] },
    asSlave(async (bus) => {
      await bus.waitForClock(false);
      // The winner addresses another slave, and clocks to the end of the byte.
      for (const bit of '001000001') {
        await bus.set('SDA', bit === '1');
        await bus.set('SCL', true);
        await bus.context.rig.sleep(0.2);
        await bus.set('SCL', false);
        await bus.context.rig.sleep(0.2);
      }
      await bus.stop();
    }),
  );
  rule(
    'Combining Address and Data Packets into a Transmission: a master waits while SCL is held low',
    `slowMaster ${START} ${WRITE_ADDRESS}`,
    { statuses: [0x08, 0x18] },
    asSlave(async (bus) => {
      await bus.answer('111');
      await bus.set('SCL', false);
      await expect(bus.context.board.console).not.to.print('observed', { within: 20 });
      await bus.context.board.pin('SCL').drive(true);
      await bus.waitForClock(true);
      await bus.answer('1111 0');
    }),
  );
  rule(
    'TWCR: a START waits until a busy bus has seen a STOP',
    `slowMaster ${START}`,
    { status: 0x08 },
    onBus(async (bus) => {
      await bus.start();
      await bus.write(0x20);
      await bus.context.proceed();
      await bus.set('SCL', true);
      await expect(bus.context.board.pin('SDA')).to.stay(true, { for: 20 });
      await bus.set('SCL', false);
      await bus.stop();
    }),
  );

  const own = WRITE_ADDRESS;
  rule(
    'Slave Receiver Mode: it takes its address, data and the STOP',
    `slave ${own} 0 9`,
    { address: 0x60, data: [0x80, 0x6d], stop: 0xa0 },
    writing([own, 0x6d], [true, true]),
  );
  rule(
    'Slave Receiver Mode: without TWEA a byte is refused, and the slave is no longer addressed',
    `slave ${own} 0 1`,
    { address: 0x60, data: [0x88, 0x6d] },
    writing([own, 0x6d, 0x6e], [true, false, false]),
  );
  rule('Slave Receiver Mode: without TWEA its address is ignored', `slave ${own} 0 0`, {}, writing([own], [false]));
  rule(
    'Address Match Unit: another address is ignored',
    `slave ${own} 0 9`,
    {},
    writing([own ^ 2, own], [false, false]),
  );
  rule(
    'TWAR: TWGCE answers the general call',
    `slave ${own | 1} 0 9`,
    { address: 0x70, data: [0x90, 0x6d], stop: 0xa0 },
    writing([0, 0x6d], [true, true]),
  );
  rule(
    'Slave Receiver Mode: without TWEA a byte of a general call is refused',
    `slave ${own | 1} 0 1`,
    { address: 0x70, data: [0x98, 0x6d] },
    writing([0, 0x6d], [true, false]),
  );
  rule('TWAR: without TWGCE the general call is ignored', `slave ${own} 0 9`, {}, writing([0], [false]));
  rule(
    'TWAMR: masked bits of the address are not compared',
    `slave ${own} 0x06 9`,
    { address: 0x60, stop: 0xa0 },
    writing([own ^ 6], [true]),
  );
  rule(
    'Slave Transmitter Mode: it sends until the master does not acknowledge',
    `slave ${own} 0 9 0x6d`,
    { statuses: [0xa8, 0xb8, 0xc0] },
    asMaster(async (bus) => {
      expect([await bus.write(READ_ADDRESS), await bus.read(true), await bus.read(false)]).to.deep.equal([
        true,
        0x6d,
        0x6e,
      ]);
    }),
  );
  rule(
    'Slave Transmitter Mode: after its last byte the master reads ones',
    `slave ${own} 0 1 0x6d`,
    { statuses: [0xa8, 0xc8] },
    asMaster(async (bus) => {
      expect([await bus.write(READ_ADDRESS), await bus.read(true), await bus.read(false)]).to.deep.equal([
        true,
        0x6d,
        0xff,
      ]);
    }),
  );
  rule(
    'Combining Several TWI Modes: a repeated START turns a slave receiver into a transmitter',
    `slave ${own} 0 9 0x6d`,
    { statuses: [0x60, 0xa0, 0xa8, 0xc0] },
    asMaster(async (bus) => {
      await bus.write(own);
      await bus.start();
      await bus.write(READ_ADDRESS);
      expect(await bus.read(false)).to.equal(0x6d);
    }),
  );
  rule(
    'Miscellaneous States: a STOP inside a byte is a bus error',
    `slave ${own} 0 9`,
    { statuses: [0x60, 0x00] },
    asMaster(async (bus) => {
      await bus.write(own);
      for (const level of [true, false, true]) await bus.bit(level);
    }),
  );
  rule(
    'Control Unit: a slave holds SCL low until TWINT is cleared',
    `slowSlave ${own} 0 9`,
    { status: 0x60 },
    onBus(async (bus) => {
      const clock = bus.context.board.pin('SCL');
      await bus.start();
      await bus.write(own);
      await bus.set('SCL', true);
      await expect(clock).to.stay(false, { for: 5 });
      await bus.context.proceed();
      await expect(clock).to.become(true);
    }),
  );
  rule(
    'Address Match Unit: its address wakes the chip from power-down',
    `sleepingSlave ${own} 0 9`,
    { status: 0x60 },
    onBus(async (bus) => {
      await bus.start();
      for (let i = 7; i >= 0; i--) await bus.bit(((own >> i) & 1) === 1);
      // The chip may stretch the clock while its oscillator starts.
      await bus.context.rig.sleep(3);
      expect(await bus.bit(true), 'SDA in the ninth clock').to.equal(false);
    }),
  );
});
