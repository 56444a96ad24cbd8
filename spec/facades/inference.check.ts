// Compile-time tests: tsc reads this file, and nothing runs it.

import { ABSENT, type Client, type Column, defineFamily, type Row, type RowOf, type Rows, types } from 'teledamus';

type Same<A, B> = [A] extends [B] ? ([B] extends [A] ? (0 extends 1 & A ? false : true) : false) : false;
declare function typeOf<Actual>(value: Actual): { is<Expected>(proof: Same<Actual, Expected>): void };
declare function takesPlain(row: Row, superRow: Row, rows: Rows, column: Column | undefined): void;

const Users = defineFamily('Users', {
  key: types.utf8,
  name: types.utf8,
  value: types.utf8,
  columns: { age: types.int },
});
const Readings = defineFamily('Readings', {
  key: types.long,
  name: types.composite(types.utf8, types.timeuuid),
  value: types.double,
});
const Baskets = defineFamily('Baskets', {
  key: types.uuid,
  name: types.utf8,
  subName: types.utf8,
  value: types.utf8,
  columns: { amount: types.int },
});
const Hits = defineFamily('Hits', { key: types.utf8, name: types.int, value: types.counter });
const Raw = defineFamily('Raw');

export async function readsAreTyped(db: Client, anyName: string): Promise<void> {
  const ann = await db.columnFamily(Users).get('ann');
  typeOf(ann.key).is<string>(true);
  typeOf(ann.get('age')).is<number | undefined>(true);
  typeOf(ann.get('team')).is<string | undefined>(true);
  typeOf(ann.get(anyName)).is<string | number | undefined>(true);
  typeOf(ann.toObject().age).is<number | undefined>(true);
  typeOf(ann).is<RowOf<typeof Users>>(true);
  for (const { value } of ann) typeOf(value).is<string | number>(true);
  typeOf((await db.selector().getColumnFromRow(Users, 'ann', 'age', 'ONE')).value).is<number>(true);

  const readings = await db.selector().getColumnsFromRows(Readings, [1, 2n], { start: ['a', new Date()] }, 'ONE');
  for (const row of readings) {
    typeOf(row.key).is<bigint>(true);
    typeOf(row.names()).is<[string, string][]>(true);
    typeOf(row.get(['a', 'id'])).is<number | undefined>(true);
  }

  const basket = await db.superColumnFamily(Baskets).get('id');
  typeOf(basket.get('milk')?.get('amount')).is<number | undefined>(true);
  typeOf((await db.columnFamily(Hits).get('page')).get(1)).is<bigint | undefined>(true);
  typeOf((await db.columnFamily(Raw).get('key')).values()).is<Buffer[]>(true);
  typeOf((await db.columnFamily('ByName').get(1)).get('x')).is<unknown>(true);

  takesPlain(ann, basket, readings, ann.column('age'));
}

export async function writesAreAccepted(db: Client, profile: Record<string, string>): Promise<void> {
  db.mutator()
    .writeColumns(Users, 'ann', { team: 'acme', age: 41, left: undefined })
    .writeColumns(Users, 'ann', profile)
    .writeColumns(Users, 'ann', new Map([['team', 'acme']]))
    .writeColumns(Readings, 1, [[['a', 'id'], 0.5, { ttl: 60 }]])
    .writeSubColumns(Baskets, 'id', 'milk', { amount: 2, brand: 'own' })
    .writeColumns('ByName', 1, { any: new Date() })
    .deleteSlice(Readings, 1, { start: ['a'] })
    .increment(Hits, 'page', 1, 5);
  await db.columnFamily(Users).batchInsert({ ann: { age: 41 }, bob: { team: 'acme', age: 7 } });
  await db.superColumnFamily(Baskets).insert('id', { milk: { amount: 2 }, tea: { brand: 'own' } });
  await db.columnFamily(Users).compareAndSet('ann', { age: ABSENT, team: 'acme' }, { age: 1 });
  const described = await db.schema.describeFamily('ByName');
  await db.schema.createFamily(described);
  await db.columnFamily(described).insert(1, { any: 2 });
  await db.superColumnFamily(described).getSuperColumn(1, 2);
}

export async function mistakesAreRefused(db: Client): Promise<void> {
  const users = db.columnFamily(Users);
  // @ts-expect-error The key is text.
  await users.get(1);
  // @ts-expect-error The age is a number.
  await users.insert('ann', { age: '41' });
  // @ts-expect-error Other columns are text.
  await users.insert('ann', { team: 7 });
  // @ts-expect-error The same, in a batch of rows.
  await users.batchInsert({ ann: { age: '41' } });
  // @ts-expect-error The same, for one column.
  db.mutator().writeColumn(Users, 'ann', 'age', '41');
  // @ts-expect-error A stored composite name is whole.
  db.mutator().writeColumn(Readings, 1, ['a'], 0.5);
  // @ts-expect-error An object cannot hold composite names.
  db.mutator().writeColumns(Readings, 1, { a: 0.5 });
  // @ts-expect-error A predicate has names or a slice.
  await users.get('ann', { names: ['age'], count: 1 });
  // @ts-expect-error A string is no list of keys.
  await users.multiget('ann');
  // @ts-expect-error There is no default level.
  await db.selector().getColumnsFromRow(Users, 'ann', {});
  // @ts-expect-error A super family has its own facade.
  db.columnFamily(Baskets);
  // @ts-expect-error And so has a standard one.
  db.superColumnFamily(Users);
}
