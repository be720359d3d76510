import type { Clock } from '../../time/clock.js';
import type { Groups, Login } from './access.js';
import { type LoginClient, type LoginOutcome, LoginQueue } from './login-queue.js';

export type Authenticate = (user: string, password: string) => Login | Promise<Login>;

/** Passwords are compared by their digests, so that the time taken reveals nothing about them. */
async function digest(password: string): Promise<string> {
  return Buffer.from(await crypto.subtle.digest('SHA-256', Buffer.from(password))).toString('hex');
}

/** The users that the daemon was given, and those added while it runs, which are forgotten when it ends. */
export class Accounts {
  readonly #added = new Map<string, { digest: string; groups: Groups }>();
  readonly #queue: LoginQueue;

  constructor(
    clock: Clock,
    private readonly authenticate: Authenticate = () => 'invalidUser',
  ) {
    this.#queue = new LoginQueue(clock);
  }

  logIn(client: LoginClient, user: string, password: string): Promise<LoginOutcome> {
    return this.#queue.run(client, user, () => this.#check(user, password));
  }

  async #check(user: string, password: string): Promise<Login> {
    const added = this.#added.get(user);
    if (!added) return this.authenticate(user, password);
    return (await digest(password)) === added.digest ? { groups: added.groups } : 'invalidPassword';
  }

  /** Resolves to false if the name is taken. */
  async add(user: string, password: string, groups: Groups): Promise<boolean> {
    const account = { digest: await digest(password), groups };
    if ((await this.authenticate(user, password)) !== 'invalidUser' || this.#added.has(user)) return false;
    this.#added.set(user, account);
    return true;
  }
}
