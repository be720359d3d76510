import type { Client } from './client.js';
import type { Speed, Subject } from './subject.js';

export const LANES = 32;

/** Sends requests a hundred at a time. */
export async function inBulk(count: number, request: (n: number) => Promise<unknown>): Promise<void> {
  for (let first = 0; first < count; first += 100) {
    await Promise.all(Array.from({ length: Math.min(100, count - first) }, (_, i) => request(first + i)));
  }
}

export function addStates(owner: Client, prefix: string, count: number): Promise<void> {
  return inBulk(count, (n) => owner.request('add', { path: `${prefix}/${n}/v`, value: n }));
}

/** Opens a connection for each list of fetch expressions. Returns a check of how many changes they have been told of. */
export async function watch(subject: Subject, lists: object[][]): Promise<(expected: number) => Promise<void>> {
  let changes = 0;
  const watchers: Client[] = [];
  for (const expressions of lists) {
    const watcher = await subject.connect();
    watcher.onMessage = ({ params }) => {
      if ((params as { event?: string }).event === 'change') changes++;
    };
    await inBulk(expressions.length, (n) => watcher.request('fetch', { id: `f${n}`, ...expressions[n] }));
    watchers.push(watcher);
  }
  return async (expected) => {
    await Promise.all(watchers.map((watcher) => watcher.request('info', {})));
    if (changes !== expected) throw new Error(`${changes} of ${expected} changes arrived`);
  };
}

/** One fetch for each of `dev/0/`, `dev/1/` and so on, spread over connections. */
export function narrowFetches(connections: number, each: number): object[][] {
  return Array.from({ length: connections }, (_, at) =>
    Array.from({ length: each }, (_, i) => ({ path: { startsWith: `dev/${at * each + i}/` } })),
  );
}

export async function calls(subject: Subject, lanes: number): Promise<Speed> {
  const [owner, caller] = [await subject.connect(), await subject.connect()];
  owner.onMessage = ({ id, params }) => {
    const [a, b] = params as [number, number];
    owner.send({ id, result: a + b });
  };
  await owner.request('add', { path: 'load/add' });
  return subject.drive(lanes, async (n) => {
    if ((await caller.request('call', { path: 'load/add', args: [n, 1] })) !== n + 1) throw new Error('wrong sum');
  });
}

/** One state, watched by 20 connections. */
async function fanOut(subject: Subject): Promise<Speed> {
  const owner = await subject.connect();
  await addStates(owner, 'fan', 1);
  const expectChanges = await watch(subject, Array<object[]>(20).fill([{ path: { startsWith: 'fan/' } }]));
  const change = (n: number) => owner.request('change', { path: 'fan/0/v', value: -n - 1 });
  return subject.drive(LANES, change, (count) => expectChanges(count * 20));
}

/** States that come and go under narrow fetches, as when boards reboot. */
export async function comeAndGo(subject: Subject, fetches: number): Promise<Speed> {
  const owner = await subject.connect();
  return subject.drive(LANES, async (n) => {
    const path = `dev/${n % fetches}/s${n}`;
    await owner.request('add', { path, value: n });
    await owner.request('remove', { path });
  });
}

async function churn(subject: Subject): Promise<Speed> {
  await watch(subject, narrowFetches(10, 100));
  return comeAndGo(subject, 1000);
}

/** Changes among many states under a top-ten fetch. */
export async function sorted(subject: Subject, states: number): Promise<Speed> {
  const owner = await subject.connect();
  await addStates(owner, 'rank', states);
  const sort = { byValue: 'number', descending: true, from: 1, to: 10 };
  await watch(subject, [[{ path: { startsWith: 'rank/' }, sort }]]);
  return subject.drive(LANES, (n) =>
    owner.request('change', { path: `rank/${n % states}/v`, value: (n * 7919) % 100_003 }),
  );
}

/** Each load, and how many times node-jet's speed is required on it. */
export const loads: Record<string, { required: number; run(subject: Subject): Promise<Speed> }> = {
  roundTrip: { required: 0.9, run: (subject) => calls(subject, 1) },
  call: { required: 2.2, run: (subject) => calls(subject, LANES) },
  fanOut: { required: 6, run: fanOut },
  churn: { required: 7, run: churn },
  sorted: { required: 25, run: (subject) => sorted(subject, 5000) },
};
