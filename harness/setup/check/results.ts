import { ExplainedError } from '../../base/errors.js';
import { Mismatch } from './checked-board.js';

export interface CheckResult {
  check: string;
  status: 'ok' | 'failed' | 'unchecked';
  detail: string;
}

/** The results on one profile, in the order of their checks. */
export class CheckResults {
  readonly all: CheckResult[] = [];

  /** `work` says what it found to work, or throws what does not. Tells whether it passed. */
  async try(check: string, work: () => string | Promise<string>): Promise<boolean> {
    try {
      this.all.push({ check, status: 'ok', detail: await work() });
      return true;
    } catch (error) {
      if (!(error instanceof Mismatch || error instanceof ExplainedError)) throw error;
      this.all.push({ check, status: 'failed', detail: error.message });
      return false;
    }
  }

  skip(checks: readonly string[], why: string): void {
    for (const check of checks) this.all.push({ check, status: 'unchecked', detail: why });
  }
}

export function refuseAny(faults: readonly string[]): void {
  if (faults.length > 0) throw new Mismatch(faults.join('\n'));
}
