// Fails if the installed package in the given folder holds what users do not need, or lacks what its code refers to.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import process from 'node:process';

const NEEDLESS = [
  /\.test\.|\.map$|\.tgz$/,
  /(^|\/)(testing|test)$/,
  // Stamps, build records and caches.
  /(^|\/)\./,
  /^(benchmarks\/(bus|lockstep)|suites|firmware\/sketches|fixtures)$/,
  /^harness\/.*\.ts$/,
];

const folder = process.argv[2];
const paths = readdirSync(folder, { recursive: true }).filter((path) => !path.startsWith('node_modules'));
const read = (path) => readFileSync(join(folder, path), 'utf8');

const targetsOf = (value) => (typeof value === 'string' ? [value] : Object.values(value).flatMap(targetsOf));
const { exports, bin } = JSON.parse(read('package.json'));
const entries = targetsOf([exports, bin]).map((path) => path.replace('*', ''));
const referred = paths
  .filter((path) => /^dist\/.*\.js$/.test(path))
  .flatMap((path) => [...read(path).matchAll(/packagePath\(((?:'[^']+',?\s*)+)/g)])
  .map(([, parts]) => join(...parts.match(/[^', \n]+/g)));

const faults = [
  ...paths.filter((path) => NEEDLESS.some((pattern) => pattern.test(path))).map((path) => `needs no ${path}`),
  ...[...new Set([...entries, ...referred])]
    .filter((path) => !existsSync(join(folder, path)))
    .map((path) => `lacks ${path}`),
];
for (const fault of faults) process.stderr.write(`The package ${fault}\n`);
process.exitCode = faults.length > 0 ? 1 : 0;
