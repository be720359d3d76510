import { LineProcess } from '../../base/line-process.js';
import { SteppedChip, type ChipEvent, type ChipGroup } from '../stepped-chip.js';

const LINE_FEED = 0x0a;
// Short enough for a busy sketch on a busy host to stay well within the pacer's watchdog.
const LONGEST_COAST_MS = 250;

/** A sketch that was built for the host. Its device is compiled in, and `baud` is the host's rate on its line. */
export class NativeChip extends SteppedChip {
  readonly process: LineProcess;
  #cycle = 0;
  #inputs = '';

  /** `name` is how messages speak of it. */
  constructor(program: string, baud: number, name = 'the native build') {
    super();
    this.process = new LineProcess(name, program, [String(baud)]);
  }

  get cycle(): number {
    return this.#cycle;
  }

  /** With `coastTo`, it goes on up to there, a millisecond at a time, for as long as nothing happens. */
  async run(cycle: number, coastTo?: number): Promise<void> {
    if (coastTo !== undefined) this.queue(`coast ${Math.floor(coastTo)}`);
    const commands = `${this.#inputs}run ${Math.floor(cycle)}\n`;
    this.#inputs = '';
    const lines = await this.process.ask(commands, (line) => line.endsWith(' done'));
    this.#cycle = parseInt(lines.pop() ?? '', 10);
    const events = lines.map((line) => line.split(' '));
    for (const [index, words] of events.entries()) {
      const runGoesOn = words[1] === 'tx' && Number(words[2]) !== LINE_FEED && events[index + 1]?.[1] === 'tx';
      this.hear(runGoesOn ? [...words, 'more'] : words);
    }
  }

  async runTo(cycle: number): Promise<ChipEvent[]> {
    await this.run(cycle);
    return this.takeEvents();
  }

  protected queue(command: string): void {
    this.#inputs += `${command}\n`;
  }
}

/** A native build is a group by itself, since it has its own process. It cannot stop at an event that is watched. */
export class NativeGroup implements ChipGroup {
  readonly name: string;
  #time = 0;

  constructor(
    private readonly chip: NativeChip,
    private readonly clockHz: number,
    private readonly startMs: number,
  ) {
    this.name = chip.process.name;
  }

  async advanceTo(time: number): Promise<number> {
    const { chip, clockHz, startMs } = this;
    const cycleAt = (ms: number): number => (Math.max(0, ms - startMs) * clockHz) / 1000;
    const end = Math.min(time, Math.floor(this.#time) + 1);
    const limit = end <= startMs ? end : Math.floor(Math.min(time, end + LONGEST_COAST_MS));
    await chip.run(cycleAt(end), limit > end ? cycleAt(limit) : undefined);
    const coasted = startMs + Math.floor(((chip.cycle + 1) * 1000) / clockHz);
    return (this.#time = limit > end ? Math.min(coasted, limit) : end);
  }

  stop(): Promise<void> {
    return this.chip.stop();
  }
}
