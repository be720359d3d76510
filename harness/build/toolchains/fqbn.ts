import { UsageError } from '../../base/errors.js';
import { unknownName } from '../../base/nearest.js';

export function invalidFqbn(fqbn: string, cause: string): UsageError {
  return new UsageError(`the FQBN ${fqbn} is not valid: ${cause}`);
}

/** The core's part of an FQBN, such as "arduino:avr". */
export function coreOf(fqbn: string): string {
  return fqbn.split(':', 2).join(':');
}

export function isAvr(fqbn: string): boolean {
  return fqbn.split(':')[1] === 'avr';
}

/**
 * Checks an FQBN against the text of its core's boards.txt, and gives each omitted menu option its first value.
 * arduino-cli does both itself; arduino-builder 1.3 ignores an option it does not know, and has no defaults.
 */
export function completeFqbn(fqbn: string, boardsTxt: string): string {
  const [, , board = '', options] = fqbn.split(':');
  const boards = [...boardsTxt.matchAll(/^([\w-]+)\.name=/gm)].map(([, id = '']) => id);
  if (!boards.includes(board)) throw invalidFqbn(fqbn, unknownName('board', board, boards));

  const menus = new Map<string, string[]>();
  for (const [, id, menu = '', value = ''] of boardsTxt.matchAll(/^([\w-]+)\.menu\.([\w-]+)\.([\w-]+)=/gm)) {
    if (id === board) menus.set(menu, [...(menus.get(menu) ?? []), value]);
  }
  const chosen = new Map([...menus].map(([menu, [first = '']]) => [menu, first]));
  for (const option of options?.split(',') ?? []) {
    const [menu = '', value = ''] = option.split('=');
    const values = menus.get(menu);
    if (!values) throw invalidFqbn(fqbn, unknownName('option', menu, menus.keys()));
    if (!values.includes(value)) throw invalidFqbn(fqbn, unknownName(menu, value, values));
    chosen.set(menu, value);
  }
  const settings = [...chosen].map((pair) => pair.join('=')).join(',');
  return [coreOf(fqbn), board, settings].filter(Boolean).join(':');
}
