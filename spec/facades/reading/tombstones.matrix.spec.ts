import { expect } from 'chai';
import { connect, defineFamily, timeUuid, types } from 'teledamus';
import { copy, scan, verify } from 'teledamus/bulk';
import { inMemory } from '../../support/memory.js';
import { failureOf, toArray } from '../../support/outcomes.js';
import { uniqueName, useNode } from '../../support/servers.js';

/** A hundredth of the default, so that a hundredth of the data shows the same. */
const THRESHOLD = 1_000;
const ONE = { consistency: 'ONE' } as const;
const upTo = (count) => Array.from({ length: count }, (_, index) => index);

const Narrow = defineFamily('Narrow', { key: types.int, name: types.int, value: types.utf8 });
const QUEUES = [
  ['Numbered', types.long, (index) => BigInt(index)],
  ['Named', types.utf8, (index) => `event-${String(index).padStart(5, '0')}`],
  ['Timed', types.reversed(types.timeuuid), (index) => timeUuid.min(new Date(1.7e12 - index))],
  ['Paths', types.composite(types.utf8, types.smallint), (index) => ['inbox', index]],
].map(([name, type, nameAt]) => ({
  nameAt,
  family: defineFamily(name, { key: types.int, name: type, value: types.utf8 }),
}));

function describeTombstones(urlOf): void {
  let db;
  before(async () => {
    db = await connect(urlOf(uniqueName('tombstones')), { createKeyspace: { replication: 1 } });
    for (const family of [Narrow, ...QUEUES.map((queue) => queue.family)]) await db.schema.createFamily(family);
  });
  after(() => db?.close());

  it('finds the one live row among many whose columns are all deleted', async () => {
    const mutator = db.mutator().writeColumn(Narrow, -1, 0, 'alive');
    for (const key of upTo(120)) mutator.deleteColumns(Narrow, key, upTo(100));
    await mutator.execute('ONE');
    const narrow = db.columnFamily(Narrow, ONE);
    const reads = [
      narrow.getRange(),
      narrow.getRange({ pageSize: 1000 }),
      narrow.getRange({ keysOnly: true, limit: 1 }),
      narrow.getRange({ columns: { names: [0] } }),
      narrow.getRange({ columns: { reversed: true } }),
      narrow.getRange({ where: [[0, '=', 'alive']] }),
      scan(db, Narrow, ONE),
    ];
    for (const rows of reads) expect((await toArray(rows)).map((row) => row.key)).to.eql([-1]);
  });

  it('needs few requests to pass 5,000 rows that are deleted or do not match', async () => {
    const Sparse = defineFamily('Sparse', { key: types.int, name: types.int, value: types.utf8 });
    await db.schema.createFamily(Sparse);
    const sparse = db.columnFamily(Sparse, ONE);
    await sparse.batchInsert(upTo(5_000).map((key) => [key, [[0, key === 77 ? 'wanted' : 'other']]]));
    const expectFewRequests = async (where, rowReads = 0) => {
      const before = db.stats().nodes[0].requests;
      expect((await toArray(scan(db, Sparse, { ...ONE, where }))).map((row) => row.key)).to.eql([77]);
      // Pages that stayed at 8 rows would take more than 600.
      expect(db.stats().nodes[0].requests - before - rowReads).to.be.below(100);
    };
    // CQL cannot filter on an undeclared column, so besides its pages of keys it reads each row.
    await expectFewRequests([[0, '=', 'wanted']], db.protocol === 'cql' ? 5_000 : 0);
    const mutator = db.mutator();
    for (const key of upTo(5_000)) if (key !== 77) mutator.deleteRow(Sparse, key);
    await mutator.execute('ONE');
    await expectFewRequests(undefined);
  });

  it('adds an index to a family that is full of deleted columns', async () => {
    const spec = {
      key: types.int,
      name: types.utf8,
      value: types.utf8,
      columns: { team: types.utf8, city: types.utf8 },
    };
    const People = defineFamily('People', { ...spec, indexes: ['team'] });
    await db.schema.createFamily(People);
    const mutator = db.mutator().writeColumn(People, -1, 'team', 'red');
    for (const key of upTo(1_500)) mutator.deleteColumns(People, key, ['city', ...upTo(5).map(String)]);
    await mutator.execute('ONE');
    await db.schema.createIndex(People, 'city');
    const people = db.columnFamily(People, ONE);
    await people.insert(7, { city: 'Oslo' });
    expect((await toArray(people.getIndexedSlices([['city', '=', 'Oslo']]))).map((row) => row.key)).to.eql([7]);
  });

  for (const { family, nameAt } of QUEUES) {
    it(`reads past more deleted columns than the server does, under ${family.types.name.notation}`, async () => {
      const queue = db.columnFamily(family, ONE);
      const live = [2_000, 4_500, 4_501];
      await queue.removeColumns(1, upTo(6_000).map(nameAt));
      await queue.insert(
        1,
        live.map((index) => [nameAt(index), `${index}`]),
      );
      await queue.batchInsert([2, 3, 4].map((key) => [key, [[nameAt(0), 'other']]]));
      const values = live.map(String);
      const valuesOf = async (columns) => (await toArray(columns)).map(({ value }) => value);

      expect((await failureOf(queue.get(1))).code).to.be.oneOf(['READ_TIMEOUT', 'READ_FAILURE']);
      expect(await valuesOf(queue.iterate(1))).to.eql(values);
      expect(await valuesOf(queue.iterate(1, { reversed: true, count: 2 }))).to.eql(['4501', '4500']);
      expect(await queue.getCount(1)).to.equal(3);
      const rows = await toArray(queue.getRange());
      expect([rows.length, rows.find((row) => row.key === 1).values()]).to.eql([4, values]);
    });
  }

  it('copies and verifies such families', async () => {
    await using target = await inMemory();
    const options = { ...ONE, family: ['Narrow', 'Numbered'] };
    const { families } = await copy(db, target, { ...options, create: true });
    expect(families.map(({ rows, columns }) => [rows, columns])).to.eql([
      [1, 1],
      [4, 6],
    ]);
    expect((await verify(db, target, options)).differences).to.eql([]);
  });
}

describe('a server that refuses to read past 1,000 tombstones', () => {
  const yaml = { tombstone_warn_threshold: THRESHOLD, tombstone_failure_threshold: THRESHOLD };

  describe('Cassandra 3.11', () => {
    const node = useNode({ yaml });
    describe('thrift://', () => describeTombstones((keyspace) => node().thriftUrl(keyspace)));
    describe('cql://', () => describeTombstones((keyspace) => node().cqlUrl(keyspace)));
  });

  describe('Cassandra 5.0', () => {
    const node = useNode({ version: '5.0', yaml });
    describeTombstones((keyspace) => node().cqlUrl(keyspace));
  });
});
