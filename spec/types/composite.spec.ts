import { expect } from 'chai';
import { InvalidArgumentError } from '../../lib/errors/index.js';
import { parseType, types, toRowKeyType } from '../../lib/types/index.js';
import { between, bytesOf, expectRefused, expectUndecodable, hexOf } from './support.js';

describe('composites', () => {
  const pair = types.composite(types.utf8, types.int);

  it('need every part, unless they are partial', () => {
    expectRefused(pair, ['a'], /^expected an array of 2 parts, got an array of 1$/);
    expectUndecodable(pair, '0001 61 00', /partial/);
    expect(hexOf(pair.partial(), ['a'])).to.equal('00016100');
    expect(pair.partial().decode(bytesOf('0001 61 00'))).to.deep.equal(['a']);
    for (const value of [[], ['a', 1, 2], 'a']) expectRefused(pair.partial(), value, /array of 1 to 2 parts/);
  });

  it('name the part that does not fit', () => {
    expectRefused(pair, ['a', '1'], /^part 2: expected an integer from .+, got a string$/);
    expectRefused(pair, ['x'.repeat(65_536), 1], /^part 1: expected at most 65535 bytes, got 65536 bytes$/);
    expectUndecodable(pair, '0001 61 00 0001 01 00', /^part 2: /);
  });

  it('do not read cut or surplus bytes, or a bound', () => {
    const whole = '0001 61 00 0004 00000001';
    for (const hex of ['', '00', '0005 61 00', whole, `${whole} 01`, `${whole} 00 0000 00`]) {
      expectUndecodable(pair.partial(), hex);
    }
  });

  it('are whole as keys, although a stored prefix stays readable', () => {
    const key = toRowKeyType(parseType('CompositeType(UTF8Type,Int32Type)'));
    expectRefused(key, ['a'], /array of 2 parts/);
    expect(key.decode(key.encode(['a', null]))).to.deep.equal(['a', null]);
    expect(key.decode(bytesOf('0001 61 00'))).to.deep.equal(['a']);
    expect(toRowKeyType(parseType('LongType'))).to.equal(parseType('LongType'));
  });

  describe('as bounds', () => {
    const names = [['a'], ['a', 123], ['b'], ['b', 123], ['c'], ['c', 123], ['d', 123]];
    const slice = (type, low, high, inclusive, comparator) => {
      const bounds = [type.bound(low, 'low', inclusive), type.bound(high, 'high', inclusive)];
      return between(type, names, bounds[0], bounds[1], comparator).join(' ');
    };

    for (const comparator of [pair, types.bytes]) {
      it(`cover all names under a prefix, stored under ${comparator.notation}`, () => {
        expect(slice(pair.partial(), ['a'], ['c'], true, comparator)).to.equal('a a,123 b b,123 c c,123');
        expect(slice(pair.partial(), ['a'], ['c'], false, comparator)).to.equal('b b,123');
        expect(slice(pair.partial(), ['a', 123], ['c', 123], true, comparator)).to.equal('a,123 b b,123 c c,123');
        expect(slice(pair.partial(), ['a', 123], ['c', 123], false, comparator)).to.equal('b b,123 c');
      });
    }

    it('begin with the greater value under a reversed part', () => {
      const type = types.composite(types.reversed(types.utf8), types.int).partial();
      expect(slice(type, ['c'], ['b'], true)).to.equal('b b,123 c c,123');
      expect(slice(type, ['c'], ['a'], false)).to.equal('b b,123');
    });

    it('cover a prefix when the whole composite is reversed', () => {
      const type = types.reversed(pair.partial());
      expect(slice(type, ['c'], ['b'], true)).to.equal('b b,123 c c,123');
      expect(slice(type, ['c'], ['a'], false)).to.equal('b b,123');
    });

    it('take a Date only as the last part, and never no part', () => {
      const type = types.composite(types.timeuuid, types.int);
      expect(() => type.bound([new Date(0), 1], 'low', true)).to.throw(InvalidArgumentError, /^part 1/);
      expect(() => type.bound([], 'low', true)).to.throw(InvalidArgumentError);
    });
  });
});

describe('dynamic composites', () => {
  const type = types.dynamicComposite({ s: types.utf8, l: types.long });

  it('list their aliases in one order', () => {
    expect(type.notation).to.equal('DynamicCompositeType(l=>LongType,s=>UTF8Type)');
  });

  it("read a type that is spelled out in Hector's way", () => {
    const name = Buffer.from('Int32Type(reversed=true)').toString('hex');
    expect(type.decode(bytesOf(`0018 ${name} 0004 00000007 00`))).to.deep.equal([['Int32Type(reversed=true)', 7]]);
  });

  it('refuse an alias that was not declared', () => {
    for (const label of ['S', 'sl', '', 7])
      expectRefused(type, [[label, 'a']], /^part 1: expected an alias \("s", "l"\)/);
    for (const value of [[], ['s', 'a'], [['s']]]) expectRefused(type, value);
    for (const hex of ['8053 0001 61 00', '80', '0009 41', '0001 28 0000 00']) expectUndecodable(type, hex);
    expect(() => types.dynamicComposite({ ab: types.utf8 })).to.throw(InvalidArgumentError, /alias/);
  });
});
