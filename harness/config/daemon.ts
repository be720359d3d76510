import { dirname, resolve } from 'node:path';
import { createSecureContext, type SecureContextOptions } from 'node:tls';
import { z } from 'zod';
import { toError } from '../base/errors.js';
import { defaultLimits, type Limits } from '../daemon/limits.js';
import { ORIGIN_FORM, toOrigin } from '../daemon/listeners/origins.js';
import { MAXIMUM_LIMITS, type DaemonOptions, type ListenOptions } from '../daemon/options.js';
import { problemWithUser } from '../daemon/users.js';
import { closedObject } from './schema-errors.js';
import { readBytes } from './files.js';
import { JsoncFile } from './jsonc.js';

const text = z.string().min(1);
const groups = z.array(text);

const user = closedObject({
  password: z.string().describe('The password in clear.'),
  passwordHash: z.string().describe('In place of password: what boardrig daemon --hash-password prints.'),
  auth: closedObject({ fetchGroups: groups, setGroups: groups, callGroups: groups })
    .partial()
    .describe('The groups that the user is in, for each action.'),
}).partial();

const LIMITS: Record<keyof Limits, string> = {
  messageBytes: 'Bytes in one message.',
  nesting: 'Arrays and objects within each other.',
  elements: 'States and methods that it owns.',
  fetches: 'Fetches and subscriptions that it has open.',
  matches: "Elements that its fetches' path rules select, added up.",
  pendingRequests: 'Its sets and calls that have yet to be answered.',
  backlogBytes: 'Output that it has not read. A connection that exceeds this is cut off.',
  storedBytes: 'The estimated memory that its elements, fetches and pending requests take.',
  totalStoredBytes: 'storedBytes for all connections together.',
  totalBacklogBytes: 'backlogBytes for all connections together. Those furthest behind are cut off.',
  connections: 'Connections to the daemon, on all ports together.',
};

const limits = (Object.keys(LIMITS) as (keyof Limits)[]).map((name): [string, z.ZodNumber] => {
  const [limit, most] = [z.int().positive(), MAXIMUM_LIMITS[name]];
  return [name, (most ? limit.max(most) : limit).describe(`${LIMITS[name]} Default: ${defaultLimits[name]}.`)];
});

export const daemonSchema = closedObject({
  $schema: z.string().describe('Where an editor finds the schema of this file.'),
  name: text.describe('The name that the daemon reports. Default: boardrig.'),
  fetch: z.enum(['full', 'simple']).describe('In simple mode, Jet peers filter and sort by themselves. Default: full.'),
  jetVersion: z
    .literal([2, 3])
    .describe("Treats every Jet peer as node-jet 2 or 3. Default: detected from each peer's first message."),
  users: z.record(z.string(), user).describe('Who may log in, by name.'),
  limits: closedObject(Object.fromEntries(limits))
    .partial()
    .describe('What clients may use. Each limit is for one connection, unless it says otherwise.'),
  origins: z.array(text).describe('The web pages that are served besides those from loopback. "*" is all.'),
  tls: closedObject({
    cert: text.describe('The certificate, followed by its chain.'),
    key: text.describe('Its private key.'),
  }).describe('PEM files, relative to this file, that make the WebSocket port speak wss.'),
  pingInterval: z.number().nonnegative().describe('Milliseconds between WebSocket pings; 0 for none. Default: 5000.'),
})
  .partial()
  .meta({ title: 'boardrig daemon configuration' });

type DaemonFile = JsoncFile<z.infer<typeof daemonSchema>>;

/** The file of `boardrig daemon --config`, as options for `new Daemon` and for its `listen`. */
export function loadDaemonConfig(path: string): { daemon: DaemonOptions; listen: ListenOptions } {
  const file = new JsoncFile(resolve(path), daemonSchema);
  const { name, fetch, jetVersion, users, limits, origins, pingInterval } = file.value;
  for (const [who, entry] of Object.entries(users ?? {})) {
    const fault = problemWithUser(entry);
    const place = ['users', who, ...(fault?.key ? [fault.key] : [])];
    if (fault) throw file.error(place, `"${place.join('.')}" ${fault.message}`);
  }
  for (const [index, origin] of (origins ?? []).entries()) {
    const message = `each of "origins" must be ${ORIGIN_FORM}, not ${JSON.stringify(origin)}`;
    if (toOrigin(origin) === undefined) throw file.error(['origins', index], message);
  }
  return { daemon: { name, fetch, jetVersion, users, limits }, listen: { origins, pingInterval, tls: readTls(file) } };
}

function readTls(file: DaemonFile): SecureContextOptions | undefined {
  const { tls } = file.value;
  if (!tls) return undefined;
  const read = (key: keyof typeof tls): Buffer => {
    try {
      return readBytes(resolve(dirname(file.path), tls[key]));
    } catch (thrown) {
      throw file.error(['tls', key], toError(thrown).message);
    }
  };
  const pair = { cert: read('cert'), key: read('key') };
  try {
    if (pair.cert.length === 0 || pair.key.length === 0) throw new Error('a file is empty');
    createSecureContext(pair);
  } catch (thrown) {
    throw file.error(['tls'], `"tls" must name a PEM certificate and its unencrypted key: ${toError(thrown).message}`);
  }
  return pair;
}
