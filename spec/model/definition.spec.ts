import { expect } from 'chai';
import { defineFamily, InvalidArgumentError, types } from 'teledamus';
import { canReadAs } from '../../lib/model/compatibility.js';

describe('defineFamily', () => {
  it('takes bytes for a type that is left out', () => {
    const { key, name, value, subName } = defineFamily('Raw', { name: types.int }).types;
    expect([key, name, value, subName]).to.deep.equal([types.bytes, types.int, types.bytes, undefined]);
  });

  const REFUSALS = [
    ['a name that the server would refuse', ['No good'], /1 to 48 letters/],
    ['a misspelt field', ['F', { colums: {} }], /did you mean "columns"/],
    ['a misspelt type', ['F', { key: types.text }], /key in the definition of "F": expected a type/],
    ['a type as text', ['F', { columns: { age: 'int' } }], /expected a type/],
    ['a counter as a name', ['F', { name: types.counter }], /only values can be counters/],
    ['counters beside other values', ['F', { columns: { hits: types.counter } }], /all values are counters or none/],
    ['a setting out of range', ['F', { settings: { defaultTtl: -1 } }], /defaultTtl: expected a whole number/],
    ['half a setting', ['F', { settings: { compaction: {} } }], /compaction.class/],
  ];
  for (const [what, args, message] of REFUSALS) {
    it(`refuses ${what}`, () => expect(() => defineFamily(...args)).to.throw(InvalidArgumentError, message));
  }
});

describe("a definition's type against the server's", () => {
  const { bytes, utf8, int, composite, reversed, list, frozen, map, udt, dynamicComposite } = types;
  const CASES = [
    [utf8, 'BytesType', true],
    [bytes, 'ReversedType(LongType)', true],
    [types.json(), 'UTF8Type', true],
    [types.longObject, 'LongType', true],
    [types.timestamp, 'DateType', true],
    [composite(bytes, reversed(int)), 'CompositeType(UTF8Type,ReversedType(Int32Type))', true],
    [list(int), 'FrozenType(ListType(Int32Type))', true],
    [frozen(map(utf8, int)), 'MapType(UTF8Type,Int32Type)', true],
    [udt('a', { b: int }), 'UserType(ks,61,62:Int32Type)', true],
    [dynamicComposite({ s: utf8 }), 'DynamicCompositeType(s=>UTF8Type,l=>LongType)', true],
    [bytes, 'com.example.OwnType', true],
    [utf8, 'com.example.OwnType', false],
    [utf8, 'AsciiType', false],
    [int, 'ReversedType(Int32Type)', false],
    [types.long, 'CounterColumnType', false],
    [composite(utf8), 'CompositeType(UTF8Type,Int32Type)', false],
    [map(utf8, utf8), 'MapType(UTF8Type,Int32Type)', false],
    [dynamicComposite({ x: utf8 }), 'DynamicCompositeType(s=>UTF8Type)', false],
  ];
  for (const [wanted, stored, agrees] of CASES) {
    it(`${wanted.notation} ${agrees ? 'reads' : 'conflicts with'} ${stored}`, () => {
      expect(canReadAs(wanted, types.parse(stored))).to.equal(agrees);
    });
  }
});
