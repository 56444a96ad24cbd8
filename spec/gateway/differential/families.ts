// The families of the differential specs, each with the bytes that its calls are made of.

import { bytes, long } from '../support.js';

export const int = (value: number) => long(value).subarray(4);
const texts = (list: string) => list.split(' ').map(bytes);
const longs = (...values: (number | bigint)[]) => values.map(long);

/** The last byte may be -1 or 1, for a bound before or after all names under these parts. */
export const composite = (parts: Buffer[], end = 0) =>
  Buffer.concat(
    parts.flatMap((part, index) => [Buffer.of(0, part.length), part, Buffer.of(index === parts.length - 1 ? end : 0)]),
  );

export const TEXTS = { type: 'UTF8Type', good: texts('a b c dd é zebra'), bad: [Buffer.of(0xff)] };
const BYTES = {
  type: 'BytesType',
  good: [Buffer.of(0), Buffer.of(1), Buffer.of(0, 0), Buffer.of(0x7f), Buffer.of(0x80, 1), Buffer.of(0xff)],
  bad: [],
};
const LONGS = { type: 'LongType', good: longs(-(2n ** 62n), -1, 0, 1, 256, 2n ** 62n), bad: [Buffer.of(1, 2, 3)] };
const REVERSED = { ...LONGS, type: 'LongType(reversed=true)' };
const TIME_UUIDS = {
  type: 'TimeUUIDType',
  good: [
    'ffffffff000010008000000000000001',
    '00000000000110008000000000000001',
    '00000001000110008000000000000001',
    '00000000000011e18000000000000002',
  ].map((hex) => Buffer.from(hex, 'hex')),
  bad: [Buffer.alloc(16)],
};
const pairs = texts('a b c').flatMap((first) => [-1, 7].map((second) => [first, int(second)]));
const COMPOSITES = {
  type: 'CompositeType(UTF8Type(reversed=true),Int32Type)',
  good: pairs.map((parts) => composite(parts)),
  bounds: [
    ...pairs.map((parts) => composite(parts)),
    ...texts('a b c').flatMap((first) => [-1, 0, 1].map((end) => composite([first], end))),
  ],
  bad: [Buffer.of(0, 9, 1), composite([bytes('a'), Buffer.of(1)])],
};
const COMPOSITE_KEYS = { ...COMPOSITES, type: 'CompositeType(UTF8Type,Int32Type)' };
const COUNTERS = { type: 'CounterColumnType', good: [], bad: [] };

const declare = (name: string, kind, indexed = false) => ({ name: bytes(name), kind, indexed });

export const FAMILIES: any[] = [
  { name: 'Plain', keys: BYTES, names: BYTES, values: BYTES },
  { name: 'Texts', keys: TEXTS, names: TEXTS, values: TEXTS },
  { name: 'Longs', keys: LONGS, names: LONGS, values: LONGS },
  { name: 'Reversed', keys: TEXTS, names: REVERSED, values: BYTES },
  { name: 'Events', keys: COMPOSITE_KEYS, names: TIME_UUIDS, values: TEXTS },
  { name: 'Composites', keys: TEXTS, names: COMPOSITES, values: TEXTS },
  {
    name: 'Declared',
    keys: TEXTS,
    names: TEXTS,
    values: TEXTS,
    declared: [declare('a', TEXTS, true), declare('c', LONGS, true), declare('dd', LONGS)],
  },
  { name: 'Supers', keys: TEXTS, names: LONGS, subNames: TEXTS, values: BYTES },
  { name: 'Counters', keys: TEXTS, names: TEXTS, values: COUNTERS },
  { name: 'SuperCounters', keys: TEXTS, names: TEXTS, subNames: LONGS, values: COUNTERS },
].map((family) => ({ declared: [], ...family, isCounter: family.values === COUNTERS }));

export function toCfDef({ name, keys, names, subNames, values, declared }) {
  return {
    name,
    column_type: subNames ? 'Super' : 'Standard',
    key_validation_class: keys.type,
    comparator_type: names.type,
    subcomparator_type: subNames?.type,
    default_validation_class: values.type,
    column_metadata: declared.map((each) => ({
      name: each.name,
      validation_class: each.kind.type,
      index_type: each.indexed ? 0 : undefined,
    })),
  };
}
