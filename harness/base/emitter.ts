type Listener<Args extends unknown[]> = (...args: Args) => void;

/** A typed event emitter that also runs in a browser. `Events` maps each event's name to its arguments. */
export class Emitter<Events extends { [Name in keyof Events]: unknown[] }> {
  // Lists are replaced, never changed, so a listener may come or go during an emit.
  readonly #listeners: { [Name in keyof Events]?: readonly Listener<Events[Name]>[] } = {};

  /** Adds a listener. */
  on<Name extends keyof Events>(name: Name, listener: Listener<Events[Name]>): this {
    this.#listeners[name] = [...(this.#listeners[name] ?? []), listener];
    return this;
  }

  /** Removes a listener. */
  off<Name extends keyof Events>(name: Name, listener: Listener<Events[Name]>): this {
    this.#listeners[name] = this.#listeners[name]?.filter((other) => other !== listener);
    return this;
  }

  protected emit<Name extends keyof Events>(name: Name, ...args: Events[Name]): void {
    for (const listener of this.#listeners[name] ?? []) listener(...args);
  }
}
