import { expect } from 'chai';
import { compileFilter, RuleError } from './rules.js';

describe('fetch rules', () => {
  const paths = ['a', 'ab', 'ba', 'AB', 'abc'];
  for (const [path, expected] of [
    [{ equals: 'ab' }, 'ab'],
    [{ equalsNot: 'ab' }, 'a ba AB abc'],
    [{ startsWith: 'ab' }, 'ab abc'],
    [{ startsNotWith: 'a' }, 'ba AB'],
    [{ endsWith: 'ab' }, 'ab'],
    [{ endsNotWith: 'ab' }, 'a ba AB abc'],
    [{ contains: 'b' }, 'ab ba abc'],
    [{ containsNot: 'b' }, 'a AB'],
    [{ containsAllOf: ['a', 'c'] }, 'abc'],
    [{ containsOneOf: ['c', 'B'] }, 'AB abc'],
    [{ equalsOneOf: ['a', 'ba'] }, 'a ba'],
    [{ equalsNotOneOf: ['a', 'ba'] }, 'ab AB abc'],
    [{ containsOneOf: [] }, ''],
    [{ containsAllOf: [], endsWith: '', equals: null, unknown: 1 }, 'a ab ba AB abc'],
    [{ startsWith: 'A', equalsNotOneOf: ['ABC'], caseInsensitive: true }, 'a ab AB'],
  ]) {
    it(`select "${expected}" by the path rules ${JSON.stringify(path)}`, () => {
      expect(paths.filter(compileFilter({ path }).matchesPath).join(' ')).to.equal(expected);
    });
  }

  for (const [expression, passing, failing] of [
    [{ value: {}, valueField: { a: {} } }, [undefined, 1], []],
    [{ value: { equals: 1 } }, [1], ['1', true, undefined]],
    [{ value: { equals: null } }, [null], [undefined, 0]],
    [{ value: { equals: [] } }, [], [[]]],
    [{ value: { equalsNot: 1 } }, ['1', undefined], [1]],
    [{ value: { greaterThan: 2, lessThan: 9 } }, [3, '5'], [2, 9, {}, undefined]],
    [{ value: { lessThan: 2 } }, [null, true], [{ toString: 1 }]],
    [{ value: { lessThan: 'a' } }, ['Z'], ['b']],
    [{ value: { isType: 'object' } }, [null, [], {}], [1]],
    [{ value: { isType: 'undefined' } }, [undefined], [null]],
    [{ valueField: { 'a.b': { equalsNot: 1 } } }, [{ a: {} }, { a: { b: 2 } }], [{}, { a: null }, { a: { b: 1 } }, 5]],
    [{ valueField: { 'list[0]': { equals: 1 }, 'list.length': { equals: 1 } } }, [{ list: [1] }], [{ list: [1, 2] }]],
    [{ valueField: { '[0]["odd \\" key"].b': { equals: 1 } } }, [[{ 'odd " key': { b: 1 } }]], [[]]],
    [{ valueField: { length: { equals: 1 } } }, [[0]], ['x', null, undefined]],
    [{ valueField: { constructor: { isType: 'undefined' } } }, [{}], [{ constructor: 1 }]],
    [{ value: { isType: 'object' }, valueField: { a: { equals: 1 } } }, [{ a: 1 }], [{ a: 2 }]],
  ]) {
    it(`judge values by ${JSON.stringify(expression)}`, () => {
      expect([...passing, ...failing].filter(compileFilter(expression).matchesValue)).to.eql(passing);
    });
  }

  it('never run a field as code', () => {
    for (const field of ['x.y+1', 'list.0', 'a()', '', 'a.', 'a[b]', 'a;b', '["\\x"]']) {
      expect(() => compileFilter({ valueField: { [field]: {} } }), field).to.throw(RuleError, 'invalid field');
    }
  });

  it('refuse an unknown operator, and an operand of the wrong type', () => {
    expect(() => compileFilter({ value: { toString: 1 } })).to.throw(RuleError, 'unknown generator toString');
    for (const path of ['a', { equals: 1 }, { contains: ['a'] }, { equalsOneOf: 'a' }, { containsAllOf: [1] }]) {
      expect(() => compileFilter({ path })).to.throw(RuleError, 'wrongType');
    }
  });
});
