import { inspect } from 'node:util';
import { Assertion, util } from 'chai';
import { UsageError } from '../../base/errors.js';
import { Trace } from '../../trace/trace.js';
import { BoardConsole } from '../participants/board-console.js';
import { checkDuration, checkKeys } from '../checks.js';
import type { MessagePattern } from './message-pattern.js';
import { print } from './print-assertion.js';
import { become, stay } from './signal-assertions.js';
import { Signal } from './signal.js';
import { answer, show, waitsOf } from './trace-assertions.js';

export { expect } from 'chai';

/** A value to compare with deeply, or a predicate. `undefined` stands for a state that is not on the bus. */
export type Expected<T> = T | ((value: T) => boolean);

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- Chai's types can only be extended this way.
  namespace Chai {
    interface Assertion {
      /** Waits until the signal matches, and resolves with that value. */
      become<T = number>(expected: Expected<T>, options?: { within?: number }): Promise<T>;
      /** Holds if the signal matches now and throughout. */
      stay<T = number>(expected: Expected<T>, options: { for: number }): Promise<T>;
      /** Waits until the console shows this, consumes it up to there, and resolves with the match. */
      print(expected: string | RegExp, options?: { within?: number }): Promise<RegExpExecArray>;
      /** Waits until the trace has such a message, or such messages in this order, and resolves with what matched. */
      show<T = unknown>(
        patterns: MessagePattern | readonly MessagePattern[],
        options?: { within?: number; since?: number },
      ): Promise<T>;
      /** Holds if there is such a request, and each is answered in time. Resolves with the longest that one took. */
      answer(
        pattern: MessagePattern,
        options: ({ within: number } | { cycles: number }) & { since?: number },
      ): Promise<number>;
    }
  }
}

function addWaitingAssertion<Subject extends Signal<unknown> | BoardConsole>(
  name: string,
  subject: { accepts: (value: unknown) => value is Subject; description: string },
  duration: 'within' | 'for',
  assert: (subject: Subject, expected: unknown, ms: number, negated: boolean) => Promise<unknown>,
): void {
  Assertion.addMethod(name, function (this: Chai.AssertionStatic, ...args: unknown[]) {
    const [expected, options = {}] = args;
    const object: unknown = util.flag(this, 'object');
    if (!subject.accepts(object)) {
      throw new UsageError(`${name} takes ${subject.description}, not ${inspect(object, { depth: 0 })}`);
    }
    if (args.length === 0) throw new UsageError(`${name} needs something to look for`);
    checkKeys(options, name, [duration]);
    const fallback = duration === 'within' ? object.waits.defaultWithin : undefined;
    const ms = checkDuration((options as Record<string, unknown>)[duration] ?? fallback, `"${duration}" of ${name}`);
    return assert(object, expected, ms, Boolean(util.flag(this, 'negate')));
  });
}

const signal = {
  accepts: (value: unknown): value is Signal<unknown> => value instanceof Signal,
  description: 'a signal, such as board.pin(13) or peer.watch(path)',
};
const console = { accepts: (value: unknown) => value instanceof BoardConsole, description: 'board.console' };

addWaitingAssertion('become', signal, 'within', become);
addWaitingAssertion('stay', signal, 'for', stay);
addWaitingAssertion('print', console, 'within', print);

for (const [name, assert] of Object.entries({ show, answer })) {
  Assertion.addMethod(name, function (this: Chai.AssertionStatic, expected: unknown, options: unknown = {}) {
    const object: unknown = util.flag(this, 'object');
    const waits = object instanceof Trace ? waitsOf.get(object) : undefined;
    if (!waits) throw new UsageError(`${name} takes rig.trace, not ${inspect(object, { depth: 0 })}`);
    return assert(waits, expected, options, Boolean(util.flag(this, 'negate')));
  });
}
