import { readFileSync } from 'node:fs';
import { z } from 'zod';
import { toError, UsageError } from '../base/errors.js';
import { printable } from '../base/printable.js';
import { decodeText } from '../base/text.js';
import { TRACE_FORMAT, type TraceEvent } from './events.js';

const text = z.string();
const hex = z.string().regex(/^(?:[0-9a-f]{2})*$/i, 'expected pairs of hex digits');
const board = text;

const ANY_EVENT = z.object({ time: z.number().nonnegative(), type: text });
const TRACED_BOARD = z.object({
  firmware: text,
  device: text,
  build: text,
  defines: z.record(text, z.union([text, z.number(), z.boolean()])).optional(),
  mount: text.optional(),
});

/** What readers may rely on. Further members, and further types, do not make a new format. */
const MEMBERS = new Map<string, z.ZodType>(
  Object.entries({
    start: { format: z.int().positive(), title: text, boards: z.record(text, TRACED_BOARD), peers: z.array(text) },
    bytes: { board, direction: z.enum(['in', 'out']), hex },
    write: { board, hex },
    console: { board, text },
    message: { from: text, to: text, text },
    raw: { peer: text, action: text, hex: hex.optional() },
    pin: { board, pin: text, level: z.boolean() },
    drive: { board, pin: text, volts: z.number() },
    value: { peer: text, path: text },
    reset: { board },
    watchdog: { board, where: text },
    budget: { board, memory: text, limit: z.number(), used: z.number().optional() },
    whereabouts: { board, text },
    ready: { board },
    warning: { board, text },
    fault: { board: board.optional(), direction: z.enum(['in', 'out']).optional(), kind: text, text },
    violation: { board, rule: text, verdict: text, text },
    assertion: { state: z.enum(['waiting', 'passed', 'failed']), text },
    end: { outcome: z.enum(['passed', 'failed', 'skipped']), error: text.optional() },
  }).map(([type, members]) => [type, z.object(members)]),
);

/**
 * Reads a trace file, whose first event is its `start`. A bad one is a UsageError with the file and line. Events of
 * types that this version does not know are kept as they are, so a `switch` over them needs a default.
 */
export function readTrace(file: string): TraceEvent[] {
  let content: string;
  try {
    content = decodeText(readFileSync(file));
  } catch (cause) {
    const reason = toError(cause).message.replace(/^E[A-Z]+: ([^,]*).*/s, '$1');
    throw new UsageError(printable(`${file}: cannot be read: ${reason}`), { cause });
  }
  const events: TraceEvent[] = [];
  for (const [index, line] of content.split('\n').entries()) {
    const json = line.trim();
    if (json === '') continue;
    const event = checked(json, events.length === 0);
    if (typeof event === 'string') throw new UsageError(printable(`${file}:${index + 1}: ${event}`));
    events.push(event);
  }
  if (events.length === 0) throw new UsageError(printable(`${file}: is empty, so it is not a trace`));
  return events;
}

/** The event, or what is wrong with it. */
function checked(json: string, isFirst: boolean): TraceEvent | string {
  let event: unknown;
  try {
    event = JSON.parse(json);
  } catch {
    return 'not JSON: a trace has one JSON object a line';
  }
  const { type, format } = Object(event) as { type?: unknown; format?: unknown };
  if (isFirst && typeof format === 'number' && format > TRACE_FORMAT) {
    return `the trace is in format ${format}, and this boardrig reads up to format ${TRACE_FORMAT}. Update boardrig.`;
  }
  if (isFirst && type !== 'start') return 'not a trace: it does not begin with a "start" event';
  if (!isFirst && type === 'start') return 'a second "start" event: a file holds one scenario';
  const { error } = ANY_EVENT.safeParse(event);
  const [issue] = (error ?? MEMBERS.get(String(type))?.safeParse(event).error)?.issues ?? [];
  if (!issue) return event as TraceEvent;
  const member = issue.path.length > 0 ? `"${issue.path.join('.')}" of ` : '';
  return `${member}${error ? 'an event' : `a "${String(type)}" event`}: ${issue.message}`;
}
