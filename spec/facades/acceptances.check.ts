// Compile-time tests: programs that may work, which the checks in lib/calls/refusals.ts must therefore let through.

import {
  type AnyType,
  type Client,
  ColumnFamily,
  type ColumnFamilyOptions,
  type ColumnsIn,
  type ConditionOf,
  type ConsistencyLevel,
  defineFamily,
  type Described,
  type ExecuteOptions,
  type FamilyDefinition,
  type FamilyTypes,
  type GetOptions,
  type InsertOptions,
  type KeyIn,
  levelsOverlap,
  Mutator,
  type NameIn,
  type PredicateOf,
  type RangeOf,
  type ReadOptions,
  type RowOf,
  Selector,
  type StandardFamily,
  type SuperColumnFamily,
  type Type,
  types,
  type WriteOf,
} from 'teledamus';
import { type BulkOptions, bulkWrite, copy, type CopyOptions, scan, type ScanOptions } from 'teledamus/bulk';
import { defineModel, type FindOptions, type KeyOf, type Model, type Repository, repository } from 'teledamus/mapper';

const text = { key: types.utf8, name: types.utf8 };
const Users = defineFamily('Users', { ...text, value: types.utf8, columns: { age: types.int } });
const Totals = defineFamily('Totals', { ...text, value: types.long });
const Hits = defineFamily('Hits', { ...text, value: types.counter });
const Votes = defineFamily('Votes', { ...text, subName: types.utf8, value: types.counter });
const Person = defineModel('Person', {
  storage: 'table',
  fields: { id: types.utf8, age: types.int },
  partitionKey: ['id'],
});

type Holding<Value extends AnyType> = FamilyDefinition<FamilyTypes<Type<string>, Type<string>, Value, undefined>>;
type Int64Type = Type<bigint, WriteOf<typeof types.long>>;
// oxlint-disable-next-line typescript/no-explicit-any
type Any = any;

declare const db: Client;
declare const flag: boolean;
declare function identity<Value>(value: Value): Value;
const users = db.columnFamily(Users);
const totals = db.columnFamily(Totals);
const hits = db.columnFamily(Hits);
const people = repository(db, Person);
const selector = db.selector();

export async function giveRightLevels(): Promise<void> {
  await users.get('ann', { consistency: 'SERIAL' });
  await users.get('ann', { consistency: undefined });
  users.getRange({ consistency: 'LOCAL_SERIAL' });
  await users.insert('ann', { age: 1 }, { consistency: 'ANY' });
  await users.compareAndSet('ann', { age: 1 }, { age: 2 }, { consistency: 'ANY', serialConsistency: 'SERIAL' });
  db.columnFamily(Users, { consistency: 'ANY' });
  db.columnFamily(Users, { consistency: 'SERIAL' });
  db.columnFamily(Users, { consistency: { read: 'SERIAL', write: 'ANY' } });
  repository(db, Person, { consistency: 'ANY' });
  await copy(db, db, { consistency: 'ANY', schemaOnly: true });
  await copy(db, db, { consistency: 'ANY', schemaOnly: flag });
}

export async function giveWideLevels(level: ConsistencyLevel, maybe: ConsistencyLevel | undefined, loose: Any) {
  await selector.getColumnsFromRow(Users, 'ann', {}, level);
  await selector.getColumnsFromRow(Users, 'ann', {}, flag ? 'ANY' : 'ONE');
  await selector.getColumnsFromRow(Users, 'ann', {}, loose);
  await selector.getColumnsFromRow(Users, 'ann', {}, 'ANY' as ConsistencyLevel);
  await selector.getColumnsFromRow(Users, 'ann', {}, 'ANY' as never);
  await selector.getColumnsFromRow<typeof Users>(Users, 'ann', {}, level);
  await db.mutator().execute(level);
  await users.get('ann', { consistency: maybe });
  await users.get('ann', flag ? { consistency: 'ANY' } : { consistency: 'ONE' });
  await users.get('ann', flag ? { consistency: 'ALL' } : {});
  await users.get('ann', loose);
  await users.insert<'age'>('ann', { age: 1 }, { consistency: level });
  await hits.add('home', 'views', 1, { consistency: level });
  db.columnFamily(Users, { consistency: { read: level, write: level } });
  db.columnFamily(Users, { consistency: flag ? level : { read: 'ONE' } });
  levelsOverlap(level, level, 3);
}

export async function giveLevelsThatMayBeLeftOut(
  any: 'ANY' | undefined,
  serial: 'SERIAL' | undefined,
  options: { consistency?: 'ANY' },
): Promise<void> {
  await users.get('ann', { consistency: any });
  await users.get('ann', options);
  users.getRange({ consistency: any });
  await users.insert('ann', { age: 1 }, { consistency: serial });
  await hits.add('home', 'views', 1, { consistency: any });
  await people.find({ id: 'ann' }, { consistency: any });
  db.columnFamily(Users, { consistency: { read: any, write: serial } });
  repository(db, Person, { consistency: { read: any } });
}

export async function shareOptions(
  shared: GetOptions<object> & InsertOptions,
  defaults: ColumnFamilyOptions,
  find: FindOptions,
  bulk: BulkOptions,
  copying: CopyOptions,
  scanning: ScanOptions<typeof Users>,
): Promise<void> {
  await db.columnFamily(Users, defaults).get('ann', shared);
  await users.insert('ann', { age: 1 }, { ...shared, ttl: 5 });
  await repository(db, Person, defaults).find({ id: 'ann' }, find);
  await people.update({ id: 'ann' }, { age: 1 }, find);
  await bulkWrite(db, Users, scan(db, Users, bulk), bulk);
  await copy(db, db, copying);
  scan(db, Users, scanning);
}

export async function useGenericLevels<Level extends ConsistencyLevel, Options extends InsertOptions>(
  level: Level,
  options: Options,
): Promise<void> {
  await selector.getColumnsFromRow(Users, 'ann', {}, level);
  await db.mutator().execute(level);
  await users.get('ann', { consistency: level });
  await users.insert('ann', { age: 1 }, options);
  await users.insert('ann', { age: 1 }, { ...options, consistency: level });
  await hits.add('home', 'views', 1, { consistency: options.consistency });
  db.columnFamily(Users, { consistency: { read: level, write: level } });
  scan(db, Users, { consistency: level });
  await copy(db, db, { consistency: level });
}

export async function useGenericFamilies<F, Standard extends StandardFamily, Value extends AnyType, M extends Model>(
  open: { family: ColumnFamily<F>; key: KeyIn<F>; name: NameIn<F>; columns: ColumnsIn<F>; where: ConditionOf<F>[] },
  named: { family: Standard; key: KeyIn<Standard>; name: NameIn<Standard>; range: RangeOf<Standard> },
  holding: Holding<Value>,
  mapped: { objects: Repository<M>; key: KeyOf<M> },
): Promise<void> {
  await open.family.insert<string>(open.key, open.columns);
  await open.family.compareAndSet<string, string>(open.key, open.columns, open.columns);
  await open.family.add(open.key, open.name);
  open.family.batch().add(open.key, open.name);
  open.family.getIndexedSlices(open.where);
  open.family.getIndexedSlices([open.where[0]!]);
  open.family.getRange({ where: [open.where[0]!], consistency: 'ONE' });
  db.mutator().increment(named.family, named.key, named.name).writeColumns(named.family, named.key, []);
  await selector.getColumnsFromRange(named.family, named.range, {}, 'ONE');
  await db.columnFamily(holding).add('key', 'name');
  await db.columnFamily(holding).insert('key', []);
  await mapped.objects.delete(mapped.key, { consistency: 'ONE' });
}

export async function useGenericArguments<Key extends string, Age extends number, Name extends string>(
  key: Key,
  age: Age,
  name: Name,
): Promise<void> {
  await users.insert(key, { age });
  await hits.add(key, name);
  await (flag ? hits : totals).add(key, name);
  users.getIndexedSlices([['age', '=', age]]);
  users.getRange({ where: [[name, '=', age]] });
  await users.compareAndSet(key, [[name, age]], { age });
}

export async function useFamiliesOfUnknownKind(
  described: Described,
  wide: Holding<AnyType>,
  int64: Holding<Int64Type>,
  untyped: Holding<Any>,
  loose: ColumnFamily<Any>,
): Promise<void> {
  const asNumber = types.custom({ base: types.bytes, encode: (_: number) => '', decode: (bytes) => bytes.length });
  db.mutator()
    .increment('ByName', 'key', 'name')
    .increment(described, 'key', 'name')
    .increment(wide, 'key', 'name')
    .increment(int64, 'key', 'name')
    .increment(untyped, 'key', 'name')
    .increment(defineFamily('Hits'), 'key', 'name')
    .increment(defineFamily('Hits', { value: asNumber }), 'key', 'name')
    .increment(defineFamily('Hits', { value: flag ? types.long : types.counter }), 'key', 'name')
    .increment(flag ? Hits : Totals, 'key', 'name')
    .increment(flag ? 'Hits' : Users, 'key', 'name')
    .writeColumn('ByName', 'key', 'name', 1)
    .writeColumn(described, 'key', 'name', 1)
    .writeColumn(wide, 'key', 'name', 1)
    .writeColumn(int64, 'key', 'name', 1)
    .writeColumn(untyped, 'key', 'name', 1)
    .writeColumn(flag ? Hits : Totals, 'key', 'name', 1);
  for (const family of [Hits, Totals]) await db.columnFamily(family).add('key', 'name');
  await loose.insert('key', { name: 1 });
  await loose.add('key', 'name');
  loose.getIndexedSlices([['name', '=', 1]]);
  await hits.removeRow('home');
  await bulkWrite(db, Hits, [['home', { views: 1 }]], { consistency: 'ONE' });
}

export async function callOnUnions(
  either: typeof hits | typeof totals | typeof users,
  numeric: typeof hits | typeof totals,
  anyLayout: typeof users | SuperColumnFamily<typeof Votes>,
): Promise<void> {
  await either.get('key', { consistency: 'ONE' });
  await either.add('key', 'name');
  either.batch().add('key', 'name');
  await numeric.insert('key', [['name', 1]]);
  await numeric.batchInsert([['key', [['name', 1]]]]);
  await anyLayout.removeRow('key', { consistency: 'ONE' });
  anyLayout.getRange({ limit: 1 });
  numeric.getRange({ where: [] });
  (flag ? users : db.columnFamily('Users')).getIndexedSlices([['age', '=', 41]]);
  await numeric.compareAndSet('key', [['name', 1]], [['name', 2]]);
  numeric.getIndexedSlices([['name', '=', 1]]);
  numeric.getRange({ where: [['name', '=', 1]] });
}

export async function giveConditionsThatMayFit(
  name: string,
  value: string | number,
  either: 'age' | 'team',
  where: ConditionOf<typeof Users>[],
  loose: Any,
): Promise<void> {
  users.getIndexedSlices([
    ['age', '=', 41],
    ['team', '=', 'acme'],
  ]);
  users.getIndexedSlices([
    [name, '=', 41],
    ['age', '=', value],
    [either, '=', 41],
    [`a${name}`, '=', 41],
  ]);
  users.getIndexedSlices([['age', '=', loose], [loose, '=', 41], loose]);
  users.getIndexedSlices(where);
  users.getIndexedSlices(loose);
  users.getIndexedSlices([['age', '=', 41], ...where]);
  users.getIndexedSlices(where.map(([column]) => [column, '=', 41]));
  users.getRange({ where: flag ? [['age', '=', 41]] : undefined });
  users.getRange({
    where: flag
      ? [['age', '=', 41]]
      : [
          ['team', '=', 'acme'],
          ['age', '>', 1],
        ],
  });
  users.getRange(flag ? { where: [['age', '=', 41]] } : { where: [['team', '=', 'acme']] });
  users.getRange({ where: where.map(([column]) => [column, '=', 41]) });
  scan(db, Users, { consistency: 'ONE', where: where.map(([column]) => [column, '=', 41]) });
  await users.compareAndSet(
    'ann',
    where.map(([column]) => [column, 41]),
    { age: 42 },
  );
  await users.compareAndSet('ann', new Map([['age', 41]]), { age: 42 });
  await users.compareAndSet('ann', Object.fromEntries([['team', 'acme']]), { age: 42 });
  await users.batchInsert(new Map([['ann', { age: 41 }]]));
  await db
    .columnFamily(defineFamily('Pairs', { key: types.composite(types.utf8, types.int) }))
    .insert(identity(['a', 1]), {});
  hits.getRange({ where: [] });
  db.columnFamily('ByName').getIndexedSlices([['age', '=', '41']]);
  db.columnFamily(flag ? Users : Totals).getIndexedSlices([['age', '=', 41]]);
  await users.compareAndSet(
    'ann',
    [
      ['age', 41],
      ['team', 'acme'],
      [name, value],
    ],
    { age: 42 },
  );
  await users.compareAndSet('ann', new Map([['age', value]]), { age: 42 });

  const Raw = defineFamily('Raw', { columns: { age: types.int, path: types.json<{ steps: number[] }>() } });
  db.columnFamily(Raw).getIndexedSlices([
    [Buffer.from('age'), '=', 41],
    ['path', '=', { steps: [1, 2] }],
  ]);
  const columns: Record<string, typeof types.int> = {};
  db.columnFamily(defineFamily('Open', { value: types.utf8, columns })).getIndexedSlices([['team', '=', 'acme']]);
}

export function assignToWiderTypes(): unknown[] {
  const long: Int64Type = types.long;
  const counter: typeof types.long = types.counter;
  const custom: typeof types.utf8 = types.nullable(types.utf8) as Type<string>;
  const wide: ColumnFamily<FamilyDefinition<Holding<Int64Type>['types'], Record<never, never>>> = totals;
  const loose: ColumnFamily<Any>[] = [hits, users];
  const own: { insert(key: string, columns: Map<string, number>): unknown; add(key: string, name: string): unknown }[] =
    [hits, totals];
  const execute: (level: ConsistencyLevel) => Promise<void> = db.mutator().execute.bind(db.mutator());
  const level: Parameters<Mutator['execute']>[0] = 'SERIAL';
  const options: Parameters<typeof users.get>[1] = { consistency: 'ANY' };
  db.on('nodeUp' satisfies Parameters<Client['on']>[0], () => {});
  db.off('nodeUp' satisfies Parameters<Client['off']>[0], () => {});
  return [long, counter, custom, wide, loose, own, execute, level, options];
}

export function forward(...rest: Parameters<typeof users.getRange>): unknown {
  return users.getRange(...rest);
}

export class LoggingMutator extends Mutator {
  override execute(level: ConsistencyLevel, options?: ExecuteOptions): Promise<void> {
    return super.execute(level, options);
  }
}

export class LoggingSelector extends Selector {
  override getColumnsFromRange<F extends StandardFamily>(
    family: F,
    range: RangeOf<F>,
    predicate: PredicateOf<F>,
    level: ConsistencyLevel,
    options?: ReadOptions,
  ) {
    return super.getColumnsFromRange(family, range, predicate, level, options);
  }
}

export class LoggingFamily<F> extends ColumnFamily<F> {
  override get(key: KeyIn<F>, options?: GetOptions<PredicateOf<F>>): Promise<RowOf<F>> {
    return super.get(key, options);
  }

  override insert<Given extends PropertyKey = never>(
    key: KeyIn<F>,
    columns: ColumnsIn<F, Given>,
    options?: InsertOptions,
  ) {
    return super.insert(key, columns, options);
  }

  override getIndexedSlices(conditions: readonly ConditionOf<F>[]): AsyncIterable<RowOf<F>> {
    return super.getIndexedSlices(conditions);
  }
}

export class FakeUsers implements Pick<typeof users, 'add' | 'insert' | 'removeRow'> {
  async add(_key: string, _name: string): Promise<void> {}
  async insert(_key: string, _columns: unknown, _options?: InsertOptions): Promise<void> {}
  removeRow = async (_key: string, _options?: { consistency?: ConsistencyLevel }): Promise<void> => {};
}

export const fakeHits: Pick<typeof hits, 'add' | 'insert' | 'get'> & { keys: string[]; level?: ConsistencyLevel } = {
  keys: [],
  async add(key, _name, ..._rest) {
    this.keys.push(key);
  },
  async insert(key, _columns, options) {
    this.keys.push(key);
    this.level = options?.consistency;
  },
  get: (key, options) => hits.get(key, options),
};

export function spyOnUsers(seen: (readonly ConditionOf<typeof Users>[] | undefined)[]): Partial<typeof users> {
  return {
    getRange: (options) => (seen.push(options?.where), users.getRange(options)),
    getIndexedSlices: (conditions, options) => (seen.push(conditions), users.getIndexedSlices(conditions, options)),
    compareAndSet: (key, expected, updates, options) => users.compareAndSet(key, expected, updates, options),
    batchInsert: (rows, options) => users.batchInsert(rows, options),
    add: (key, name, ...rest) => hits.add(key, name, ...rest),
  };
}

export const spies: [Partial<Selector>, Partial<Client>, Partial<Mutator>] = [
  {
    getColumnsFromRange: (family, range, predicate, level) =>
      selector.getColumnsFromRange(family, range, predicate, level),
  },
  { columnFamily: (family, options) => db.columnFamily(family, options) },
  {
    execute: (level) => db.mutator().execute(level),
    increment: (family, key, name, ..._by) => db.mutator().increment(family, key, name),
  },
];

export function passGenericLists<Where extends ConditionOf<typeof Users>[], Range extends RangeOf<typeof Users>>(
  where: Where,
  range: Range,
): unknown[] {
  return [
    users.getIndexedSlices(where),
    users.getRange({ where }),
    users.getRange(range),
    selector.getColumnsFromRange(Users, range, {}, 'ONE'),
  ];
}
