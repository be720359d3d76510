import type { TraceEvent } from '../../trace/events.js';
import { vcd } from '../vcd.js';
import { budgets } from './budgets.js';
import { button, download } from './dom.js';
import { Sequence } from './sequence.js';
import { IndexedTrace } from './indexed-trace.js';
import { Timeline } from './timeline.js';

/** The text of a trace file that the page holds. A trace is unpacked only when it is looked at. */
export async function unpack(id: string): Promise<string> {
  const packed = atob(document.getElementById(id)?.textContent ?? '');
  const bytes = new Uint8Array(packed.length).map((_, index) => packed.charCodeAt(index));
  return await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).text();
}

/** Fills `place`, which must be on the page, and goes to the failure if there is one. */
export function showTrace(place: HTMLElement, name: string, text: string): void {
  const events = text.split('\n').flatMap((line) => (line.trim() === '' ? [] : (JSON.parse(line) as TraceEvent)));
  const trace = new IndexedTrace(events);
  const hasPins = events.some(({ type }) => type === 'pin' || type === 'drive');
  const saves = [
    hasPins && button('Save VCD', () => download(name.replace(/\.jsonl$/, '.vcd'), vcd(events) ?? '')),
    button('Save trace', () => download(name, text)),
  ];
  const timeline = new Timeline(trace, saves, (time) => sequence.goTo(time));
  const sequence: Sequence = new Sequence(trace, {
    onSelect: (time) => timeline.pointAt(time),
    onScroll: (from, to) => timeline.bracket(from, to),
  });
  place.replaceChildren(timeline.element, sequence.element, budgets(events) ?? '');
  sequence.select(trace.failure ?? 0);
}
