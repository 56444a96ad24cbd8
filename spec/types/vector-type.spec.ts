import { expect } from 'chai';
import { InvalidArgumentError, types } from 'teledamus';
import { formatModule } from '../../lib/cli/typescript.js';
import { isValid, parseCqlType } from '../../lib/types/index.js';
import { inMemory } from '../support/memory.js';
import { bytesOf, expectRefused, expectUndecodable, hexOf } from './support.js';
import { describeVectorFamilies, Images } from './vector-suite.js';

const PACKAGE = 'org.apache.cassandra.db.marshal.';
const floats = types.vector(types.float, 2);
const texts = types.vector(types.utf8, 2);

describe('types.vector', () => {
  it('takes typed arrays of floats', () => {
    expect(hexOf(floats, Float32Array.of(1, 2))).to.equal('3f80000040000000');
    expect(hexOf(floats, Float64Array.of(1, 2))).to.equal('3f80000040000000');
  });

  it('refuses another length, a gap and an element that does not fit', () => {
    for (const value of [[1], [1, 2, 3], new Set([1, 2]), Buffer.of(1, 2)]) expectRefused(floats, value, /array of 2/);
    expectRefused(floats, [1, '2'], /^element 2: expected a number/);
    expectRefused(types.vector(types.nullable(types.int), 2), [null, 1], /^element 1: .*no gaps/);
    expectRefused(types.parse('VectorType(ShortType,1)'), [null], /no gaps/);
  });

  it('does not decode too few or too many bytes', () => {
    for (const hex of ['', '3f800000', '3f800000400000']) expectUndecodable(floats, hex, /fewer elements/);
    for (const hex of ['0161', '01610262', '016180', 'ffffffffffffffffff']) expectUndecodable(texts, hex, /fewer/);
    expectUndecodable(floats, '3f8000004000000000', /more elements/);
    expectUndecodable(texts, '016101ff', /^element 2/);
    expect(isValid(types.parse(floats.notation), bytesOf(''))).to.equal(false);
  });

  it('refuses a length or an element type that cannot be', () => {
    for (const length of [0, -1, 1.5, 2 ** 31, '2', undefined]) {
      expect(() => types.vector(types.float, length as never)).to.throw(InvalidArgumentError, 'length');
    }
    for (const type of [types.counter, types.empty, types.parse('com.example.Own'), 'float']) {
      expect(() => types.vector(type as never, 2)).to.throw(InvalidArgumentError, 'types.vector');
    }
    expect(() => types.parse('VectorType(FloatType,0)')).to.throw(InvalidArgumentError, 'a whole number from 1');
  });

  it("is read from both of the server's notations, and then reads as bytes and takes either", () => {
    for (const type of [
      types.parse(`${PACKAGE}VectorType(${PACKAGE}FloatType , 2)`),
      parseCqlType('vector<float, 2>'),
    ]) {
      expect(type).to.include({ notation: 'VectorType(FloatType,2)', cql: 'vector<float, 2>' });
      const bytes = bytesOf('3f80000040000000');
      expect([type.decode(bytes), type.encode(bytes), type.encode([1, 2])]).to.eql([bytes, bytes, bytes]);
      expectRefused(type, [1], /array of 2/);
    }
    expect(types.parse('VectorType(com.example.Own , 2)').decode(bytesOf('0102'))).to.eql(bytesOf('0102'));
  });

  it('is written as source text by the command', () => {
    expect(formatModule([Images])).to.include('value: types.vector(types.float, 2),');
  });

  describe('in memory', () => {
    const on: any = {};
    before(async () => {
      on.db = await inMemory();
    });
    after(() => on.db.close());
    describeVectorFamilies(on);
  });
});
