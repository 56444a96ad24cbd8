import { expect } from 'chai';
import { Decimal, Duration, LocalDate, LocalTime, parseType } from '../../lib/types/index.js';
import { bytesOf, hexOf, vectors } from './support.js';

const SCALARS = {
  BytesType: bytesOf,
  BooleanType: (text) => text === 'true',
  ByteType: Number,
  ShortType: Number,
  Int32Type: Number,
  LongType: BigInt,
  CounterColumnType: BigInt,
  IntegerType: BigInt,
  FloatType: (text) => Math.fround(Number(text)),
  DoubleType: Number,
  TimestampType: (text) => new Date(Number(text)),
  DateType: (text) => new Date(Number(text)),
  DecimalType: (text) => new Decimal(text),
  SimpleDateType: (text) => new LocalDate(text),
  TimeType: (text) => new LocalTime(text),
  DurationType: (text) => new Duration(text),
  EmptyType: () => null,
};

/** The JavaScript value for a vector's text. A user type's missing fields become `missing`. */
function valueOf({ shape }, given, missing) {
  const inner = (type, value) => valueOf(type, value, missing);
  if (given === null) return null;
  switch (shape.kind) {
    case 'scalar':
      return (SCALARS[shape.className] ?? String)(given);
    case 'list':
      return given.map((each) => inner(shape.of, each));
    case 'set':
      return new Set(given.map((each) => inner(shape.of, each)).toReversed());
    case 'map':
      return new Map(given.map(([key, value]) => [inner(shape.key, key), inner(shape.value, value)]).toReversed());
    case 'composite':
    case 'tuple':
      return given.map((each, index) => inner(shape.parts[index], each));
    case 'dynamicComposite':
      return given.map(([label, value]) => [label, inner(shape.aliases.get(label) ?? parseType(label), value)]);
    case 'udt':
      return Object.fromEntries(
        [...shape.fields].map(([name, type], index) => [
          name,
          index < given.length ? inner(type, given[index]) : missing,
        ]),
      );
    default:
      return inner(shape.of, given);
  }
}

function byType(entries) {
  const groups = new Map();
  for (const entry of entries) groups.set(entry.type, [...(groups.get(entry.type) ?? []), entry]);
  return groups;
}

describe("types, against Cassandra's own classes", () => {
  const marshal = vectors('marshal');
  const ordering = vectors('ordering');

  it('has every vector to check', () => {
    expect([marshal.length, ordering.length]).to.deep.equal([246, 36]);
  });

  for (const [notation, entries] of byType(marshal.filter(({ eoc }) => eoc === undefined))) {
    it(`writes and reads ${notation}`, () => {
      const type = parseType(notation);
      for (const { value, hex } of entries) {
        expect(hexOf(type, valueOf(type, value, undefined))).to.equal(hex);
        expect(type.decode(new Uint8Array(bytesOf(hex)))).to.deep.equal(valueOf(type, value, null));
        const framed = bytesOf(`ffffff${hex}ffff`);
        expect(type.read(framed, 3, framed.length - 2)).to.deep.equal(valueOf(type, value, null));
      }
    });
  }

  it('takes and gives the text of decimals, dates, times and durations', () => {
    const exact = marshal.filter(({ type }) => /^(Decimal|SimpleDate|Time|Duration)Type$/.test(type));
    expect(exact).to.have.length(37);
    for (const { type, value, hex } of exact) {
      expect(hexOf(parseType(type), value)).to.equal(hex);
      expect(String(parseType(type).decode(bytesOf(hex)))).to.equal(value);
    }
  });

  for (const [notation, entries] of byType(marshal.filter(({ eoc }) => eoc !== undefined))) {
    it(`makes the bounds of ${notation}, with an excluded 0 in place of -1`, () => {
      const type = parseType(notation);
      for (const { value, eoc, hex } of entries) {
        const { bytes, inclusive } = type.bound(valueOf(type, value, null), 'high', eoc === 1);
        expect(bytes.toString('hex')).to.equal(eoc === 1 ? hex : `${hex.slice(0, -2)}00`);
        expect(inclusive).to.equal(eoc === 1);
        expect(Math.sign(type.compare(bytes, bytesOf(hex)))).to.equal(eoc === 1 ? 0 : 1);
      }
    });
  }

  for (const { type: notation, sorted, equal } of ordering) {
    it(`orders ${notation}`, () => {
      const order = (a, b) => Math.sign(parseType(notation).compare(bytesOf(a), bytesOf(b))) + 0;
      for (const [i, a] of sorted.entries()) {
        for (const [j, b] of sorted.entries()) expect(order(a, b), `${a} against ${b}`).to.equal(Math.sign(i - j));
      }
      for (const [a, b] of equal) expect([order(a, b), order(b, a)]).to.deep.equal([0, 0]);
    });
  }
});
