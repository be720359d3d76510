import { createHash, randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { UsageError } from '../base/errors.js';
import { isObject } from '../jet/json.js';
import type { Groups, Login } from './bus/access.js';
import type { Authenticate } from './bus/accounts.js';

/** A user who may log in. It has node-jet's shape, except that `passwordHash` may replace `password`. */
export interface User {
  /** The password in clear. */
  password?: string;
  /** From `hashPassword` or `boardrig daemon --hash-password`. */
  passwordHash?: string;
  /** The groups that the user is in. */
  auth?: Groups;
}

/** Users by name. */
export type Users = Readonly<Record<string, User>>;

interface Cost {
  /** The binary logarithm of scrypt's N. */
  ln: number;
  r: number;
  p: number;
}

const COST: Cost = { ln: 15, r: 8, p: 3 };
const MAX_MEMORY = 256 * 1024 * 1024;
const PREFIX = '$scrypt$';
/** The PHC string format, with a hash of at least 16 bytes. */
const HASH = /^\$scrypt\$ln=([1-9]\d?),r=([1-9]\d?),p=([1-9]\d?)\$([A-Za-z0-9+/]+)\$([A-Za-z0-9+/]{22,})$/;
export const GROUP_LISTS = ['fetchGroups', 'setGroups', 'callGroups'];

function derive(password: string, salt: Buffer, bytes: number, { ln, r, p }: Cost): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const options = { N: 2 ** ln, r, p, maxmem: 2 * MAX_MEMORY };
    scrypt(password, salt, bytes, options, (error, key) => (error ? reject(error) : resolve(key)));
  });
}

function parseHash(text: string): { cost: Cost; salt: Buffer; key: Buffer } | undefined {
  const [, ln, r, p, salt, key] = HASH.exec(text) ?? [];
  const cost = { ln: Number(ln), r: Number(r), p: Number(p) };
  if (!salt || !key || cost.ln >= 16 * cost.r || 128 * 2 ** cost.ln * cost.r > MAX_MEMORY) return undefined;
  return { cost, salt: Buffer.from(salt, 'base64'), key: Buffer.from(key, 'base64') };
}

/**
 * Makes a salted scrypt hash, for a user's `passwordHash`.
 *
 * @example
 * new Daemon({ users: { ann: { passwordHash: await hashPassword('sesame') } } });
 */
export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16);
  const parts = [salt, await derive(password, salt, 32, COST)].map((part) => part.toString('base64').replace(/=/g, ''));
  return `${PREFIX}ln=${COST.ln},r=${COST.r},p=${COST.p}$${parts.join('$')}`;
}

export function isGroups(value: unknown): value is Groups {
  const isList = (list: unknown): boolean => Array.isArray(list) && list.every((name) => typeof name === 'string');
  const { fetchGroups = [], setGroups = [], callGroups = [] } = (value ?? {}) as Record<string, unknown>;
  return isObject(value) && [fetchGroups, setGroups, callGroups].every(isList);
}

/** What is wrong with a user's entry, if anything. The message never holds a password. */
export function problemWithUser({
  password,
  passwordHash,
  auth,
}: User): { key?: keyof User; message: string } | undefined {
  if ((password === undefined) === (passwordHash === undefined)) {
    return { message: 'must have either "password" or "passwordHash"' };
  }
  if (passwordHash !== undefined && !parseHash(passwordHash)) {
    return {
      key: 'passwordHash',
      message: 'is not a usable scrypt hash; make one with boardrig daemon --hash-password',
    };
  }
  if (password !== undefined && typeof password !== 'string') return { key: 'password', message: 'must be a string' };
  if (password?.startsWith(PREFIX)) return { key: 'password', message: 'holds a hash; name the key "passwordHash"' };
  if (auth === undefined || isGroups(auth)) return undefined;
  return { key: 'auth', message: `must hold lists of names: ${GROUP_LISTS.join(', ')}` };
}

/** Checks logins. Only a hash takes time, and it is computed in the thread pool. */
export function authenticator(users: Users): Authenticate {
  const known = new Map(Object.entries(users));
  for (const [name, user] of known) {
    const fault = problemWithUser(Object(user) as User);
    if (fault) throw new UsageError(`The user "${name}"${fault.key ? `: "${fault.key}"` : ''} ${fault.message}`);
  }
  return (name, password) => {
    const user = known.get(name);
    if (!user) return 'invalidUser';
    const compare = (given: Buffer, right: Buffer): Login =>
      timingSafeEqual(given, right) ? { groups: user.auth } : 'invalidPassword';
    if (user.password !== undefined) return compare(digest(password), digest(user.password));
    const hash = parseHash(user.passwordHash ?? '');
    if (!hash) return 'invalidPassword';
    return derive(password, hash.salt, hash.key.length, hash.cost).then((key) => compare(key, hash.key));
  };
}

/** A comparison in constant time needs inputs of equal length. */
function digest(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}
