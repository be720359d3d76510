import type { Groups } from './bus/access.js';
import type { Bus } from './bus/bus.js';
import type { LoginClient } from './bus/login-queue.js';
import type { MemberConnection } from './bus/member.js';

/** What is known of a client before its first message. */
export interface Admission {
  /** Its network address, if it has one. */
  address?: string;
  /** With these it counts as logged in. */
  groups?: Groups;
  /** The path of the URL that it asked for, if it came by one. */
  path?: string;
}

/** The connection, as a dialect sees it. No method calls back into the dialect or the bus before it returns. */
export interface Client extends MemberConnection, LoginClient {
  /** The path of the URL that it asked for, if it came by one. */
  readonly path: string | undefined;
  /** False once nothing more will reach it. The rest of a batch should then be left undone. */
  readonly isOpen: boolean;
  send(text: string): void;
  /** Sends a notification. Nobody waits for one, so it may be written later, together with others. */
  notify(text: string): void;
  /** Ends the connection after what has been sent. `DialectSession.end` follows when the current message is done. */
  close(): void;
}

/** Translates one client's messages into actions on the bus, and back. */
export interface DialectSession {
  /** If it returns a promise, as for a login, the client's further messages wait until that has settled. */
  receive(text: string): Promise<void> | void;
  /** Tells the client why its input cannot be used. The connection is closed afterwards. */
  sendError(reason: string): void;
  end(): void;
}

export type Dialect = (bus: Bus, client: Client) => DialectSession;
