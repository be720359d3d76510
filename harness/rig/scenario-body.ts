import { UsageError } from '../base/errors.js';

const TAKES_DONE = /^(async\s*)?(function\s*\w*\s*)?\(?\s*done\s*(\)|=>)/;
const GENERATOR =
  'the body of a scenario cannot be a generator, since nothing would run it. ' +
  'Make it an async function, and write "await" in place of "yield".';

/** Throws for a body whose end the rig could not see. */
export function checkBody(body: unknown): void {
  if (typeof body !== 'function') throw new UsageError('a scenario takes a title, its options and a body');
  if (isGenerator(body)) throw new UsageError(GENERATOR);
  if (body.length > 1 || TAKES_DONE.test(body.toString())) {
    throw new UsageError(
      'the body of a scenario gets no "done" callback: it ends when its promise does. ' +
        'Make it an async function of one parameter, and "await" what it waits for.',
    );
  }
}

/** Gives back what a body has returned, unless that is a generator, as from a function that wraps one. */
export function checkReturned(result: unknown): unknown {
  if (isGenerator(result)) throw new UsageError(GENERATOR);
  return result;
}

function isGenerator(value: unknown): boolean {
  return Object.prototype.toString.call(value).includes('Generator');
}
