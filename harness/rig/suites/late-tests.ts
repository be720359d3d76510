import type Mocha from 'mocha';
import { UsageError } from '../../base/errors.js';
import { callSite, withMoreText } from '../stack.js';

const FIX =
  'Declare each test while its file loads: not inside a test, a hook, a timer or an async "describe". ' +
  'To prepare something first, use "await" at the top of the file.';

/** Finds the tests that are declared too late for Mocha to run them, of which it says nothing. */
export class LateTests {
  readonly #declaredAt = new Map<Mocha.Test, string>();
  readonly #unfinished = new Set<Mocha.Suite>();

  /** Follows the async bodies of the global `describe`, which Mocha makes anew for each file. */
  followDescribe(): void {
    const unfinished = this.#unfinished;
    const following = <T extends Mocha.ExclusiveSuiteFunction>(declare: T): T =>
      new Proxy(declare, {
        apply(_declare, _this, [title, body]: [string, unknown]) {
          if (typeof body !== 'function') return declare(title, body as never);
          return declare(title, function (this: Mocha.Suite) {
            const result: unknown = body.call(this);
            if (!(result instanceof Promise)) return;
            unfinished.add(this);
            void result.then(() => unfinished.delete(this));
          });
        },
      });
    describe.only = following(describe.only);
    globalThis.describe = globalThis.context = following(describe);
  }

  /** Notes what is declared from now on. Some of it may still run, such as a block that a root hook declares. */
  watch(suite: Mocha.Suite): void {
    suite.on('test', (test: Mocha.Test) => this.#declaredAt.set(test, callSite()));
    suite.on('suite', (child: Mocha.Suite) => this.watch(child));
  }

  /** At the end of the run, throws if any has not run. */
  check(): void {
    const unrun = [...this.#declaredAt].filter(([test]) => test.state === undefined && test.duration === undefined);
    const problems = [
      ...unrun.map(([test, site]) => `${site}: the test "${test.fullTitle()}" was declared too late to run.`),
      ...[...this.#unfinished].map(
        (suite) => `describe("${suite.title}") is still waiting, so its tests would be declared too late to run.`,
      ),
    ];
    if (problems.length > 0) throw withMoreText(new UsageError([...problems, FIX].join('\n')), '');
  }
}
