import { printable, shortened } from '../../base/printable.js';

/** The board is not as its profile says. */
export class Mismatch extends Error {}

const ANSWER_MS = 1000;

/** A board that runs firmware/self-test, whose source lists the questions. Times are the board's own, or the wall's. */
export abstract class CheckedBoard {
  #heard = '';

  abstract now(): number;
  /** Lets time pass until `done`, for at most `ms`. */
  abstract wait(ms: number, done?: () => boolean): Promise<void>;
  protected abstract write(bytes: Uint8Array): void;

  /** Whether the sketch announces itself in time. */
  async starts(banner: string, ms: number): Promise<boolean> {
    const line = `${banner}\r\n`;
    await this.wait(ms, () => this.#heard.endsWith(line));
    if (!this.#heard.endsWith(line)) return false;
    this.#heard = '';
    return true;
  }

  /** Undefined where the sketch has no such pin. */
  async ask(question: string, number = 0): Promise<number | undefined> {
    this.write(Buffer.from(`${number}${question}\n`));
    await this.wait(ANSWER_MS, () => this.#heard.endsWith('\n'));
    if (!/^-?\d+\r\n$/.test(this.#heard)) throw new Mismatch(`the sketch should have answered, but ${this.heard()}`);
    const answer = Number(this.#heard);
    this.#heard = '';
    return answer < 0 ? undefined : answer;
  }

  /** What has come and made no sense, for a message. */
  heard(): string {
    return this.#heard ? `it sent "${shortened(printable(this.#heard), 60)}"` : 'nothing came';
  }

  protected hear(bytes: Uint8Array): void {
    this.#heard += Buffer.from(bytes).toString('latin1');
  }
}
