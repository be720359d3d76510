import { unknownName } from '../base/nearest.js';
import { printable } from '../base/printable.js';
import { benchSchema, type BenchFile, type Figure } from '../config/bench.js';
import { JsoncFile } from '../config/jsonc.js';

/** A region or a built-in benchmark, with whichever figures apply to it. */
export type Measured = { name: string } & Partial<Record<Figure, number>>;

export interface LimitResult {
  name: string;
  figure: Figure;
  limit: number;
  /** Null for a region that never ran to its end. */
  measured: number | null;
  passed: boolean;
}

export interface Limit {
  name: string;
  figure: Figure;
  limit: number;
}

/** A file of limits. */
export class Limits {
  readonly all: Limit[];
  readonly #file: JsoncFile<BenchFile>;

  constructor(readonly path: string) {
    this.#file = new JsoncFile(path, benchSchema);
    const entries = Object.entries(this.#file.value.limits);
    if (entries.length === 0) throw this.#file.error(['limits'], 'there is no limit in "limits"');
    this.all = entries.flatMap(([name, figures]) => {
      const given = Object.entries(figures) as [Figure, number][];
      if (given.length === 0) throw this.#file.error(['limits', name], `${quoted(name)} has no limit; give "cycles"`);
      return given.map(([figure, limit]) => ({ name, figure, limit }));
    });
  }

  /** Throws a UsageError unless every name is one of these. */
  checkNames(names: string[]): void {
    const stray = this.all.find(({ name }) => !names.includes(name));
    if (stray) throw this.#file.error(['limits', stray.name], unknownName('benchmark', stray.name, names));
  }

  /** Throws a UsageError for a limit on a figure that is not measured. */
  checkFigures(isMeasured: (limit: Limit) => boolean): void {
    const stray = this.all.find((limit) => !isMeasured(limit));
    if (!stray) return;
    const { name, figure } = stray;
    throw this.#file.error(['limits', name, figure], `"${figure}" is not measured for ${quoted(name)}`);
  }
}

export function applyLimits(limits: readonly Limit[], results: readonly Measured[]): LimitResult[] {
  return limits.map(({ name, figure, limit }) => {
    const measured = results.find((result) => result.name === name)?.[figure] ?? null;
    const passed = measured !== null && (figure === 'speedup' ? measured >= limit : measured <= limit);
    return { name, figure, limit, measured, passed };
  });
}

/** One line for each figure that is beyond its limit. */
export function breaches(results: readonly LimitResult[]): string[] {
  return results.flatMap(({ name, figure, limit, measured, passed }) => {
    if (passed || measured === null) return [];
    // Rounded away from the limit, so that the two never read the same.
    const [side, round] = measured < limit ? ['under', Math.floor] : ['over', Math.ceil];
    return [`${quoted(name)}: ${figure} is ${round(measured * 100) / 100}, ${side} the limit of ${limit}`];
  });
}

export function quoted(name: string): string {
  return `"${printable(name)}"`;
}
