import { expect } from 'chai';
import fc from 'fast-check';
import { compileFilter } from '../../jet/rules.js';
import { freshBus } from '../testing/client.js';

describe('fetch on the bus', () => {
  const bus = freshBus();
  const add = (path, value, fetchOnly) => bus.owner.notify('add', { path, value, fetchOnly });
  const change = (path, value) => bus.owner.notify('change', { path, value });

  it('answers first, then reports what is there, oldest first, under the id with its type', async () => {
    add('b', null, true);
    add('a');
    expect(await bus.watcher.ask('fetch', { id: 0, path: { equalsOneOf: ['a', 'b', 'a'] } })).to.eql([
      { id: 0, result: true },
      { method: 0, params: { path: 'b', event: 'add', value: null, fetchOnly: true } },
      { method: 0, params: { path: 'a', event: 'add' } },
    ]);
  });

  it('reports an unchanged value too, and events ahead of the answer to what caused them', async () => {
    add('a', 1, true);
    await bus.owner.ask('fetch', { id: 'f' });
    expect(await bus.owner.ask('change', { path: 'a', value: 1 })).to.eql([
      { method: 'f', params: { path: 'a', event: 'change', value: 1 } },
      { id: 0, result: true },
    ]);
  });

  it('sends Arduino-Jet no optional member', async () => {
    add('a', 1, true);
    bus.watcher.notify('fetch', { path: { equals: 'a' }, id: 0 });
    expect(await bus.watcher.take()).to.eql([{ method: 0, params: { path: 'a', event: 'add', value: 1 } }]);
  });

  it('adds and removes a state as it starts and stops meeting a value rule', async () => {
    bus.watcher.notify('fetch', { id: 'f', value: { lessThan: 5 } });
    add('a', 7);
    for (const value of [3, 4, 9, 8]) change('a', value);
    bus.owner.notify('remove', { path: 'a' });
    expect(await bus.watcher.events()).to.eql(['add a 3', 'change a 4', 'remove a 9']);
  });

  it('removes the elements of a peer that leaves, oldest first', async () => {
    add('b', 1);
    add('a');
    change('b', 2);
    await bus.watcher.ask('fetch', { id: 'f' });
    bus.owner.transport.disconnect();
    expect(await bus.watcher.events()).to.eql(['remove b 2', 'remove a']);
  });

  it('replaces a fetch whose id is used again, unless the new one is invalid', async () => {
    add('a', 1);
    await bus.watcher.ask('fetch', { id: 1, path: { startsWith: 'a' } });
    await bus.watcher.ask('fetch', { id: 1, path: { startsWith: 'b' } });
    expect(await bus.watcher.refusal('fetch', { id: 1, value: { near: 1 } })).to.equal('unknown generator near');
    change('a', 2);
    add('a2', 1);
    add('b', 1);
    expect(await bus.watcher.events()).to.eql(['add b 1']);
  });

  it('ends only the fetch that is named, in silence', async () => {
    add('a', 1);
    for (const id of [1, '1']) await bus.watcher.ask('fetch', { id });
    expect(await bus.caller.ask('unfetch', { id: '1' })).to.eql([{ id: 0, result: true }]);
    expect(await bus.watcher.ask('unfetch', { id: 1 })).to.eql([{ id: 0, result: true }]);
    change('a', 2);
    expect((await bus.watcher.take()).map(({ method }) => method)).to.eql(['1']);
  });

  it('keeps every watcher equal to a plain search of all states, whatever happens', async () => {
    const text = fc.string({ unit: fc.constantFrom('a', 'A', 'b'), maxLength: 2 });
    const some = (model) => fc.record(model, { requiredKeys: [] });
    const path = fc.oneof(
      some({ equals: text, caseInsensitive: fc.boolean() }),
      some({ startsWith: text, caseInsensitive: fc.boolean() }),
      some({ equalsOneOf: fc.array(text), startsWith: text, endsNotWith: text }),
    );
    const step = fc.oneof(
      fc.tuple(fc.constantFrom('add', 'add', 'change', 'remove'), fc.record({ path: text, value: fc.nat(3) })),
      fc.tuple(
        fc.constantFrom('fetch', 'fetch', 'unfetch'),
        fc.record({ id: fc.nat(3), path, value: some({ lessThan: fc.nat(3) }) }),
      ),
    );
    await fc.assert(
      fc.asyncProperty(fc.array(step, { minLength: 20, maxLength: 40 }), async (steps) => {
        const client = await bus.join();
        const [states, fetches] = [new Map(), new Map()];
        for (const [method, params] of steps) {
          if (method === 'fetch') fetches.set(params.id, { filter: compileFilter(params), seen: new Map() });
          else if (method === 'unfetch') fetches.delete(params.id);
          else if (method === 'remove') states.delete(params.path);
          else if (method === 'add' || states.has(params.path)) states.set(params.path, params.value);
          client.notify(method, params);
          for (const { method: id, params: event } of await client.take()) {
            const { seen } = fetches.get(id);
            expect(seen.has(event.path)).to.equal(event.event !== 'add');
            if (event.event === 'remove') seen.delete(event.path);
            else seen.set(event.path, event.value);
          }
          for (const { filter, seen } of fetches.values()) {
            const expected = [...states].filter(([at, value]) => filter.matchesPath(at) && filter.matchesValue(value));
            expect([...seen]).to.have.deep.members(expected);
          }
        }
        client.transport.disconnect();
      }),
      { seed: 1, numRuns: 150 },
    );
  });
});
