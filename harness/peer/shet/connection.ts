import { failureText, parseShet } from '../../link/protocols/shet/messages.js';
import type { Transport } from '../../link/transport.js';
import type { Json } from '../../jet/json.js';

export type Returned = { value: Json } | { failure: Json };
export type Outcome = Returned | { lost: string; cause?: Error };

/** Serves a request of the server's. */
export type Serve = (command: Json, args: Json[], reply: (returned: Returned) => void) => void;

/** One connection to a SHET server: matches replies to requests, and hands on the server's own requests. */
export class ShetConnection {
  #onClosed: () => void = () => undefined;
  readonly closed = new Promise<void>((resolve) => (this.#onClosed = resolve));
  readonly #awaited = new Map<unknown, (outcome: Outcome) => void>();
  /** What waits for the transport to connect. */
  #unsent: string[] = [];
  #nextId = 0;
  #loss: Outcome | undefined;
  #complaint: string | undefined;

  constructor(
    private readonly transport: Transport,
    private readonly serve: Serve,
  ) {
    transport.on('connect', () => this.#flush());
    transport.on('message', (text) => this.#receive(text));
    transport.on('disconnect', (cause) => {
      this.#lose(this.#complaint ?? cause?.message ?? 'the connection was closed', cause);
      this.#onClosed();
    });
    if (transport.state() === 'disconnected') transport.connect();
  }

  /** `settle` runs before the next message is read, which a promise could not ensure. */
  request(command: string, args: Json[], settle: (outcome: Outcome) => void): void {
    if (this.#loss) return settle(this.#loss);
    const id = this.#nextId++;
    this.#send([id, command, ...args]);
    this.#awaited.set(id, settle);
  }

  close(reason: string): void {
    this.#lose(reason);
    if (this.transport.state() !== 'disconnected') this.transport.disconnect();
  }

  #send(message: Json[]): void {
    if (this.#loss) return;
    this.#unsent.push(JSON.stringify(message));
    this.#flush();
  }

  #flush(): void {
    if (this.transport.state() === 'connected') for (const text of this.#unsent.splice(0)) this.transport.send(text);
  }

  #receive(text: string): void {
    if (this.#loss) return;
    const message = parseShet(text) as Json[] | undefined;
    if (!message) return this.close(`the server sent something that is not SHET: ${text.slice(0, 80)}`);
    const [id = null, command = null, ...args] = message;
    if (command !== 'return') {
      return this.serve(command, args, (returned) =>
        this.#send('value' in returned ? [id, 'return', 0, returned.value] : [id, 'return', 1, returned.failure]),
      );
    }
    const [status, value = null] = args;
    // The daemon says why in a failure without an id before it hangs up.
    if (id === null) this.#complaint = failureText(value);
    const settle = this.#awaited.get(id);
    this.#awaited.delete(id);
    settle?.(status === 0 ? { value } : { failure: value });
  }

  #lose(lost: string, cause?: Error): void {
    this.#loss ??= { lost, cause };
    this.#unsent = [];
    for (const settle of this.#awaited.values()) settle(this.#loss);
    this.#awaited.clear();
  }
}
