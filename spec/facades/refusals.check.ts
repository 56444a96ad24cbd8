// Compile-time tests: calls that can never succeed. Each comment quotes the cause that the compiler gives, and
// refusals.spec.ts compares it with the real message.

import { ABSENT, type Client, ConsistencyLevel, defineFamily, levelsOverlap, types } from 'teledamus';
import { bulkWrite, copy, exportRows, importRows, scan, verify } from 'teledamus/bulk';
import { defineModel, repository } from 'teledamus/mapper';
import { blobs, locks, uniques } from 'teledamus/recipes';

const text = { key: types.utf8, name: types.utf8 };
const Users = defineFamily('Users', { ...text, value: types.utf8, columns: { age: types.int, born: types.timestamp } });
const Totals = defineFamily('Totals', { key: types.long, name: types.utf8, value: types.int });
const Tags = defineFamily('Tags', { ...text, value: types.list(types.utf8) });
const Hits = defineFamily('Hits', { ...text, value: types.counter });
const Baskets = defineFamily('Baskets', { ...text, subName: types.utf8, value: types.int });
const Votes = defineFamily('Votes', { ...text, subName: types.utf8, value: types.counter });
const Person = defineModel('Person', {
  storage: 'table',
  fields: { id: types.utf8, age: types.int },
  partitionKey: ['id'],
});

declare const db: Client;
const users = db.columnFamily(Users);
const hits = db.columnFamily(Hits);
const baskets = db.superColumnFamily(Baskets);
const votes = db.superColumnFamily(Votes);
const people = repository(db, Person);
const selector = db.selector();

export async function writeToCounters(): Promise<void> {
  // @ts-expect-error a counter family takes only increments
  await hits.insert('home', { views: 1 });
  // @ts-expect-error a counter family takes only increments
  await hits.batchInsert({ home: { views: 1 } });
  // @ts-expect-error a counter family takes only increments
  await hits.compareAndSet('home', { views: 1 }, { views: 2 });
  // @ts-expect-error a counter family takes only increments
  await hits.insertIfAbsent('home', { views: 1 });
  // @ts-expect-error a counter family takes only increments
  hits.batch().insert('home', { views: 1 });
  // @ts-expect-error a counter family takes only increments
  hits.batch().batchInsert({ home: { views: 1 } });
  // @ts-expect-error a counter family takes only increments
  await votes.insert('poll', { may: { yes: 1 } });
  // @ts-expect-error a counter family takes only increments
  await votes.batchInsert({ poll: { may: { yes: 1 } } });
  // @ts-expect-error a counter family takes only increments
  votes.batch().insert('poll', { may: { yes: 1 } });
  // @ts-expect-error a counter family takes only increments
  votes.batch().batchInsert({ poll: { may: { yes: 1 } } });
  // @ts-expect-error a counter family takes only increments
  db.mutator().writeColumn(Hits, 'home', 'views', 1);
  // @ts-expect-error a counter family takes only increments
  db.mutator().writeColumns(Hits, 'home', { views: 1 });
  // @ts-expect-error a counter family takes only increments
  db.mutator().writeSubColumn(Votes, 'poll', 'may', 'yes', 1);
  // @ts-expect-error a counter family takes only increments
  db.mutator().writeSubColumns(Votes, 'poll', 'may', { yes: 1 });
}

export async function incrementPlainValues(either: typeof Users | typeof Tags): Promise<void> {
  // @ts-expect-error only a counter family takes increments
  await users.add('ann', 'age');
  // @ts-expect-error only a counter family takes increments
  await db.columnFamily(Totals).add(1, 'sum', 5);
  // @ts-expect-error only a counter family takes increments
  await db.columnFamily(either).add('ann', 'age');
  // @ts-expect-error only a counter family takes increments
  users.batch().add('ann', 'age');
  // @ts-expect-error only a counter family takes increments
  await baskets.add('ann', 'fruit', 'apples');
  // @ts-expect-error only a counter family takes increments
  baskets.batch().add('ann', 'fruit', 'apples');
  // @ts-expect-error only a counter family takes increments
  db.mutator().increment(Users, 'ann', 'age');
  // @ts-expect-error only a counter family takes increments
  db.mutator().incrementSubColumn(Baskets, 'ann', 'fruit', 'apples');
}

export async function readAtAny(): Promise<void> {
  const any = { consistency: 'ANY' } as const;
  // @ts-expect-error ANY is only for writes
  await users.get('ann', { consistency: 'ANY' });
  // @ts-expect-error ANY is only for writes
  await users.get('ann', { count: 1, consistency: ConsistencyLevel.ANY });
  // @ts-expect-error ANY is only for writes
  await users.multiget(['ann'], any);
  // @ts-expect-error ANY is only for writes
  await users.getCount('ann', any);
  // @ts-expect-error ANY is only for writes
  await users.multigetCount(['ann'], any);
  // @ts-expect-error ANY is only for writes
  await users.getColumn('ann', 'age', any);
  // @ts-expect-error ANY is only for writes
  await users.getPage('ann', any);
  // @ts-expect-error ANY is only for writes
  users.iterate('ann', any);
  // @ts-expect-error ANY is only for writes
  users.getRange(any);
  // @ts-expect-error ANY is only for writes
  users.getIndexedSlices([['age', '=', 41]], any);
  // @ts-expect-error ANY is only for writes
  await baskets.getColumn('ann', 'fruit', any);
  // @ts-expect-error ANY is only for writes
  await baskets.getSuperColumn('ann', 'fruit', any);
  // @ts-expect-error ANY is only for writes
  await baskets.multigetSuperColumn(['ann'], 'fruit', any);
  // @ts-expect-error ANY is only for writes
  await baskets.getSubColumnCount('ann', 'fruit', any);
  // @ts-expect-error ANY is only for writes
  await selector.getColumnFromRow(Users, 'ann', 'age', 'ANY');
  // @ts-expect-error ANY is only for writes
  await selector.getColumnsFromRow('ByName', 'ann', {}, 'ANY');
  // @ts-expect-error ANY is only for writes
  await selector.getColumnsFromRange(Users, {}, {}, 'ANY');
  // @ts-expect-error ANY is only for writes
  await selector.getSuperColumnsFromRow(Baskets, 'ann', {}, 'ANY');
  // @ts-expect-error ANY is only for writes
  selector.iterateSubColumnsFromRow(Baskets, 'ann', 'fruit', {}, 'ANY');
  // @ts-expect-error ANY is only for writes
  db.columnFamily(Users, { consistency: { read: 'ANY', write: 'ANY' } });
  // @ts-expect-error ANY is only for writes
  db.superColumnFamily(Baskets, { consistency: { read: 'ANY' } });
  // @ts-expect-error ANY is only for writes
  levelsOverlap('ANY', 'ALL', 3);
  // @ts-expect-error ANY is only for writes
  repository(db, Person, { consistency: { read: 'ANY' } });
  // @ts-expect-error ANY is only for writes
  await people.find({ id: 'ann' }, { consistency: 'ANY' });
  // @ts-expect-error ANY is only for writes
  await people.findMany([{ id: 'ann' }], any);
  // @ts-expect-error ANY is only for writes
  await people.writeTime({ id: 'ann' }, 'age', any);
  // @ts-expect-error ANY is only for writes
  await people.all().toArray(any);
  // @ts-expect-error ANY is only for writes
  await people.all().count(any);
  // @ts-expect-error ANY is only for writes
  await people.namedQuery('WHERE id = :id', { id: types.utf8 })({ id: 'ann' }, any);
  // @ts-expect-error ANY is only for writes
  scan(db, Users, { consistency: 'ANY' });
  // @ts-expect-error ANY is only for writes
  exportRows(db, { consistency: 'ANY' });
  // @ts-expect-error ANY is only for writes
  await verify(db, db, { consistency: 'ANY' });
}

export async function writeAtSerial(either: 'SERIAL' | 'LOCAL_SERIAL'): Promise<void> {
  const serial = { consistency: 'SERIAL' } as const;
  // @ts-expect-error a serial level is not for writes
  await db.mutator().execute('SERIAL');
  // @ts-expect-error WriteLevel
  await db.mutator().execute(either);
  // @ts-expect-error a serial level is not for writes
  await users.insert('ann', { age: 41 }, { consistency: 'LOCAL_SERIAL' });
  // @ts-expect-error a serial level is not for writes
  await users.batchInsert({ ann: { age: 41 } }, serial);
  // @ts-expect-error a serial level is not for writes
  await users.compareAndSet('ann', { age: ABSENT }, { age: 41 }, serial);
  // @ts-expect-error a serial level is not for writes
  await users.insertIfAbsent('ann', { age: 41 }, serial);
  // @ts-expect-error a serial level is not for writes
  await users.removeColumns('ann', ['age'], serial);
  // @ts-expect-error a serial level is not for writes
  await users.removeSlice('ann', { start: 'a' }, serial);
  // @ts-expect-error a serial level is not for writes
  await users.removeRow('ann', serial);
  // @ts-expect-error a serial level is not for writes
  await users.batch().execute(serial);
  // @ts-expect-error a serial level is not for writes
  await baskets.insert('ann', { fruit: { apples: 1 } }, serial);
  // @ts-expect-error a serial level is not for writes
  await baskets.removeSuperColumn('ann', 'fruit', serial);
  // @ts-expect-error a serial level is not for writes
  await baskets.removeSubColumns('ann', 'fruit', ['apples'], serial);
  // @ts-expect-error a serial level is not for writes
  db.columnFamily(Users, { consistency: { read: 'SERIAL', write: 'SERIAL' } });
  // @ts-expect-error a serial level is not for writes
  levelsOverlap('ALL', 'SERIAL', 3);
  // @ts-expect-error a serial level is not for writes
  await people.create({ id: 'ann' }, { consistency: 'SERIAL' });
  // @ts-expect-error a serial level is not for writes
  await people.createIfAbsent({ id: 'ann' }, serial);
  // @ts-expect-error a serial level is not for writes
  await people.update({ id: 'ann' }, { age: 41 }, { consistency: 'SERIAL' });
  // @ts-expect-error a serial level is not for writes
  await people.updateIf({ id: 'ann' }, { age: 41 }, { age: 42 }, serial);
  // @ts-expect-error a serial level is not for writes
  await people.delete({ id: 'ann' }, serial);
  // @ts-expect-error a serial level is not for writes
  await people.batch().execute(serial);
  // @ts-expect-error a serial level is not for writes
  await bulkWrite(db, Users, [['ann', { age: 41 }]], { consistency: 'SERIAL' });
  // @ts-expect-error a serial level is not for writes
  await importRows(db, [], { consistency: 'SERIAL' });
  // @ts-expect-error counters take neither ANY nor a serial level
  await hits.add('home', 'views', 1, { consistency: 'ANY' });
  // @ts-expect-error counters take neither ANY nor a serial level
  await votes.add('poll', 'may', 'yes', 1, serial);
  // @ts-expect-error a copy needs a level for both reads and writes
  await copy(db, db, { consistency: 'ANY' });
  // @ts-expect-error a copy needs a level for both reads and writes
  await copy(db, db, { consistency: 'SERIAL', schemaOnly: false });
}

export async function giveWrongConditions(name: string): Promise<void> {
  // @ts-expect-error wrong type for this column
  await selector.getIndexedColumns(Users, { where: [['age', '>', name]] }, {}, 'ONE');
  // @ts-expect-error wrong type for this column
  await selector.getColumnsFromRange(Users, { where: [['age', '>', new Date()]] }, {}, 'ONE');
  // @ts-expect-error wrong type for this column
  await selector.getIndexedColumns(Users, { where: [['age', '=', '41']] }, {}, 'ONE');
  // @ts-expect-error wrong type for this column
  await selector.getColumnsFromRange(Users, { where: [['age', '=', '41']] }, {}, 'ONE');
  // @ts-expect-error wrong type for this column
  selector.iterateColumnsFromRange(Users, { where: [['age', '=', '41']] }, {}, 'ONE');
  // @ts-expect-error wrong type for this column
  scan(db, Users, { consistency: 'ONE', where: [['age', '=', '41']] });
  // @ts-expect-error wrong type for this column
  await selector.getIndexedColumns(Users, { where: [['team', '=', 7]] }, {}, 'ONE');
  // @ts-expect-error is not assignable to type 'number
  await users.compareAndSet('ann', { age: '41' }, { age: 42 });
  // @ts-expect-error counters take no conditions
  hits.getIndexedSlices([['views', '=', 1]]);
  // @ts-expect-error counters take no conditions
  hits.getRange({ where: [['views', '>', 1]] });
}

export function recipeLevels(db: Client, consistency: ConsistencyLevel) {
  locks(db, 'Locks', { consistency });
  // @ts-expect-error ANY is only for writes
  locks(db, 'Locks', { consistency: 'ANY' });
  // @ts-expect-error a serial level is not for writes
  uniques(db, 'Names', { consistency: 'SERIAL' });
  // @ts-expect-error a serial level is not for writes
  blobs(db, 'Files', { consistency: ConsistencyLevel.LOCAL_SERIAL });
}
