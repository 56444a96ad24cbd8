import { connect, defineFamily, timeUuid, types } from 'teledamus';
import { exportRows } from 'teledamus/bulk';
import { toArray } from '../support/outcomes.js';
import { uniqueName } from '../support/servers.js';

export const ONE = { consistency: 'ONE' } as const;
export const hex = (text: string) => Buffer.from(text, 'hex');
export const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);

const { utf8, int, long, counter, bytes } = types;

export const Wide = defineFamily('Wide', { key: utf8, name: int, value: utf8 });
export const Hits = defineFamily('Hits', { key: utf8, name: utf8, value: counter });
export const Supers = defineFamily('Supers', { key: utf8, name: utf8, subName: long, value: utf8 });
export const SuperHits = defineFamily('SuperHits', { key: utf8, name: utf8, subName: utf8, value: counter });
export const Paths = defineFamily('Paths', {
  key: types.composite(utf8, int),
  name: types.composite(utf8, types.reversed(long), utf8).partial(),
  value: bytes,
});
const userTypes = { key: utf8, name: utf8, value: utf8, columns: { age: int, city: utf8 }, declareColumns: true };
export const Users = defineFamily('Users', { ...userTypes, indexes: ['city'] });
export const Mixed = defineFamily('Mixed', userTypes);
const Events = defineFamily('Events', { key: long, name: types.reversed(types.timeuuid), value: types.varint });
const Tagged = defineFamily('Tagged', {
  key: bytes,
  name: types.dynamicComposite({ s: utf8, l: long }),
  value: types.double,
});
export const Sessions = defineFamily('Sessions', {
  key: utf8,
  name: utf8,
  value: utf8,
  settings: { defaultTtl: 86_400 },
});

export const EVERY_LAYOUT = [Events, Hits, Mixed, Paths, Sessions, SuperHits, Supers, Tagged, Users, Wide];

/** Creates a family of each layout, with the cells that a careless copy would change or lose. */
export async function fillEveryLayout(db) {
  for (const family of EVERY_LAYOUT) await db.schema.createFamily(family);
  const asBytes = (name: string) => defineFamily(name, {});
  await db
    .mutator()
    .writeColumns(
      Wide,
      'wide',
      upTo(2_500).map((n) => [n, `v${n}`]),
    )
    .writeColumn(Wide, 'old', 1, 'stamped in milliseconds', { timestamp: Date.now(), ttl: 7_200 })
    .writeColumn(Wide, '__proto__', -1, '\u001b[2J\u0085é😀', { timestamp: -5 })
    .writeSubColumns(Supers, 'cart', 'a', [
      [1n, 'x'],
      [-2n, 'y', { ttl: 3_600 }],
    ])
    .writeSubColumn(Supers, 'cart', 'b', 1n, '')
    .writeColumns(
      Paths,
      ['eu', 1],
      [
        [['a'], hex('00ff')],
        [['a', 5n], 'text'],
        [['a', 5n, 'z'], ''],
        [['b', 1n, ''], 'x'],
      ],
    )
    .writeColumns(Users, 'ann', { age: 41, city: 'Oslo' })
    .writeColumns(Mixed, 'bob', { age: 7, nickname: 'b', zip: '0150' })
    .writeColumn(Events, 1n, timeUuid.now(), 2n ** 70n)
    .writeColumn(asBytes('Events'), long.encode(2n), types.timeuuid.encode(timeUuid.now()), hex('000001'))
    .writeColumn(asBytes('Events'), long.encode(3n), types.timeuuid.encode(timeUuid.now()), '')
    .writeColumns(Tagged, hex('ff00'), [
      [
        [
          ['s', 'a'],
          ['l', 1n],
        ],
        -0,
      ],
      [[['l', 2n]], NaN],
    ])
    .writeColumns(Sessions, 'ann', [
      ['forever', 'x', { ttl: 0 }],
      ['usual', 'y'],
      ['brief', 'z', { ttl: 600 }],
    ])
    .execute('ONE');
  await db
    .mutator()
    .increment(Hits, 'home', 'views', 2n ** 62n)
    .increment(Hits, 'home', 'zero', 0)
    .increment(Hits, 'shop', 'views', -3)
    .incrementSubColumn(SuperHits, 'home', '2024', 'views', 9)
    .execute('ONE');
}

/** A client on a store of its own, with these families. */
export async function memory(...families) {
  const db = await connect(`memory://${uniqueName('bulk')}/Shop`);
  for (const family of families) await db.schema.createFamily(family);
  return db;
}

export async function exported(db, options = {}): Promise<string> {
  return (await toArray(exportRows(db, { ...ONE, ...options }))).join('');
}

export const recordsIn = (text: string) =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
