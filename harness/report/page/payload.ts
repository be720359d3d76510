import type { TraceEvent } from '../../trace/events.js';
import { showMs } from './captions.js';
import { block, button, html } from './dom.js';
import type { IndexedTrace } from './indexed-trace.js';

const MOST_LINKS = 8;

/** The whole of one step, beside the diagram. */
export class Payload {
  readonly element = html('aside', { class: 'payload', 'aria-label': 'Payload', hidden: true });
  #index = 0;

  constructor(
    private readonly trace: IndexedTrace,
    private readonly goTo: (index: number) => void,
  ) {}

  show(index: number): void {
    const { trace } = this;
    const step = trace.steps[index];
    if (!step) return;
    const { event, requests } = step;
    const link = (label: string, other: TraceEvent): HTMLElement =>
      button(`${label}, at ${showMs(other.time)} ms`, () => this.goTo(trace.indexOf(other)));
    const links = requests.slice(0, MOST_LINKS).flatMap(({ event: request, answer, cause, cut }) => {
      if (request !== event) return link('Request', request);
      const ending = answer ? link('Answer', answer.event) : cut && link('Cut off', cut);
      return [cause && link('Caused by', cause.event), ending];
    });
    const title = event.type === 'message' ? `${event.from} → ${event.to}` : event.type;
    const close = button('Close', () => this.close(), { title: 'Escape' });
    this.element.replaceChildren(
      html('header', {}, html('b', {}, title), html('span', { class: 'hint' }, `${showMs(event.time)} ms`), close),
      html('div', { class: 'links' }, ...links),
      ...contentOf(event),
    );
    this.element.hidden = false;
    this.#index = index;
  }

  close(): void {
    if (this.element.hidden) return;
    this.element.hidden = true;
    this.goTo(this.#index);
  }
}

/** Parsing can round a number or drop a doubled key, so a message is also shown as it was. */
function contentOf(event: TraceEvent): HTMLElement[] {
  if (event.type !== 'message') {
    const members = Object.entries(event).filter(([name]) => name !== 'time' && name !== 'type');
    return members.flatMap(([name, value]) => [
      html('small', {}, name),
      block(typeof value === 'string' ? value : JSON.stringify(value, null, 2)),
    ]);
  }
  const verbatim = [html('small', {}, 'As it was sent'), block(event.text)];
  try {
    return [block(JSON.stringify(JSON.parse(event.text), null, 2)), ...verbatim];
  } catch {
    return verbatim;
  }
}
