// What arduino-cli and arduino-builder have in common.
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { Properties } from './properties.js';

/** Where the Arduino IDE and arduino-cli install libraries. */
export function sketchbook(): string {
  const standard = process.platform === 'darwin' ? join(homedir(), 'Documents') : homedir();
  return process.env.ARDUINO_DIRECTORIES_USER ?? join(standard, 'Arduino');
}

/** What a build reads in a platform's folder, which also holds much that it does not. */
export function platformParts(folder: string): string[] {
  const parts = [
    'platform.txt',
    'platform.local.txt',
    'boards.txt',
    'boards.local.txt',
    'cores',
    'variants',
    'libraries',
  ];
  return parts.map((part) => join(folder, part));
}

/**
 * The build properties that carry `flags`. Not `build.extra_flags`, where native-USB boards keep their ids.
 * Recipes are cut at spaces with no shell and no escapes, and only a flag that is quoted whole stays whole.
 * A property replaces the core's `own`, which the ESP32's needs: it keeps `-MMD -c` there.
 */
export function flagProperties(flags: string[], linkFlags: string[] = [], own?: Properties): string[] {
  const property = (step: string, list: string[]): string => {
    const key = `compiler.${step}.extra_flags`;
    const quoted = list.map((flag) => (flag.includes(' ') ? `"${flag}"` : flag));
    return `${key}=${[own?.raw(key), ...quoted].filter(Boolean).join(' ')}`;
  };
  const compiling = ['c', 'cpp', 'S'].map((language) => property(language, flags));
  return linkFlags.length > 0 ? [...compiling, property('c.elf', linkFlags)] : compiling;
}
