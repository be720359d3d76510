import { expect } from 'chai';
import { SortedList } from './sorted-list.js';

describe('SortedList', () => {
  it('agrees with a sorted array while it grows over many runs and empties again', () => {
    const list = new SortedList((a, b) => a < b);
    const model = [];
    const scattered = (step) => Array.from({ length: 3001 }, (_, n) => (n * step) % 3001);
    const compare = () => {
      expect([...list.slice(0)]).to.eql(model);
      expect([...list.slice(250, 1100)]).to.eql(model.slice(250, 1100));
      expect(list.count((item) => item < 1500)).to.equal(model.filter((item) => item < 1500).length);
    };
    for (const item of scattered(1237)) {
      const rank = model.filter((other) => other < item).length;
      model.splice(rank, 0, item);
      expect(list.add(item)).to.equal(rank);
      if (list.size % 250 === 0) compare();
    }
    for (const item of scattered(3)) {
      const rank = model.indexOf(item);
      model.splice(rank, 1);
      expect(list.delete(item)).to.equal(rank);
      if (list.size % 250 === 0) compare();
    }
    expect(list.add(7)).to.equal(0);
  });
});
