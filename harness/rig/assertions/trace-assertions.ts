import { inspect } from 'node:util';
import { UsageError } from '../../base/errors.js';
import { showTime } from '../../report/excerpt.js';
import type { TraceEvent, TraceEventOf } from '../../trace/events.js';
import { partyTo, parseMessages } from '../../trace/messages.js';
import { Requests, type TracedRequest } from '../../trace/requests.js';
import type { Trace } from '../../trace/trace.js';
import { checkDuration, checkKeys } from '../checks.js';
import { checkPattern, compare, type MessagePattern, showPattern } from './message-pattern.js';
import { quoted } from '../monitor/evidence.js';
import type { AssertionControl, Waits } from './waits.js';

const SETTLE_MS = 2;

/** Leads from `rig.trace`, which is of a lower layer, to its scenario's assertions. */
export const waitsOf = new WeakMap<Trace, Waits>();

/** One message. Those of a batch share an event. */
interface Seen {
  readonly event: TraceEventOf<'message'>;
  readonly value: unknown;
}

/** `expect(rig.trace).to.show(patterns)`: these messages in this order. Negated: never. */
export function show(waits: Waits, expected: unknown, options: unknown, negated: boolean): Promise<unknown> {
  checkKeys(options, 'show', ['within', 'since']);
  const { within = waits.defaultWithin, since = 0 } = options as Record<string, unknown>;
  const ms = checkDuration(within, '"within" of show');
  const start = checkSince(since, 'show', waits);
  const steps = [expected].flat().map((pattern) => checkPattern(pattern, 'show', waits.trace.events));
  if (steps.length === 0) throw new UsageError('show needs something to look for');

  const sequence = steps.map(showPattern).join(', then ');
  return waits.start(`the trace ${negated ? 'not ' : ''}to show ${sequence} within ${ms} ms`, (control) => {
    const seen: Seen[] = [];
    const matched: Seen[] = [];
    const timeUp = (): void => {
      const step = steps[matched.length];
      if (negated || !step) return control.pass(undefined);
      const came = matched.map(({ event }) => `${quoted(event)}\n`).join('');
      const progress = came && `it showed only\n${came}and then `;
      control.fail(`${progress}nothing matched ${showPattern(step)}${nearestMiss(step, seen, matched.at(-1))}`);
    };
    control.onEnd(waits.clock.after(ms, control.guard(timeUp)));
    follow(waits, control, (event) => {
      if (event.type !== 'message' || event.time < start) return;
      for (const { value } of parseMessages(event.text)) {
        const [message, step] = [{ event, value }, steps[matched.length]];
        seen.push(message);
        if (step && matches(step, message)) matched.push(message);
      }
      if (matched.length < steps.length) return;
      if (negated) return control.fail(`it showed\n${matched.map((each) => quoted(each.event)).join('\n')}`);
      const values = matched.map(({ value }) => value);
      control.pass(Array.isArray(expected) ? values : values[0]);
    });
  });
}

/** `expect(rig.trace).to.answer(pattern)`: there is such a request, and each has its answer in time. */
export function answer(waits: Waits, expected: unknown, options: unknown, negated: boolean): Promise<unknown> {
  if (negated) throw new UsageError('answer cannot be negated: use .not.to.show with a pattern for the answer');
  checkKeys(options, 'answer', ['within', 'cycles', 'since']);
  const { since = 0, ...limits } = options as Record<string, unknown>;
  const start = checkSince(since, 'answer', waits);
  const pattern = checkPattern(expected, 'answer', waits.trace.events);
  const { limit, unit, perMs } = scaleFor(limits, pattern, waits);
  const inUnits = (ms: number): number => (unit === 'ms' ? ms : Math.round(ms * perMs));
  const { clock } = waits;

  return waits.start(`each request ${showPattern(pattern)} to be answered within ${limit} ${unit}`, (control) => {
    const requests = new Requests();
    const asked: TracedRequest[] = [];
    const chosen: TracedRequest[] = [];
    let caughtUp = false;
    const took = ({ event, answer }: TracedRequest): number =>
      inUnits((answer?.event.time ?? clock.now()) - event.time);
    const judge = control.guard((): void => {
      const late = chosen.find((request) => took(request) > limit || request.cut);
      if (late) return control.fail(lateness(late, unit === 'ms' ? showTime(took(late)) : `${took(late)} cycles`));
      if (!caughtUp || chosen.length === 0 || chosen.some((request) => !request.answer)) return;
      control.pass(chosen.reduce((most, request) => Math.max(most, took(request)), 0));
    });
    const noneCame = (): void => {
      if (chosen.length === 0) control.fail(`there was no such request${nearestMiss(pattern, asked)}`);
    };
    control.onEnd(clock.after(waits.defaultWithin, control.guard(noneCame)));

    follow(waits, control, (event) => {
      for (const turn of requests.take(event)) {
        if (turn.kind !== 'asked' || !turn.request.needsAnswer || event.time < start) continue;
        asked.push(turn.request);
        if (!matches(pattern, turn.request)) continue;
        chosen.push(turn.request);
        // A little past the limit, so that an answer on the dot counts.
        control.onEnd(clock.after(Math.max(0, event.time + limit / perMs + 0.001 - clock.now()), judge));
      }
      // The daemon passes on a burst of requests at one instant, and all of them count.
      if (caughtUp && (event.type === 'message' || event.type === 'reset')) control.onEnd(clock.after(0, judge));
    });
    // By then, what the scenario has just sent has reached the daemon and been passed on.
    const catchUp = (): void => {
      caughtUp = true;
      judge();
    };
    control.onEnd(clock.after(SETTLE_MS, catchUp));
  });
}

/** Shows `see` every event so far, then each new one. */
function follow({ trace }: Waits, control: AssertionControl<unknown>, see: (event: TraceEvent) => void): void {
  const guarded = control.guard(see);
  for (const event of [...trace.events]) guarded(event);
  control.onEnd(trace.subscribe(guarded));
}

function matches(pattern: MessagePattern, { event, value }: Seen): boolean {
  // The parties first, so that a predicate sees only their messages.
  const { from = event.from, to = event.to } = pattern;
  return from === event.from && to === event.to && compare(pattern, event, value).differences.length === 0;
}

/** The message that is most like the pattern, and how it differs. It had to come after `previous`. */
function nearestMiss(pattern: MessagePattern, seen: readonly Seen[], previous?: Seen): string {
  const firstInOrder = previous ? seen.indexOf(previous) + 1 : 0;
  let best: { score: number; text: string } | undefined;
  for (const [index, { event, value }] of seen.entries()) {
    let comparison;
    try {
      comparison = compare(pattern, event, value);
    } catch {
      // A predicate need not cope with other parties' messages.
      continue;
    }
    const { differences, likenesses } = comparison;
    if (index < firstInOrder) differences.push('it came too early');
    const score = likenesses - differences.length;
    if (best && score < best.score) continue;
    best = { score, text: `\nnearest miss:\n${quoted(event)}\n  ${differences.join('\n  ')}` };
  }
  return best?.text ?? '\nthere was no message at all';
}

function lateness({ event, answer, cut }: TracedRequest, took: string): string {
  if (answer) return `one took ${took}\n${quoted(event)}\n${quoted(answer.event)}`;
  const end = cut ? `when "${partyTo(event)}" started afresh at ${showTime(cut.time)}` : `after ${took}`;
  return `one had no answer ${end}\n${quoted(event)}`;
}

function checkSince(since: unknown, assertion: string, { clock }: Waits): number {
  const time = checkDuration(since, `"since" of ${assertion}`);
  if (time <= clock.now()) return time;
  throw new UsageError(`"since" of ${assertion} is a rig time that has passed, such as an earlier rig.now()`);
}

function scaleFor(
  { within, cycles }: Record<string, unknown>,
  { to }: MessagePattern,
  { trace }: Waits,
): { limit: number; unit: 'ms' | 'cycles'; perMs: number } {
  if ((within === undefined) === (cycles === undefined)) throw new UsageError('answer takes "within" or "cycles"');
  if (cycles === undefined) return { limit: checkDuration(within, '"within" of answer'), unit: 'ms', perMs: 1 };
  if (typeof cycles !== 'number' || !Number.isSafeInteger(cycles) || cycles < 0) {
    throw new UsageError(`"cycles" of answer must be a whole number, not ${inspect(cycles)}`);
  }
  const clockHz = trace.ofType('start')[0]?.boards[to ?? '']?.clockHz;
  if (clockHz === undefined) throw new UsageError('"cycles" of answer needs a pattern whose "to" is an emulated board');
  return { limit: cycles, unit: 'cycles', perMs: clockHz / 1000 };
}
