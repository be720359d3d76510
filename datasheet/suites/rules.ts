import { expect, scenario, type MonitorRule, type Need, type Rig, type RigBoard } from 'boardrig';

type Chip = 'ATmega328P' | 'ATmega2560';
type Value = number | { min: number; max: number } | Record<Chip, number>;

/** The sketch prints bare numbers. The keys name them, in order, and a list stands for as many as it holds. */
type Expected = Record<string, Value | Value[]>;

export interface RuleContext {
  board: RigBoard;
  rig: Rig;
  chip: Chip;
  /** Starts a rule of the sketch: its name, then its arguments. */
  start(command: string): Promise<void>;
  /** Long enough for the firmware to act on a pin, and for the rig to see its answer. */
  settle(): Promise<void>;
  /** Lets the firmware out of `waitForScenario()`. */
  proceed(): Promise<void>;
}

export interface Options {
  needs?: Need[];
  only?: Chip;
  /** It needs timing finer than USB gives, or a chip without a bootloader. It is skipped under a seed too. */
  emulatorOnly?: boolean;
  tolerate?: MonitorRule[];
  within?: number;
  before?(context: RuleContext): Promise<unknown>;
  during?(context: RuleContext): Promise<unknown>;
}

const PROCEED_PIN = 8;

export const between = (min: number, max: number) => ({ min, max });
export const near = (value: number, tolerance: number) => between(value - tolerance, value + tolerance);
export const byChip = (ATmega328P: number, ATmega2560: number) => ({ ATmega328P, ATmega2560 });
export const repeated = (value: Value, times: number) => Array<Value>(times).fill(value);

/** The times between the edges of a pin since `start`, in microseconds. */
export function intervals({ rig }: RuleContext, label: string, start: number) {
  const times = rig.trace
    .ofType('pin')
    .filter(({ pin, time }) => pin === label && time >= start)
    .map(({ time }) => time);
  return times.slice(1).map((time, i) => Math.round(1000 * (time - times[i]!)));
}

/** USB delays what the rig sees of a pin, and so does a seed. */
const hasLatency = (rig: Rig) => rig.realTime || typeof rig.trace.ofType('start')[0]?.seed === 'number';

function contextOf(board: RigBoard, rig: Rig): RuleContext {
  const settle = () => rig.sleep(hasLatency(rig) ? 20 : 0.1);
  let level = false;
  return {
    board,
    rig,
    chip: board.console.text.includes('ATmega2560') ? 'ATmega2560' : 'ATmega328P',
    settle,
    async start(command) {
      board.write(`${command}\n`);
      await expect(board.console).to.print('started');
    },
    async proceed() {
      await board.pin(PROCEED_PIN).drive((level = !level));
      await settle();
    },
  };
}

function compare(observed: number[], expected: Expected, chip: Chip) {
  const wanted = Object.entries(expected).flatMap(([name, values]) =>
    Array.isArray(values) ? values.map((value, i) => ({ name: `${name}[${i}]`, value })) : [{ name, value: values }],
  );
  const all = `observed ${observed.join(' ')}`;
  expect(observed, all).to.have.length(wanted.length);
  wanted.forEach(({ name, value }, i) => {
    const actual = expect(observed[i], `${name} (${all})`);
    if (typeof value === 'number') actual.to.equal(value);
    else if ('min' in value) actual.to.be.within(value.min, value.max);
    else actual.to.equal(value[chip]);
  });
}

/** Gives the function that declares the rules of one sketch, each as a scenario. */
export function rulesOf(firmware: string, device?: string) {
  return (title: string, command: string, expected: Expected, options: Options = {}) => {
    const { needs = [], only, emulatorOnly, tolerate = [], within = 1000, before, during } = options;
    scenario(
      title,
      { boards: { board: { firmware, device } }, needs, monitor: { tolerate } },
      async function ({ boards: { board }, rig }) {
        const context = contextOf(board, rig);
        if ((only && only !== context.chip) || (emulatorOnly && hasLatency(rig))) this.skip();
        if (needs.includes('pins')) await board.pin(PROCEED_PIN).drive(false);
        await before?.(context);
        await context.start(command);
        if (during) {
          // The last stop bit of "started", and the rule's own preparations.
          await rig.sleep(3);
          await during(context);
        }
        const [, numbers = ''] = await expect(board.console).to.print(/observed(.*)\r\n/, { within });
        compare(numbers.split(' ').slice(1).map(Number), expected, context.chip);
      },
    );
  };
}
