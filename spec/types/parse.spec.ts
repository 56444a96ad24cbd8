import { expect } from 'chai';
import fc from 'fast-check';
import { InvalidArgumentError } from '../../lib/errors/index.js';
import { parseCqlType, parseType, qualifiedNotation, types } from '../../lib/types/index.js';
import { bytesOf, vectors } from './support.js';

const PACKAGE = 'org.apache.cassandra.db.marshal.';

/** Cuts a random piece out of valid text and puts a symbol in its place. */
function damaged(texts, symbols) {
  const pieces = [fc.constantFrom(...texts), fc.nat(200), fc.nat(12), fc.constantFrom(...symbols)];
  return fc.tuple(...pieces).map(([text, place, length, symbol]) => {
    const at = place % text.length;
    return text.slice(0, at) + symbol + text.slice(at + length);
  });
}

function parsedOrRefused(parse, text) {
  try {
    return parse(text);
  } catch (error) {
    expect(error).to.be.instanceOf(InvalidArgumentError);
    return undefined;
  }
}

describe('types.parse', () => {
  it('reads nested types with or without the package and white space', () => {
    const text = ` ${PACKAGE}CompositeType ( ReversedType(${PACKAGE}TimeUUIDType) ,\n UTF8Type() ) `;
    const type = types.parse(text);
    expect(type.notation).to.equal('CompositeType(ReversedType(TimeUUIDType),UTF8Type)');
    expect(qualifiedNotation(type)).to.equal(
      `${PACKAGE}CompositeType(${PACKAGE}ReversedType(${PACKAGE}TimeUUIDType),${PACKAGE}UTF8Type)`,
    );
    expect(types.parse(text)).to.equal(type);
  });

  it('reads the old way to reverse a type', () => {
    expect(parseType('LongType(reversed=true)').notation).to.equal('ReversedType(LongType)');
    expect(parseType('LongType( reversed = false )').notation).to.equal('LongType');
  });

  it('keeps DateType apart from TimestampType, and knows a counter', () => {
    expect(parseType('DateType').notation).to.equal('DateType');
    expect(parseType(`${PACKAGE}CounterColumnType`)).to.equal(types.counter);
  });

  it('reads an unknown class as bytes, and keeps its text', () => {
    for (const text of ['com.example.LongType', 'com.example.Geo(a=>B(c,d),7)', `${PACKAGE}NewType`, 'constructor']) {
      const type = parseType(`CompositeType(${text},Int32Type)`);
      expect(qualifiedNotation(type)).to.equal(`${PACKAGE}CompositeType(${text},${PACKAGE}Int32Type)`);
      expect(type.decode(bytesOf('0001 ff 00'))).to.deep.equal([bytesOf('ff')]);
    }
  });

  it('reads an empty value as null at every level, except in text and bytes', () => {
    const read = (text, hex = '') => parseType(text).decode(bytesOf(hex));
    for (const text of ['LongType', 'ReversedType(UUIDType)', 'ListType(UTF8Type)', 'CompositeType(UTF8Type)']) {
      expect(read(text)).to.equal(null);
      expect(parseType(text).encode(null)).to.have.length(0);
    }
    expect(['AsciiType', 'ReversedType(UTF8Type)', 'BytesType'].map((text) => read(text).length)).to.eql([0, 0, 0]);
    expect(read('CompositeType(LongType,UTF8Type)', '0000 00 0000 00')).to.deep.equal([null, '']);
  });

  it('says where malformed text goes wrong', () => {
    expect(() => parseType('MapType(UTF8Type)')).to.throw(InvalidArgumentError, /expected "," at character 17$/);
    const malformed = [
      '',
      'ListType',
      'CompositeType()',
      'LongType)',
      'LongType(x)',
      'Foo(',
      'UserType(k,6,61:A)',
      null,
    ];
    for (const text of [...malformed, 'DynamicCompositeType(a=>LongType,a=>UTF8Type)']) {
      expect(() => parseType(text), String(text)).to.throw(InvalidArgumentError);
    }
  });

  it('bounds depth and length', () => {
    expect(() => parseType('ListType('.repeat(5_000))).to.throw(InvalidArgumentError, /64 levels/);
    expect(() => parseType(`Foo${'('.repeat(50_000)}`)).to.throw(InvalidArgumentError, /64 levels/);
    expect(() => parseType('A'.repeat(70_000))).to.throw(InvalidArgumentError, /65535 characters/);
  });

  it('gives a type whose notation parses to itself, or a typed error', () => {
    const texts = vectors('ordering').map(({ type }) => type);
    const check = (text) => {
      const type = parsedOrRefused(parseType, text);
      if (type) expect(parseType(qualifiedNotation(type)).notation).to.equal(type.notation);
    };
    const symbols = ['', '(', ')', ',', ':', '=>', ' ', '\0', 'é', '(reversed=true)', PACKAGE];
    fc.assert(fc.property(fc.oneof(damaged(texts, symbols), fc.string()), check), { seed: 6, numRuns: 5_000 });
  });
});

describe('CQL notation', () => {
  const address = types.udt('Home "A"', { zip: types.int });
  const lookUp = (name) => (name === 'Home "A"' || name === 'address' ? address : undefined);
  const EXAMPLES = {
    bigint: 'LongType',
    'frozen<map<text, int>>': 'FrozenType(MapType(UTF8Type,Int32Type))',
    'list<frozen<tuple<date, blob>>>': 'ListType(FrozenType(TupleType(SimpleDateType,BytesType)))',
    'set<frozen<"Home ""A""">>': 'SetType(FrozenType(UserType(,486f6d6520224122,7a6970:Int32Type)))',
    [`'${PACKAGE}CompositeType(${PACKAGE}DateType)'`]: 'CompositeType(DateType)',
  };

  it('is read and written', () => {
    for (const [cql, notation] of Object.entries(EXAMPLES)) {
      expect(parseCqlType(cql, lookUp)).to.include({ cql, notation });
    }
    expect(parseCqlType(' MAP < VarChar , Address > ', lookUp).cql).to.equal('map<text, frozen<"Home ""A""">>');
  });

  it('freezes nested collections, and leaves out reversal', () => {
    expect(types.list(types.set(types.reversed(types.utf8))).cql).to.equal('list<frozen<set<text>>>');
  });

  it('reads an empty value as null, and a vector as bytes', () => {
    expect(parseCqlType('int').decode(bytesOf(''))).to.equal(null);
    expect(parseCqlType('vector<float, 1>').decode(bytesOf('3f800000'))).to.deep.equal(bytesOf('3f800000'));
  });

  it('refuses an unknown name and malformed text with typed errors', () => {
    expect(() => parseCqlType('frozen<phone>', lookUp)).to.throw(InvalidArgumentError, /"phone"/);
    expect(() => parseCqlType('list<'.repeat(5_000))).to.throw(InvalidArgumentError, /64 levels/);
    const check = (text) => void parsedOrRefused((each) => parseCqlType(each, lookUp), text);
    const texts = damaged(Object.keys(EXAMPLES), ['', '<', '>', ',', '"', "'", ' ']);
    fc.assert(fc.property(texts, check), { seed: 7, numRuns: 2_000 });
  });
});
