import { expect } from 'chai';
import fc from 'fast-check';
import { requestIdFor, RequestTable } from './request-ids.js';

describe('request ids', () => {
  it('are short, and all differ', () => {
    expect([0, 61, 62, 62 ** 2 - 1, 62 ** 2].map(requestIdFor)).to.eql(['0', 'Z', '10', 'ZZ', '100']);
    expect(new Set(Array.from({ length: 10_000 }, (_, serial) => requestIdFor(serial))).size).to.equal(10_000);
  });

  it('find what a Map would, however long each is kept', () => {
    const lifetimes = fc.array(fc.nat(6000), { minLength: 1, maxLength: 20 });
    fc.assert(
      fc.property(lifetimes, (lives) => {
        const [table, model, ends] = [new RequestTable(), new Map(), new Map()];
        for (let serial = 0; serial < 5000; serial++) {
          const entry = { requestId: requestIdFor(serial) };
          table.add(entry);
          model.set(entry.requestId, entry);
          const end = serial + lives[serial % lives.length];
          ends.set(end, [...(ends.get(end) ?? []), entry]);
          for (const over of ends.get(serial) ?? []) {
            table.delete(over);
            model.delete(over.requestId);
          }
        }
        const asked = [
          ...Array.from({ length: 6000 }, (_, serial) => requestIdFor(serial)),
          '',
          '00',
          'é',
          '__proto__',
        ];
        expect(asked.filter((requestId) => table.get(requestId) !== model.get(requestId))).to.eql([]);
        expect(
          table
            .all()
            .map(({ requestId }) => requestId)
            .sort(),
        ).to.eql([...model.keys()].sort());
      }),
      { seed: 1, numRuns: 20 },
    );
  });
});
