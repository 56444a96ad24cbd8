// The walk that phpcassa's and pycassa's tutorials take: one family object for each kind of data.
import { ABSENT, connect, defineFamily, types } from 'teledamus';
import { describeServer, exampleUrl } from './support/server.js';

const People = defineFamily('TourPeople', {
  key: types.utf8,
  name: types.utf8,
  value: types.utf8,
  columns: { born: types.int },
  indexes: ['city'],
});
const Scores = defineFamily('TourScores', {
  key: types.utf8,
  name: types.composite(types.int, types.utf8),
  value: types.long,
});
const Baskets = defineFamily('TourBaskets', {
  key: types.utf8,
  name: types.utf8,
  subName: types.utf8,
  value: types.int,
});
const Visits = defineFamily('TourVisits', { key: types.utf8, name: types.utf8, value: types.counter });

const url = await exampleUrl('Tour');
await using db = await connect(url, { createKeyspace: { replication: 1 } });
console.log(`Connected to ${await describeServer(db, url)}`);
for (const family of [People, Scores, Baskets, Visits]) await db.schema.createFamily(family, { ifNotExists: true });
const QUORUM = { consistency: 'QUORUM' } as const;

const people = db.columnFamily(People, QUORUM);
await people.insert('ann', { city: 'Oslo', born: 1985, team: 'red' });
await people.batchInsert({ bob: { city: 'Lima', born: 1990 }, eve: { city: 'Oslo', born: 2001 } });
console.log('A row:', (await people.get('ann')).toObject());
console.log('By name:', (await people.get('ann', { names: ['team'] })).toObject());
console.log('A slice:', (await people.get('ann', { start: 'c', count: 1 })).names());
console.log('A multiget:', (await people.multiget(['eve', 'nobody', 'bob'])).keys());
console.log('Counts:', [...(await people.multigetCount(['ann', 'bob']))]);

const inOslo = [];
for await (const row of people.getIndexedSlices([['city', '=', 'Oslo']])) inOslo.push(row.key);
console.log('In Oslo:', inOslo.sort());

const claim = () => people.compareAndSet('bob', { city: 'Lima', team: 'none' }, { team: 'blue' });
await people.insert('bob', { team: 'none' });
console.log('Two claims:', (await claim()).applied, (await claim()).applied);

// Names are typed too. A prefix of a composite covers every name under it.
const scores = db.columnFamily(Scores, QUORUM);
await scores.insert('chess', [
  [[2024, 'ann'], 1810],
  [[2025, 'ann'], 1875],
  [[2025, 'bob'], 1640],
]);
console.log('In 2025:', (await scores.get('chess', { start: [2025], finish: [2025] })).names());
await scores.removeColumns('chess', [[2026, 'eve']]);
const entry = await scores.compareAndSet('chess', [[[2026, 'eve'], ABSENT]], [[[2026, 'eve'], 1200]]);
console.log('A first entry:', entry.applied);

const baskets = db.superColumnFamily(Baskets, QUORUM);
await baskets.insert('ann', { fruit: { apples: 3, pears: 1 }, drinks: { tea: 2 } });
console.log('Super columns:', (await baskets.get('ann')).toObject());
console.log('Sub-columns:', await baskets.getSubColumnCount('ann', 'fruit'));

const visits = db.columnFamily(Visits, QUORUM);
const visitsSoFar = async () => (await visits.get('home')).get('total') ?? 0n;
const before = await visitsSoFar();
await visits.batch().add('home', 'total', 2).add('home', 'total').execute();
console.log('Visits added:', (await visitsSoFar()) - before);
