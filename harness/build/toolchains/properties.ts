const MOST_ROUNDS = 10;

/** What a core says of one board: platform.txt and boards.txt, with the FQBN's menu options applied. */
export class Properties {
  readonly #values = new Map<string, string>();

  /** Each line is `key=value`. */
  constructor(lines: readonly string[]) {
    for (const line of lines) {
      const [, key, value = ''] = /^([^=]+)=(.*)/.exec(line) ?? [];
      if (key !== undefined) this.#values.set(key, value);
    }
  }

  keys(): string[] {
    return [...this.#values.keys()];
  }

  /** As written, and empty if it is absent. */
  raw(key: string): string {
    return this.#values.get(key) ?? '';
  }

  /** With each `{key}` in it filled in. */
  get(key: string): string {
    let value = this.raw(key);
    for (let round = 0; round < MOST_ROUNDS; round++) {
      value = value.replace(/\{([^{}]+)\}/g, (whole, name: string) => this.#values.get(name) ?? whole);
    }
    return value;
  }

  /** Undefined unless it is a positive number, which may end in a C suffix such as L. */
  count(key: string): number | undefined {
    return Number(/^(\d+)U?L*$/i.exec(this.get(key).trim())?.[1]) || undefined;
  }

  /** The path of the C++ compiler. */
  get compiler(): string {
    return this.get('compiler.path') + this.get('compiler.cpp.cmd');
  }
}
