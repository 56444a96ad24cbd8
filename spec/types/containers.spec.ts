import { expect } from 'chai';
import fc from 'fast-check';
import { DecodeError, InvalidArgumentError } from '../../lib/errors/index.js';
import { parseType, types } from '../../lib/types/index.js';
import { bytesOf, expectRefused, expectUndecodable, hexOf, vectors } from './support.js';

describe('collections', () => {
  it('refuse elements that the server would take for one', () => {
    expectRefused(types.set(types.bytes), new Set([bytesOf('61'), 'a']), /distinct elements/);
    expectRefused(types.set(types.decimal), ['1.0', '1.00'], /distinct elements/);
    expectRefused(types.map(types.long, types.int), new Map().set(1, 1).set(1n, 2), /distinct keys/);
  });

  it('name the place that does not fit', () => {
    expectRefused(types.list(types.int), [1, null], /^element 2: expected .+, got null$/);
    expectRefused(types.list(types.int), new Array(1), /^element 1: expected .+, got undefined$/);
    expectRefused(types.map(types.utf8, types.list(types.int)), { a: [], b: ['x'] }, /^value 2: element 1: /);
    expectRefused(types.map(types.utf8, types.int), ['ab'], /^entry 1: /);
    expectRefused(types.set(types.utf8), 'abc');
  });

  it('take a map as a Map, pairs or an object', () => {
    const type = types.map(types.utf8, types.boolean);
    for (const value of [new Map([['a', true]]), [['a', true]], { a: true }]) {
      expect(hexOf(type, value)).to.equal('00000001' + '0000000161' + '0000000101');
    }
  });

  it('do not read a wrong count, a null element or a repeated one', () => {
    const one = '00000001 61';
    for (const hex of ['', '0000', `7fffffff ${one}`, `00000000 ${one}`, '00000001 ffffffff', '00000001 00000009 61']) {
      expectUndecodable(types.list(types.utf8), hex);
    }
    expectUndecodable(types.set(types.utf8), `00000002 ${one} ${one}`, /repeats/);
  });
});

describe('tuples and user types', () => {
  const tuple = types.tuple(types.int, types.utf8);

  it('read missing fields as null, and order them so', () => {
    const short = bytesOf('00000004 00000001');
    expect(tuple.decode(short)).to.deep.equal([1, null]);
    expect(tuple.compare(short, tuple.encode([1, null]))).to.equal(0);
  });

  it('refuse too few or too many fields', () => {
    for (const value of [[1], [1, 'a', 2], [1, undefined]]) expectRefused(tuple, value);
    expectUndecodable(tuple, 'ffffffff ffffffff ffffffff', /at most 2 fields/);
  });

  it('refuse a property that is no field, and name a field that does not fit', () => {
    const address = types.udt('address', { street: types.utf8, zip: types.int });
    expectRefused(address, { stret: 'High St' }, /only the fields "street", "zip"/);
    expectRefused(address, { zip: '1' }, /^field "zip": /);
    expect(address.decode(address.encode({}))).to.deep.equal({ street: null, zip: null });
  });

  it('treat __proto__ and constructor as ordinary fields', () => {
    const type = types.udt('odd', { ['__proto__']: types.utf8, constructor: types.utf8 });
    expect(hexOf(type, { ['__proto__']: 'a' })).to.equal('0000000161');
    for (const [hex, value] of Object.entries({ '0000000161': 'a', ffffffff: null })) {
      const read = type.decode(bytesOf(hex));
      expect(Object.getPrototypeOf(read)).to.equal(Object.prototype);
      expect(Object.entries(read).flat()).to.deep.equal(['__proto__', value, 'constructor', null]);
    }
  });
});

describe('building a container', () => {
  it('needs types, and no counter among them', () => {
    const attempts = [
      () => types.composite(),
      () => types.composite(types.utf8, 'int'),
      () => types.list(types.counter),
      () => types.map(types.utf8),
      () => types.udt('', { a: types.int }),
      () => types.udt('a', {}),
      () => types.nullable(types.list),
      () => types.custom({ base: types.utf8 }),
    ];
    for (const attempt of attempts) expect(attempt).to.throw(InvalidArgumentError, /^types\.\w+/);
  });
});

describe('damaged bytes', () => {
  it('give a value or a DecodeError, and can always be compared', () => {
    const check = ({ type: notation, hex }, place, byte, length) => {
      const type = parseType(notation);
      const damaged = bytesOf(hex).subarray(0, length ?? undefined);
      if (damaged.length > 0) damaged[place % damaged.length] = byte;
      const order = type.compare(damaged, bytesOf(hex));
      expect(Math.sign(order) + Math.sign(type.compare(bytesOf(hex), damaged))).to.equal(0);
      try {
        type.decode(damaged);
      } catch (error) {
        expect(error).to.be.instanceOf(DecodeError);
      }
    };
    const damage = [fc.constantFrom(...vectors('marshal')), fc.nat(), fc.nat(255), fc.option(fc.nat(40), { freq: 2 })];
    fc.assert(fc.property(...damage, check), { seed: 5, numRuns: 5_000 });
  });
});
