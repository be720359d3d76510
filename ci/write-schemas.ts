// Brings schemas/ up to date: npx tsx ci/write-schemas.ts
import { writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { packagePath } from '../harness/base/package.js';
import { publishedSchemas } from '../harness/config/json-schemas.js';

for (const { file, contents } of publishedSchemas) {
  const filepath = packagePath('schemas', file);
  writeFileSync(filepath, await format(JSON.stringify(contents), { ...(await resolveConfig(filepath)), filepath }));
}
