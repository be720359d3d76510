import type Mocha from 'mocha';
import { withRealTimers } from '../../time/real-timers.js';
import { checkLateWork } from '../late-work/lifetime.js';
import { failOnExit } from './exit-guard.js';

const hookedRoots = new WeakSet<Mocha.Suite>();

/** Ends a run with a hook that fails if work has outlived its scenario, or if `alsoCheck` throws. Once for a root. */
export function addFinalChecks(root: Mocha.Suite, alsoCheck?: () => void): void {
  if (hookedRoots.has(root)) return;
  hookedRoots.add(root);
  // Only by then are the suites' own `after` hooks known, which may stop what has been left running.
  root.beforeAll('prepare the final checks', function () {
    this.timeout(0);
    const allowExit = failOnExit();
    root.afterAll('final checks', async function () {
      this.timeout(0);
      // Mocha would name the last test here, which need not be the one at fault.
      this.runnable().title = 'nothing comes after its test has ended';
      await withRealTimers(checkLateWork).finally(allowExit);
      alsoCheck?.();
    });
  });
}
