import { toError } from '../../base/errors.js';
import { Fetcher, type Json, type Peer } from '../../peer/index.js';
import { part, setText } from './dom.js';
import { Plot } from './plot.js';
import type { Entry } from './view.js';

function parse(text: string): Json {
  try {
    return JSON.parse(text) as Json;
  } catch {
    throw new Error('This is not JSON. Put text in double quotes.');
  }
}

function describeKind(entry: Entry | undefined): string {
  if (!entry) return 'no longer on the bus';
  if (entry.item) return entry.fetchOnly ? 'read-only state' : 'state';
  return entry.fetchOnly ? 'method that you may not call' : 'method';
}

/** The chosen element: its value and plot, and the form that sets or calls it. */
export class Detail {
  readonly #form = part('request', HTMLFormElement);
  readonly #input = part('input', HTMLTextAreaElement);
  readonly #outcome = part('outcome', HTMLElement);
  readonly #plot = new Plot();
  #subject: { peer: Peer; path: string; samples: Fetcher } | undefined;
  #entry: Entry | undefined;
  /** Counts requests and selections, so that a late answer is not shown for a newer one. */
  #turn = 0;

  constructor() {
    this.#form.onsubmit = (event) => {
      event.preventDefault();
      void this.#request(() => this.#send(this.#input.value));
    };
    this.#input.onkeydown = (event) => {
      if (event.key !== 'Enter' || event.shiftKey || event.isComposing) return;
      event.preventDefault();
      this.#form.requestSubmit();
    };
    part('toggle', HTMLElement).onclick = () => {
      void this.#request(() => this.#send(String(!this.#entry?.item?.fetchedValue)));
    };
  }

  focus(): void {
    this.#input.focus();
    this.#input.select();
  }

  show(peer: Peer, path: string, entry: Entry | undefined): void {
    const value = entry?.item?.fetchedValue;
    this.#entry = entry;
    if (path !== this.#subject?.path) {
      this.#turn++;
      this.#input.value = value === undefined ? '' : JSON.stringify(value);
      this.#tell('');
      this.#plot.clear();
    }
    if (path !== this.#subject?.path || peer !== this.#subject.peer) this.#follow(peer, path);

    part('nothing', HTMLElement).hidden = true;
    part('chosen', HTMLElement).hidden = false;
    setText(part('path', HTMLElement), path);
    setText(part('nature', HTMLElement), describeKind(entry));
    part('value', HTMLElement).hidden = value === undefined;
    setText(part('value', HTMLElement), value === undefined ? '' : JSON.stringify(value, undefined, 2));
    this.#form.hidden = !entry || entry.fetchOnly;
    setText(part('prompt', HTMLElement), entry?.item ? 'New value, as JSON' : 'Arguments, as a JSON array or object');
    setText(part('send', HTMLElement), entry?.item ? 'Set' : 'Call');
    this.#input.placeholder = entry?.item ? '' : '[]';
    part('toggle', HTMLElement).hidden = typeof value !== 'boolean';
    for (const button of this.#form.querySelectorAll('button')) button.disabled = !peer.isConnected();
    if (!peer.isConnected()) this.#plot.add(undefined);
    else if (this.#plot.isInterrupted) this.#plot.add(value);
  }

  /** The plot has its own fetch: a collection merges changes, and would hide a spike. */
  #follow(peer: Peer, path: string): void {
    this.#subject?.peer.unfetch(this.#subject.samples).catch(() => undefined);
    const samples = new Fetcher().path('equals', path).on('data', ({ event, value }) => {
      if (this.#subject?.samples === samples) this.#plot.add(event === 'remove' ? undefined : value);
    });
    this.#subject = { peer, path, samples };
    // The header already shows a lost link.
    peer.fetch(samples).catch(() => undefined);
  }

  async #send(text: string): Promise<string> {
    if (!this.#subject || !this.#entry) return '';
    const { peer, path } = this.#subject;
    if (this.#entry.item) return `Set to ${JSON.stringify(await peer.set(path, parse(text), { valueAsResult: true }))}`;
    const args = text.trim() === '' ? [] : parse(text);
    if (typeof args !== 'object' || args === null) throw new Error(`Put the arguments in brackets: [${text}]`);
    return `Result: ${JSON.stringify(await peer.call(path, args), undefined, 2)}`;
  }

  async #request(send: () => Promise<string>): Promise<void> {
    const turn = ++this.#turn;
    this.#tell('Waiting for the answer…');
    const outcome = await send().catch(toError);
    if (turn === this.#turn) this.#tell(outcome);
  }

  #tell(outcome: string | Error): void {
    const failed = outcome instanceof Error;
    this.#outcome.classList.toggle('failed', failed);
    this.#outcome.textContent = failed ? `${outcome.name}: ${outcome.message}` : outcome;
  }
}
