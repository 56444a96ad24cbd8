// Compile-time tests: a variable that may hold one of several families takes any call that suits one of them.

import { type Client, type ColumnFamily, defineFamily, type SuperColumnFamily, types } from 'teledamus';

const text = { key: types.utf8, name: types.utf8 };
const Users = defineFamily('Users', { ...text, value: types.utf8, columns: { age: types.int } });
const Pets = defineFamily('Pets', { ...text, value: types.utf8, columns: { legs: types.int } });
const Cars = defineFamily('Cars', { ...text, value: types.utf8, columns: { seats: types.int } });
const Totals = defineFamily('Totals', { ...text, value: types.long });
const Hits = defineFamily('Hits', { ...text, value: types.counter });

export async function incrementThroughLongs(db: Client, useCounters: boolean): Promise<void> {
  const family: typeof Totals = useCounters ? Hits : Totals;
  await db.columnFamily(family).add('home', 'views');
  db.columnFamily(family).batch().add('home', 'views');
  db.mutator().increment(family, 'home', 'views');
}

export async function giveConditionsThatSuitOneMember(
  any: ColumnFamily<typeof Users> | ColumnFamily<typeof Pets> | ColumnFamily<typeof Cars>,
): Promise<void> {
  any.getIndexedSlices([['age', '=', 41]]);
  any.getIndexedSlices([['legs', '=', 4]]);
  any.getIndexedSlices([['seats', '=', 5]]);
  any.getRange({ where: [['age', '=', 41]] });
  any.getRange({ where: [['seats', '=', 5]] });
  await any.compareAndSet('key', [['age', 41]], []);
  await any.compareAndSet('key', [['seats', 5]], []);
  // @ts-expect-error no column of any member takes it
  any.getIndexedSlices([['name', '=', true]]);
  // @ts-expect-error no column of any member takes it
  any.getRange({ where: [['name', '=', true]] });
}

type Counters = typeof Hits;

// Each `Pick` is written out, since under a generic alias the compiler would compare only the type arguments.
export function assignMethodsOfNoFamily(
  none: Pick<ColumnFamily<never>, 'batchInsert' | 'compareAndSet'>,
  hits: Pick<ColumnFamily<Counters>, 'batchInsert'>,
  noSuper: Pick<SuperColumnFamily<never>, 'batchInsert'>,
): void {
  none satisfies Pick<ColumnFamily<Counters>, 'batchInsert' | 'compareAndSet'>;
  hits satisfies Pick<ColumnFamily<never>, 'batchInsert'>;
  noSuper satisfies Pick<SuperColumnFamily<Counters>, 'batchInsert'>;
}
