import { expect } from 'chai';
import { Daemon } from '../../daemon/index.js';
import { VirtualClock } from '../../time/virtual-clock.js';
import { ConnectionClosed, InvalidArgument, Method, Peer, State } from '../index.js';
import { BreakableTransport, turn } from '../testing/breakable-transport.js';
import { rejection } from '../testing/rejection.js';

describe('a collection', () => {
  let clock, transport, owner, peer, sets, todo;
  const pathsOf = (items) => items.map(({ path }) => path).join();
  const pass = async (ms) => {
    await turn();
    clock.advanceTo(clock.now() + ms);
    await turn();
  };
  const open = async (options, expression = { path: { startsWith: 'todo/' } }) => {
    const collection = peer.collection(expression, options);
    await collection.ready;
    return collection;
  };

  beforeEach(async () => {
    const daemon = new Daemon({ clock: new VirtualClock() });
    [clock, transport, sets] = [new VirtualClock(), new BreakableTransport(daemon), []];
    owner = new Peer({ transport: daemon.connect() });
    peer = new Peer({ transport, clock, reconnect: { maxRetries: 0 } });
    todo = new State('todo/1', { title: 'a', tags: [] }).on('set', (value) => {
      sets.push(value);
      if (value.title === '') throw new InvalidArgument('no title');
      return { value: { ...value, title: value.title.trim() } };
    });
    await Promise.all([todo, new Method('todo/add'), new State('other', 1)].map((it) => owner.add(it)));
  });

  it('holds the matching states once it is ready, and no methods', async () => {
    const { items, get } = await open();
    expect(pathsOf(items)).to.equal('todo/1');
    expect(get('todo/1')).to.deep.include({ value: { title: 'a', tags: [] }, dirty: false, fetchOnly: false });
  });

  it('tells a subscriber at once, and then once for a burst, even one that never ends', async () => {
    const todos = await open({ debounceMs: 20 });
    const seen = [];
    const unsubscribe = todos.subscribe((items) => seen.push(pathsOf(items)));
    const before = todos.items;
    await owner.add(new State('todo/2', 1));
    await pass(19);
    await todo.remove();
    expect(todos.items).to.equal(before);
    await pass(1);
    unsubscribe();
    await todo.add();
    await pass(20);
    expect([seen, pathsOf(todos.items)]).to.eql([['todo/1', 'todo/2'], 'todo/2,todo/1']);
  });

  it("saves the edits of one turn once, however deep, and takes the owner's adjustment", async () => {
    const [item] = (await open()).items;
    item.value.title = ' b ';
    item.value.tags.push('x');
    expect([item.dirty, item.fetchedValue.title]).to.eql([true, 'a']);
    await turn();
    expect(sets).to.eql([{ title: ' b ', tags: ['x'] }]);
    expect(item).to.deep.include({ value: { title: 'b', tags: ['x'] }, dirty: false });
  });

  it('does not send back what came from the bus', async () => {
    const [item] = (await open()).items;
    await todo.value({ title: 'z' });
    await pass(50);
    expect([item.value, sets]).to.eql([{ title: 'z' }, []]);
  });

  it('keeps a refused edit with its error, until revert', async () => {
    const [item] = (await open()).items;
    item.value.title = '';
    await pass(1000);
    expect([item.error.message, item.value.title, item.dirty, sets.length]).to.eql(['no title', '', true, 1]);
    item.revert();
    expect([item.error, item.value.title, item.dirty]).to.eql([undefined, 'a', false]);
  });

  it('keeps an edit made during a save, and saves it next', async () => {
    const replies = [];
    todo.on('set', (value, reply) => sets.push(value) && replies.push(reply));
    const [item] = (await open()).items;
    for (const value of [1, 2, 3]) {
      item.value = value;
      await turn();
    }
    replies[0]();
    await turn();
    expect([sets, item.value, item.fetchedValue, item.dirty]).to.eql([[1, 3], 3, 1, true]);
    replies[1]();
    await turn();
    expect([item.fetchedValue, item.dirty]).to.eql([3, false]);
  });

  it('without autoSave, keeps an edit against changes from the bus until it is saved', async () => {
    const todos = await open({ autoSave: false });
    const [item] = todos.items;
    item.value = { title: ' mine ' };
    await todo.value({ title: 'theirs' });
    await pass(50);
    expect([item.value.title, item.fetchedValue.title, sets]).to.eql([' mine ', 'theirs', []]);
    expect(await item.save({ valueAsResult: true })).to.eql({ title: 'mine' });
    item.value = { title: '' };
    await rejection(item.save(), InvalidArgument);
    item.value = { title: 'later' };
    todos.autoSave = true;
    await turn();
    expect([todo.value(), item.error]).to.eql([{ title: 'later' }, undefined]);
  });

  it('follows a sorted window, and keeps each item as it moves', async () => {
    const scores = [3, 2, 1].map((score, index) => new State(`p${index}`, { score }));
    for (const state of scores) await owner.add(state);
    const top = await open({}, { sort: { byValueField: { score: 'number' }, descending: true, to: 2 } });
    const [leader] = top.items;
    await scores[2].value({ score: 9 });
    await pass(50);
    expect([pathsOf(top.items), leader.index]).to.eql(['p2,p0', 2]);
    expect(top.items[1]).to.equal(leader);
  });

  it("works from behind a UI framework's proxies", async () => {
    const reactive = (it) =>
      typeof it === 'object' ? new Proxy(it, { get: (...access) => reactive(Reflect.get(...access)) }) : it;
    const todos = reactive(await open({ autoSave: false }));
    todos.items[0].value.title = 'b';
    await todos.items[0].save();
    expect(todo.value().title).to.equal('b');
  });

  it('catches up after a reconnection, and says why when the link is lost for good', async () => {
    const todos = await open();
    transport.unplug();
    await todo.remove();
    await owner.add(new State('todo/2', 1));
    transport.mend();
    await pass(0);
    await pass(50);
    expect([pathsOf(todos.items), todos.error]).to.eql(['todo/2', undefined]);
    const errors = [];
    todos.subscribe(() => errors.push(todos.error?.constructor));
    transport.unplug();
    await pass(1000);
    expect(errors).to.eql([undefined, ConnectionClosed]);
  });

  it('stops following the bus on close', async () => {
    const todos = await open();
    await todos.close();
    await todo.remove();
    await pass(50);
    expect([pathsOf(todos.items), todos.error, transport.methods.at(-1)]).to.eql(['todo/1', undefined, 'unfetch']);
  });
});
