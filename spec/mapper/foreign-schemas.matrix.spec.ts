// Tables and families that other programs made. A model that can read one must find no difference in it.

import { expect } from 'chai';
import { connect, defineFamily, types } from 'teledamus';
import { defineModel, repository } from 'teledamus/mapper';
import { useServer } from '../support/servers.js';
import { QUORUM, rejection, useKeyspace } from './support.js';

const { utf8, int, long, bytes, counter } = types;

for (const [version, protocol] of [
  ['3.11', 'thrift'],
  ['3.11', 'cql'],
  ['4.1', 'cql'],
  ['5.0', 'cql'],
] as const) {
  describe(`syncSchema on what others made, on Cassandra ${version} over ${protocol}`, () => {
    const server = useServer(version);
    const on = useKeyspace((keyspace) => (protocol === 'cql' ? server.cqlUrl(keyspace) : server.thriftUrl(keyspace)));
    const run = async (...statements: string[]) => {
      for (const statement of statements) await on.db.cql(statement, [], QUORUM);
    };
    const open = (name, fields, spec = {}) =>
      repository(on.db, defineModel(name, { fields, storage: 'table', partitionKey: ['id'], ...spec }), QUORUM);

    /** There is no step to take, and the model does work on the table. */
    async function expectFit(objects, object) {
      expect(await objects.syncSchema({ dryRun: true })).to.deep.equal([]);
      await objects.create(object);
      expect(await objects.find(object)).to.deep.equal(object);
      expect(await objects.all().toArray({ pageSize: 1 })).to.deep.equal([object]);
    }

    it('fits a compact table without a clustering key, before and after DROP COMPACT STORAGE', async () => {
      await run('CREATE TABLE flat (id varchar PRIMARY KEY, name varchar, value int) WITH COMPACT STORAGE');
      const [fields, object] = [
        { id: utf8, name: utf8, value: int },
        { id: 'a', name: 'n', value: 1 },
      ];
      await expectFit(open('flat', fields), object);
      const grown = open('flat', { ...fields, photo: types.double });
      await rejection(grown.syncSchema(), 'CONFIGURATION', '"photo" is missing', 'DROP COMPACT STORAGE');

      await run('ALTER TABLE flat DROP COMPACT STORAGE');
      for (const name of ['x', 'y']) await run(`INSERT INTO flat (id, column1, value1) VALUES ('a', '${name}', 0x00)`);
      await expectFit(open('flat', fields), object);
      expect(await open('flat', fields).all().count()).to.equal(1);
      expect(await grown.syncSchema()).to.deep.equal(['ALTER TABLE "flat" ADD "photo" double STATIC']);
      await expectFit(grown, { ...object, photo: 0.5 });
    });

    it('fits a compact table that is all key, in descending order, before and after', async () => {
      await run(
        'CREATE TABLE pairs (id text, n int, PRIMARY KEY (id, n)) WITH COMPACT STORAGE AND CLUSTERING ORDER BY (n DESC)',
      );
      const pairs = open('pairs', { id: utf8, n: int }, { clusteringKey: ['n'], clusteringOrder: { n: 'desc' } });
      await expectFit(pairs, { id: 'a', n: 1 });
      await run('ALTER TABLE pairs DROP COMPACT STORAGE');
      await expectFit(pairs, { id: 'a', n: 1 });
    });

    it('fits a compact table of counters', async () => {
      await run('CREATE TABLE totals (id text PRIMARY KEY, hits counter, misses counter) WITH COMPACT STORAGE');
      const totals = open('totals', { id: utf8, hits: counter });
      expect(await totals.syncSchema()).to.deep.equal([]);
      await totals.update({ id: 'a' }, { $increment: { hits: 2 } });
      expect(await totals.all().toArray()).to.deep.equal([{ id: 'a', hits: 2n }]);
    });

    it('fits quoted names, custom classes, other freezing, and types, columns and indexes of its own', async () => {
      await run(
        'CREATE TYPE "Addr" ("Street" text, zip int)',
        `CREATE TABLE "Mixed" (id text, n int, "a ""b""" text, shared text STATIC, other int STATIC, tags set<text>,
           kept frozen<set<int>>, loose map<int, int>, home frozen<"Addr">, pair 'CompositeType(UTF8Type,Int32Type)',
           born 'DateType', gone int, PRIMARY KEY (id, n))`,
        'CREATE INDEX by_text ON "Mixed" ("a ""b""")',
        'CREATE INDEX ON "Mixed" (tags)',
        'ALTER TABLE "Mixed" DROP gone',
      );
      const fields = {
        id: utf8,
        n: int,
        text: utf8,
        shared: utf8,
        kept: types.set(int),
        loose: types.frozen(types.map(int, int)),
        home: types.udt('address', { Street: utf8 }),
        pair: types.composite(utf8, int),
        born: types.timestamp,
      };
      const spec = { clusteringKey: ['n'], static: ['shared'], storedAs: { text: 'a "b"' }, indexes: ['text'] };
      await expectFit(open('Mixed', fields, spec), {
        id: 'a',
        n: 1,
        text: 't',
        shared: 's',
        kept: new Set([1]),
        loose: new Map([[1, 2]]),
        home: { Street: 's' },
        pair: ['p', 1],
        born: new Date(1),
      });
      const home = types.udt('address', { Street: utf8, zip: int, floor: int });
      expect(await open('Mixed', { ...fields, home, gone: int }, spec).syncSchema()).to.deep.equal([
        'ALTER TYPE "Addr" ADD "floor" int',
        'ALTER TABLE "Mixed" ADD "gone" int',
      ]);
    });

    it('still refuses a model that leaves out a clustering column which its values depend on', async () => {
      const flat = open('Mixed', { id: utf8, born: types.timestamp });
      await rejection(flat.syncSchema(), 'CONFIGURATION', 'the primary key is (("id"), "n") there');
    });

    if (version === '5.0') {
      it('fits vectors and SAI', async () => {
        await run(
          'CREATE TABLE modern (id text PRIMARY KEY, raw vector<float, 2>, typed vector<float, 2>, city text)',
          "CREATE INDEX ON modern (city) USING 'sai'",
          "CREATE INDEX ON modern (raw) USING 'sai'",
        );
        const typed = types.parse('VectorType(FloatType,2)');
        const vector = Buffer.from('3f80000040000000', 'hex');
        const modern = open('modern', { id: utf8, raw: bytes, typed, city: utf8 }, { indexes: ['city'] });
        await expectFit(modern, { id: 'a', raw: vector, typed: vector, city: 'c' });
        const longer = open('modern', { id: utf8, typed: types.parse('VectorType(FloatType,3)') });
        await rejection(longer.syncSchema(), 'CONFIGURATION', 'vector<float, 2> there');
      });
    }

    if (version !== '3.11') {
      it('refuses a family model with a field that compact storage would hide', async () => {
        await run('CREATE TABLE hiding (id text PRIMARY KEY, name text) WITH COMPACT STORAGE');
        await expectFit(open('hiding', { id: utf8, name: utf8 }, { storage: 'family' }), { id: 'a', name: 'n' });
        const grown = open('hiding', { id: utf8, name: utf8, age: int }, { storage: 'family' });
        await rejection(grown.syncSchema(), 'CONFIGURATION', 'compact storage');
      });
      return;
    }

    it('fits a materialized view and a SASI index', async () => {
      await run(
        'CREATE TABLE base (id text PRIMARY KEY, city text, age int)',
        "CREATE CUSTOM INDEX ON base (age) USING 'org.apache.cassandra.index.sasi.SASIIndex'",
        `CREATE MATERIALIZED VIEW by_city AS SELECT * FROM base WHERE city IS NOT NULL AND id IS NOT NULL
           PRIMARY KEY (city, id)`,
      );
      const fields = { id: utf8, city: utf8, age: int };
      await expectFit(open('base', fields, { indexes: ['age'] }), { id: 'a', city: 'c', age: 1 });
      const key = { partitionKey: ['city'], clusteringKey: ['id'] };
      expect(await open('by_city', fields, key).syncSchema()).to.deep.equal([]);
      await rejection(open('by_city', { ...fields, more: long }, key).syncSchema(), 'CONFIGURATION', 'view');
    });

    describe('made through Thrift', () => {
      let thrift;
      before(async () => (thrift = await connect(server.thriftUrl(on.keyspace))));
      after(() => thrift?.close());
      const create = (name, spec) => thrift.schema.createFamily(defineFamily(name, { key: utf8, ...spec }));
      const key = { storedAs: { id: 'key' } };

      it('fits dynamic and super families as tables', async () => {
        await create('Wide', { name: types.composite(utf8, types.reversed(int)), value: long });
        const spec = { ...key, clusteringKey: ['column1', 'column2'] };
        const fields = { id: utf8, column1: utf8, column2: int, value: long };
        const object = { id: 'a', column1: 'b', column2: 1, value: 2n };
        await expectFit(open('Wide', fields, { ...spec, clusteringOrder: { column2: 'desc' } }), object);
        await create('Super', { name: utf8, subName: int, value: long });
        expect(await open('Super', fields, spec).syncSchema()).to.deep.equal([]);
      });

      it('fits a static family as a table and as a family, though it has more columns and indexes', async () => {
        const columns = { name: utf8, age: int, city: utf8 };
        await create('Static', { name: utf8, columns, indexes: ['city'], declareColumns: true });
        await expectFit(open('Static', { id: utf8, name: utf8 }, key), { id: 'a', name: 'n' });
        await expectFit(open('Static', { id: utf8, name: utf8 }, { storage: 'family' }), { id: 'a', name: 'n' });
      });

      it('fits a field that a static family holds without declaring it', async () => {
        await thrift.columnFamily('Static', QUORUM).insert('a', { score: long.encode(5) });
        const scores = open('Static', { id: utf8, name: utf8, score: long }, { storage: 'family' });
        expect(await scores.find({ id: 'a' })).to.deep.equal({ id: 'a', name: 'n', score: 5n });
        expect(await scores.syncSchema()).to.deep.equal([]);
      });
    });
  });
}
