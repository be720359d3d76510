import { z } from 'zod';
import { closedObject } from './schema-errors.js';

const whole = z.int().nonnegative();
const ratio = z.number().positive();

const limitSchema = closedObject({
  cycles: whole.describe('The most cycles that the slowest run may take.'),
  stack: whole.describe('The most bytes of stack that any run may use.'),
  flash: whole.describe('Built-in benchmarks only: the most bytes of flash.'),
  ram: whole.describe('Built-in benchmarks only: the most bytes of RAM, without the stack.'),
  cyclesPerByte: ratio.describe('Built-in tokenizers only: the most cycles a byte, over all the messages.'),
  speedup: ratio.describe('Built-in benchmarks only: at least so many times as fast as jsmn or snprintf_P.'),
}).partial();

export const benchSchema = closedObject({
  $schema: z.string().describe('Where an editor finds the schema of this file.').optional(),
  limits: z.record(z.string(), limitSchema).describe('By the name of a marked region, or of a built-in benchmark.'),
}).meta({ title: 'bench.jsonc' });

export type BenchFile = z.infer<typeof benchSchema>;
export type Figure = keyof z.infer<typeof limitSchema>;
