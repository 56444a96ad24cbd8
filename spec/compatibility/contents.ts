// What the fixtures of release 0.1.0 hold, as literals. The release was given these values, and every later one must
// give them back. Never change one to make a spec pass.

import { Decimal, Duration, defineFamily, LocalDate, LocalTime, types } from 'teledamus';
import { defineModel } from 'teledamus/mapper';

const { ascii, bytes, composite, counter, int, long, reversed, timeuuid, utf8 } = types;
const hex = (text: string) => Buffer.from(text, 'hex');

/** When every expiring cell expires. A stock server takes no moment after January 2038. */
export const EXPIRY = new Date('2037-12-31T00:00:00Z');
const TIMESTAMP = 1_700_000_000_000_000n;

const EARLY = '00000000-8000-11ee-8000-000000000001';
const LATE = 'ffffffff-8000-11ee-8000-000000000002';
const address = types.udt('address', { street: utf8, zip: int });

/** A cell's path is its key, its super column's name if it has one, and its name. */
const cell = (path: unknown[], value: unknown, extra = {}) => ({ path, value, timestamp: TIMESTAMP, ...extra });
const count = (path: unknown[], value: bigint) => ({ path, value });
const EXPIRES = { expires: true };

/** One value of each type, under the name of that type. */
const ODD_VALUES = {
  ascii: [ascii, 'plain'],
  boolean: [types.boolean, false],
  bytes: [bytes, hex('00ff0a')],
  date: [types.date, new LocalDate('2012-04-09')],
  decimal: [types.decimal, new Decimal('-12.50')],
  double: [types.double, -0],
  duration: [types.duration, new Duration('14mo3d1h30m')],
  float: [types.float, NaN],
  inet: [types.inet, '2001:db8::1'],
  list: [types.list(int), [3, 1, 3]],
  long: [long, -(2n ** 63n)],
  map: [types.map(utf8, long), new Map([['a', 1n]])],
  set: [types.set(utf8), new Set(['a', 'b'])],
  smallint: [types.smallint, -300],
  time: [types.time, new LocalTime('13:30:54.234')],
  timestamp: [types.timestamp, new Date('1969-07-20T20:17:40.001Z')],
  tinyint: [types.tinyint, -128],
  tuple: [types.tuple(int, utf8), [7, 'seven']],
  uuid: [types.uuid, '123e4567-e89b-42d3-a456-426614174000'],
  varint: [types.varint, 2n ** 70n],
} as const;

/** `notation` is the key, name, sub-name and value types that the family must be described with, by its name alone. */
export const FAMILIES = [
  {
    definition: defineFamily('Notes', { key: utf8, name: utf8, value: utf8, settings: { comment: "It's [mine]" } }),
    notation: 'UTF8Type UTF8Type - UTF8Type',
    cells: [
      cell(['ann', 'a'], ''),
      cell(['ann', 'b'], '\u001b[2J\u0085é😀', { timestamp: -5n }),
      cell(['ann', 'c'], 'brief', EXPIRES),
      cell(['ann', 'é'], 'last'),
      cell(['__proto__', 'constructor'], 'x'),
    ],
  },
  {
    definition: defineFamily('Raw', {}),
    notation: 'BytesType BytesType - BytesType',
    cells: [cell([hex('ff00'), hex('00')], hex('c328')), cell([hex('ff00'), hex('80')], hex('6869'))],
  },
  {
    definition: defineFamily('Events', { key: long, name: reversed(timeuuid), value: types.varint }),
    notation: 'LongType ReversedType(TimeUUIDType) - IntegerType',
    cells: [cell([-1n, LATE], 2n), cell([-1n, EARLY], -(2n ** 70n))],
  },
  {
    definition: defineFamily('Paths', {
      key: composite(utf8, int),
      name: composite(utf8, reversed(long)).partial(),
      value: utf8,
    }),
    notation: 'CompositeType(UTF8Type,Int32Type) CompositeType(UTF8Type,ReversedType(LongType)) - UTF8Type',
    cells: [
      cell([['eu', 1], ['a']], 'prefix'),
      cell(
        [
          ['eu', 1],
          ['a', 9n],
        ],
        'nine',
        EXPIRES,
      ),
      cell(
        [
          ['eu', 1],
          ['a', 5n],
        ],
        'five',
      ),
    ],
  },
  {
    definition: defineFamily('Tagged', {
      key: utf8,
      name: types.dynamicComposite({ s: utf8 }),
      value: types.double,
    }),
    notation: 'UTF8Type DynamicCompositeType(s=>UTF8Type) - DoubleType',
    cells: [cell(['one', [['s', 'a']]], Infinity)],
  },
  {
    definition: defineFamily('Members', { key: utf8, name: utf8, value: types.empty }),
    notation: 'UTF8Type UTF8Type - EmptyType',
    cells: [cell(['club', 'ann'], null), cell(['club', 'bob'], null)],
  },
  {
    definition: defineFamily('Lists', { key: utf8, name: int, value: types.list(utf8) }),
    notation: 'UTF8Type Int32Type - ListType(UTF8Type)',
    cells: [cell(['todo', -1], ['b', 'a']), cell(['todo', 0], [])],
  },
  {
    definition: defineFamily('Users', {
      key: utf8,
      name: utf8,
      value: utf8,
      columns: { age: int, city: utf8, 'first name': utf8, value: long },
      declareColumns: true,
      indexes: ['city'],
    }),
    notation: 'UTF8Type UTF8Type - UTF8Type',
    cells: [
      cell(['ann', 'age'], 41),
      cell(['ann', 'city'], 'Oslo', EXPIRES),
      cell(['ann', 'first name'], 'Ann'),
      cell(['ann', 'nickname'], 'undeclared'),
      cell(['ann', 'value'], 5n),
      cell(['bob', 'city'], 'Rome'),
    ],
  },
  {
    definition: defineFamily('Odd', {
      key: utf8,
      name: ascii,
      columns: Object.fromEntries(Object.entries(ODD_VALUES).map(([name, [type]]) => [name, type])),
      declareColumns: true,
    }),
    notation: 'UTF8Type AsciiType - BytesType',
    cells: Object.entries(ODD_VALUES).map(([name, [, value]]) => cell(['all', name], value)),
  },
  {
    definition: defineFamily('Sessions', { key: utf8, name: utf8, value: utf8, settings: { defaultTtl: 86_400 } }),
    notation: 'UTF8Type UTF8Type - UTF8Type',
    cells: [cell(['ann', 'forever'], 'x'), cell(['ann', 'long'], 'y', EXPIRES)],
  },
  {
    definition: defineFamily('Hits', { key: utf8, name: utf8, value: counter }),
    notation: 'UTF8Type UTF8Type - CounterColumnType',
    cells: [count(['home', 'views'], 2n ** 62n), count(['home', 'zero'], 0n), count(['shop', 'views'], -3n)],
  },
  {
    definition: defineFamily('Carts', { key: utf8, name: utf8, subName: long, value: utf8 }),
    notation: 'UTF8Type UTF8Type LongType UTF8Type',
    cells: [cell(['ann', 'a', -2n], 'y', EXPIRES), cell(['ann', 'a', 1n], 'x'), cell(['ann', 'b', 1n], '')],
  },
  {
    definition: defineFamily('SuperHits', { key: utf8, name: utf8, subName: utf8, value: counter }),
    notation: 'UTF8Type UTF8Type UTF8Type CounterColumnType',
    cells: [count(['home', '2024', 'views'], 9n), count(['home', '2025', 'views'], 1n)],
  },
  {
    // For checkpoints and cursors: twelve rows of one column, and one of ten.
    definition: defineFamily('Grid', { key: utf8, name: int, value: utf8 }),
    notation: 'UTF8Type Int32Type - UTF8Type',
    cells: [
      ...[...'abcdefghijkl'].map((key) => cell([key, 0], key)),
      ...[0, 1, 2, 3, 4, 5, 6, 7, 8, 9].map((name) => cell(['wide', name], `w${name}`)),
    ],
  },
];

/** Layouts that only `createFamily` over CQL can make, and which the export therefore lacks. */
export const CQL_ONLY_FAMILIES = [
  {
    definition: defineFamily('OnePart', { key: composite(utf8), name: utf8, value: utf8 }),
    notation: 'CompositeType(UTF8Type) UTF8Type - UTF8Type',
    cells: [cell([['one'], 'a'], 'x')],
  },
  {
    definition: defineFamily('Parcels', {
      key: utf8,
      name: int,
      subName: utf8,
      value: utf8,
      columns: { weight: int },
      declareColumns: true,
    }),
    notation: 'UTF8Type Int32Type UTF8Type UTF8Type',
    cells: [cell(['ann', 1, 'to'], 'Oslo'), cell(['ann', 1, 'weight'], 3)],
  },
];

const inFamily = { storage: 'family' } as const;

/** Every way in which a model can lie in a family. */
export const FAMILY_MODELS = [
  {
    model: defineModel('people', {
      ...inFamily,
      fields: { id: utf8, firstName: utf8, city: utf8, scores: types.map(utf8, int), tags: types.set(utf8) },
      partitionKey: ['id'],
      storedAs: { firstName: 'first_name' },
      indexes: ['city'],
    }),
    objects: [
      { id: 'ann', firstName: 'Ann', city: 'Oslo', scores: new Map([['go', 3]]), tags: new Set(['a', 'b']) },
      { id: 'bob', firstName: 'Bob', city: null, scores: new Map(), tags: new Set() },
    ],
  },
  {
    model: defineModel('orders', {
      ...inFamily,
      fields: { shop: utf8, year: int, id: timeuuid, total: types.decimal, to: address, lines: types.list(utf8) },
      partitionKey: ['shop', 'year'],
      clusteringKey: ['id'],
      clusteringOrder: { id: 'desc' },
      nameType: ascii,
    }),
    objects: [
      { shop: 's', year: 2024, id: LATE, total: new Decimal('1.50'), to: { street: 'High', zip: 1 }, lines: ['x'] },
      { shop: 's', year: 2024, id: EARLY, total: new Decimal('2'), to: null, lines: [] },
    ],
  },
  {
    model: defineModel('readings', {
      ...inFamily,
      fields: { sensor: utf8, at: types.timestamp, level: types.double },
      partitionKey: ['sensor'],
      clusteringKey: ['at'],
      valueField: 'level',
    }),
    objects: [{ sensor: 'boiler', at: new Date('2024-01-31T12:00:00Z'), level: 1.5 }],
  },
  {
    model: defineModel('follows', {
      ...inFamily,
      fields: { who: utf8, kind: int, whom: utf8 },
      partitionKey: ['who'],
      clusteringKey: ['kind', 'whom'],
    }),
    objects: [{ who: 'ann', kind: 1, whom: 'bob' }],
  },
  {
    model: defineModel('votes', { ...inFamily, fields: { post: utf8, up: counter }, partitionKey: ['post'] }),
    objects: [{ post: 'hello', up: 7n }],
  },
];

export const TABLE_MODELS = [
  {
    model: defineModel('posts', {
      storage: 'table',
      fields: {
        blog: utf8,
        id: timeuuid,
        motto: utf8,
        postTitle: utf8,
        author: utf8,
        tags: types.set(utf8),
        links: types.list(utf8),
        stars: types.map(utf8, int),
        place: types.frozen(address),
        pair: types.tuple(int, utf8),
      },
      partitionKey: ['blog'],
      clusteringKey: ['id'],
      clusteringOrder: { id: 'desc' },
      storedAs: { postTitle: 'Title' },
      static: ['motto'],
      indexes: ['author'],
    }),
    objects: [
      {
        blog: 'db',
        id: LATE,
        motto: 'Write',
        postTitle: 'Hello',
        author: 'ann',
        tags: new Set(['news']),
        links: ['b', 'a'],
        stars: new Map([['bob', 5]]),
        place: { street: 'High', zip: 1 },
        pair: [1, 'one'],
      },
      {
        blog: 'db',
        id: EARLY,
        motto: 'Write',
        postTitle: null,
        author: null,
        tags: new Set(),
        links: [],
        stars: new Map(),
        place: null,
        pair: null,
      },
    ],
  },
  {
    model: defineModel('views', { storage: 'table', fields: { page: utf8, total: counter }, partitionKey: ['page'] }),
    objects: [{ page: 'home', total: 12n }],
  },
];

/** Reads of one row, two columns a page. `rest` is the names that follow the first page. */
export const PAGED_READS = {
  forward: { family: 'Grid', key: 'wide', predicate: {}, rest: [2, 3, 4, 5, 6, 7, 8, 9] },
  backward: { family: 'Grid', key: 'wide', predicate: { reversed: true, finish: 4 }, rest: [7, 6, 5, 4] },
  composite: { family: 'Paths', key: ['eu', 1], predicate: {}, rest: [['a', 5n]] },
  declared: { family: 'Users', key: 'ann', predicate: {}, rest: ['first name', 'nickname', 'value'] },
  superColumns: { family: 'Carts', key: 'ann', predicate: { count: 1 }, rest: ['b'] },
};

export const findFamily = (name: string) => FAMILIES.find(({ definition }) => definition.name === name);

export function readPage(db, { family, key, predicate }, more = {}) {
  const { definition } = findFamily(family);
  const page = { count: 2, ...predicate, ...more };
  const handle = definition.types.subName ? db.superColumnFamily(definition) : db.columnFamily(definition);
  return handle.getPage(key, { ...page, consistency: 'ONE' });
}
