/** Options that are all numbers, with their defaults filled in. A misspelt one would otherwise go unnoticed. */
export function amounts<Name extends string>(
  defaults: Record<Name, number>,
  given: true | Partial<Record<Name, number>>,
): Record<Name, number> {
  if (given === true) return defaults;
  if (typeof given !== 'object') throw new TypeError(`Expected true or an object, not ${String(given)}`);
  const stated = Object.entries<number | undefined>(given).filter(([, value]) => value !== undefined);
  for (const [name, value] of stated) {
    if (!Object.hasOwn(defaults, name)) {
      throw new TypeError(`There is no option "${name}". Use ${Object.keys(defaults).join(', ')}`);
    }
    if (typeof value !== 'number' || !(value >= 0)) {
      throw new TypeError(`${name} must be a number, 0 or more, not ${String(value)}`);
    }
  }
  return { ...defaults, ...Object.fromEntries(stated) };
}
