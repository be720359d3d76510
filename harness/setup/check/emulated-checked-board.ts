import { Emulator, type Chip } from '../../boards/simavr/emulator.js';
import { Mismatch, CheckedBoard } from './checked-board.js';

const STEP_MS = 4;

export class EmulatedCheckedBoard extends CheckedBoard {
  readonly emulator: Emulator;
  /** The ports that have gone high. */
  readonly risen = new Set<string>();
  /** The ports of the serial line, whose edges the emulator leaves out. */
  readonly serialPorts = new Set<string>();
  /** What the emulator has said that it does not model. */
  readonly unmodelled: string[] = [];

  constructor(
    runner: string,
    private readonly chip: Chip,
  ) {
    super();
    this.emulator = new Emulator(runner, chip);
  }

  now(): number {
    return (this.emulator.cycle * 1000) / this.chip.clockHz;
  }

  async wait(ms: number, done = (): boolean => false): Promise<void> {
    const { clockHz, baud } = this.chip;
    for (const end = this.now() + ms; !done() && this.now() < end;) {
      for (const event of await this.emulator.runTo(this.emulator.cycle + Math.ceil((STEP_MS * clockHz) / 1000))) {
        if (event.type === 'tx') this.hear(Uint8Array.of(event.byte));
        if (event.type === 'pin' && event.level) this.risen.add(event.port);
        if (event.type === 'level') this.serialPorts.add(event.port);
        if (event.type === 'unmodelled') this.unmodelled.push(event.text);
        if (event.type === 'crash') throw new Mismatch(`the sketch crashed at 0x${event.pc.toString(16)}; check "mcu"`);
        if (event.type !== 'misbaud') continue;
        const compiledFor = Number(((clockHz * baud) / event.baud / 1e6).toPrecision(2));
        throw new Mismatch(
          `Serial runs at ${event.baud} baud, not ${baud}: the sketch is compiled for about ${compiledFor} MHz, ` +
            `but "clockHz" is ${clockHz}`,
        );
      }
    }
  }

  protected write(bytes: Uint8Array): void {
    this.emulator.write(bytes);
  }
}
