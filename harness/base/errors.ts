export const ExitCode = { passed: 0, failed: 1, usage: 2, environment: 3 } as const;
export type ExitCode = (typeof ExitCode)[keyof typeof ExitCode];

/** A fault that is not boardrig's own. Its message is the whole explanation, so it is shown without a stack. */
export abstract class ExplainedError extends Error {
  abstract readonly exitCode: ExitCode;

  constructor(message: string, options?: ErrorOptions) {
    super(message, options);
    this.name = new.target.name;
  }
}

/** The firmware is at fault: it does not compile, does not fit, or does not start. */
export class FirmwareError extends ExplainedError {
  readonly exitCode = ExitCode.failed;
}

/** A bad argument or a bad file. */
export class UsageError extends ExplainedError {
  readonly exitCode = ExitCode.usage;
}

/** The machine is at fault: a tool is missing, or a process died. */
export class EnvironmentError extends ExplainedError {
  readonly exitCode = ExitCode.environment;
}

/** An assertion that fails in a handler is the scenario's failure, and not just an error for the caller. */
export function isFailedAssertion(thrown: unknown): thrown is Error {
  return thrown instanceof Error && thrown.name === 'AssertionError';
}

export function toError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}
