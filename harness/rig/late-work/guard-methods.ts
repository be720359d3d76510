import type { Waits } from '../assertions/waits.js';

/**
 * Makes the named methods of `party` refuse a call once its scenario is over, where they would never answer. Until
 * then, a promise of theirs that somebody waits for is a step of the scenario. `what` is such as `peer "app"`.
 */
export function guardMethods<T extends object>(party: T, names: readonly (keyof T)[], what: string, waits: Waits): T {
  for (const name of names) {
    const method = party[name] as (...args: unknown[]) => unknown;
    const guarded = (...args: unknown[]): unknown => {
      waits.lifetime.checkUse(what);
      const result = method.apply(party, args);
      return result instanceof Promise ? stepOnceAwaited(result, waits) : result;
    };
    Object.defineProperty(party, name, { value: guarded, configurable: true, writable: true });
  }
  return party;
}

/** Nothing follows a promise that nobody waits for, so the rig need not go on for it. */
function stepOnceAwaited(promise: Promise<unknown>, waits: Waits): Promise<unknown> {
  // Both `await` and `then` begin by reading this.
  return Object.defineProperty(promise, 'constructor', {
    configurable: true,
    get() {
      Reflect.deleteProperty(promise, 'constructor');
      const end = waits.beginStep();
      promise.then(end, end);
      return Promise;
    },
  });
}
