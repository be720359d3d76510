import type { ErrorReporter } from './error-reporter.js';
import type { BaseError } from './errors.js';

/** The callbacks of jet-js, which a request may be given beside its promise. */
export interface Callbacks<Result = unknown> {
  /** Gets the result. */
  success?: (result: Result) => void;
  /** Gets the failure. */
  error?: (error: BaseError) => void;
}

/** Given a callback, the promise counts as handled, and a failure that no callback takes is reported. */
export function callBack<T>(
  work: Promise<T>,
  { success, error }: Callbacks<T>,
  errorReporter: ErrorReporter,
): Promise<T> {
  if (success ?? error) {
    work.then(
      (result) => errorReporter.guard(() => success?.(result)),
      (failure: unknown) =>
        error ? errorReporter.guard(() => error(failure as BaseError)) : errorReporter.report(failure),
    );
  }
  return work;
}
