import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { getSequence } from '../../../../lib/backends/thrift/workarounds/neighbours.js';
import { MAX_NAME_BYTES } from '../../../../lib/cassandra/limits.js';
import { parseType } from '../../../../lib/types/index.js';

const orderings = JSON.parse(readFileSync(new URL('../../../vectors/ordering.json', import.meta.url), 'utf8'));
const bytesOf = (hex) => Buffer.from(hex.replaceAll('-', ''), 'hex');

/** Pairs with no name between them. */
const ADJACENT = [
  ['BooleanType', '00', '01'],
  ['ByteType', 'ff', '00'],
  ['LongType', '00000000ffffffff', '0000000100000000'],
  ['DateType', '7fffffffffffffff', '8000000000000000'],
  ['IntegerType', '7f', '0080'],
  ['FloatType', '80000000', '00000000'],
  ['FloatType', 'bf800001', 'bf800000'],
  ['DoubleType', '7ff0000000000000', '7ff0000000000001'],
  ['BytesType', '61', '6100'],
  ['UTF8Type', 'c3a9', 'c3a900'],
  ['InetAddressType', '0a000001', '0a000001000000000000000000000000'],
  ['InetAddressType', '0a000001ffffffffffffffffffffffff', '0a000002'],
  ['TimeUUIDType', 'ffffffff-0000-1000-7f7f-7f7f7f7f7f7f', '00000000-0001-1000-8080-808080808080'],
  ['UUIDType', 'ffffffff-0000-1000-ffff-ffffffffffff', '00000000-0001-1000-0000-000000000000'],
  ['UUIDType', 'ffffffff-ffff-1fff-ffff-ffffffffffff', '00000000-0000-2000-0000-000000000000'],
  ['UUIDType', '00000000-0000-4fff-ffff-ffffffffffff', '00000000-0001-4000-0000-000000000000'],
  ['LexicalUUIDType', 'ffffffff-ffff-ffff-7fff-ffffffffffff', '00000000-0000-0000-8000-000000000000'],
  ['ReversedType(Int32Type)', '00000000', 'ffffffff'],
];

describe('the neighbours of a name', () => {
  it('are exact where two names are adjacent', () => {
    for (const [notation, low, high] of ADJACENT) {
      const sequence = getSequence(parseType(notation));
      expect(sequence.after(bytesOf(low), MAX_NAME_BYTES), notation).to.deep.equal(bytesOf(high));
      expect(sequence.before(bytesOf(high), high.length / 2), notation).to.deep.equal(bytesOf(low));
    }
  });

  it("part the server's own sorted samples at that name, within the first and last bounds", () => {
    let checked = 0;
    for (const { type: notation, sorted } of orderings) {
      const type = parseType(notation);
      const sequence = getSequence(type);
      const names = sorted.filter((hex) => hex !== '').map(bytesOf);
      const below = (bound) => (bound ? names.filter((name) => type.compare(name, bound) <= 0) : []);
      const above = (bound) => (bound ? names.filter((name) => type.compare(name, bound) >= 0) : []);
      const check = (bound, select, expected) => {
        if (bound === undefined) return;
        expect(bound?.length ?? 0).to.be.at.most(MAX_NAME_BYTES);
        expect(select(bound), notation).to.deep.equal(expected);
        checked++;
      };
      // Composite samples hold bounds and empty parts, which are left to the specs on a server.
      if (notation.includes('Composite')) continue;
      check(sequence.first(MAX_NAME_BYTES), above, names);
      check(sequence.last(MAX_NAME_BYTES), below, names);
      names.forEach((name, index) => {
        check(sequence.before(name, MAX_NAME_BYTES), below, names.slice(0, index));
        check(sequence.after(name, MAX_NAME_BYTES), above, names.slice(index + 1));
      });
    }
    expect(checked).to.be.above(400);
  });

  it('do not exist beyond the ends of a type', () => {
    expect(getSequence(parseType('Int32Type')).after(bytesOf('7fffffff'))).to.equal(null);
    expect(getSequence(parseType('FloatType')).after(bytesOf('ffc00000'))).to.equal(null);
    expect(getSequence(parseType('BytesType')).before(bytesOf('00'))).to.equal(null);
  });

  it('step over the surrogates, which are not UTF-8', () => {
    expect(getSequence(parseType('UTF8Type')).before(Buffer.from('\ue000'), 9)).to.deep.equal(
      bytesOf('ed9fbff48fbfbfdfbf'),
    );
  });
});
