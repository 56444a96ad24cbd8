import { expect } from 'chai';
import { timeUuid, types } from 'teledamus';
import { defineModel, repository } from 'teledamus/mapper';
import { query } from '../../support/query.js';
import { expectPages, Money, money, QUORUM, readAllPages, rejection, synced } from '../support.js';

const point = types.udt('Point', { x: types.int, y: types.int });
const address = types.udt('address', { city: types.utf8, at: point, phones: types.list(types.utf8) });

const ORDER = {
  fields: {
    shop: types.utf8,
    number: types.int,
    owner: types.utf8,
    state: types.utf8,
    steps: types.list(types.utf8),
    labels: types.set(types.int),
    prices: types.map(types.utf8, money),
    route: types.frozen(types.list(types.int)),
    size: types.tuple(types.int, types.set(types.utf8)),
    home: types.frozen(address),
    spot: point,
  },
  storage: 'table',
  partitionKey: ['shop'],
  clusteringKey: ['number'],
  static: ['owner'],
  indexes: ['state', 'route'],
};

/** What only a table does. */
export function describeTables(on, server, indexKind = '') {
  const stored = (text) => query(server, [text], { keyspace: on.keyspace });
  const variant = (changes) => repository(on.db, defineModel('orders', { ...ORDER, ...changes }), QUORUM);

  describe('a table', () => {
    let orders;
    before(async () => (orders = await synced(on.db, defineModel('orders', ORDER))));

    it('holds rows that cassandra-driver reads', async () => {
      const home = { city: 'Oslo', at: { x: 1, y: 2 }, phones: ['1'] };
      const values = { shop: 's', number: 1, home, spot: { x: 3, y: null }, size: [2, ['k']], route: [1, 2] };
      const order = await orders.create({ ...values, prices: { tea: new Money(3) } });
      expect(await orders.find(order)).to.deep.equal(order);
      const [row] = await stored("SELECT * FROM orders WHERE shop = 's'");
      expect(row).to.deep.include({ home, spot: { x: 3, y: null }, route: [1, 2], prices: { tea: 3 }, steps: null });
      expect(row.size.elements).to.deep.equal([2, ['k']]);
      await on.users.create({ name: 'quoted', age: 7 });
      expect(await stored(`SELECT "Age ""in"" years" AS age FROM users WHERE name = 'quoted'`)).to.deep.equal([
        { age: 7 },
      ]);
    });

    it('changes collections in place', async () => {
      const key = { shop: 'c', number: 1 };
      await orders.create({ ...key, steps: ['b', 'x'], labels: [1, 2], prices: { a: new Money(1), b: new Money(2) } });
      await orders.update(key, {
        state: 'x',
        $append: { steps: ['c'] },
        $add: { labels: [3] },
        $put: { prices: { c: new Money(3) } },
      });
      await orders.update(key, { $prepend: { steps: ['0', 'a'] }, $add: { labels: [] } });
      await orders.update(key, { $remove: { steps: ['x'], labels: [1], prices: ['a'] } });
      expect(await stored("SELECT steps, labels, prices FROM orders WHERE shop = 'c'")).to.deep.equal([
        { steps: ['0', 'a', 'b', 'c'], labels: [2, 3], prices: { b: 2, c: 3 } },
      ]);
      const bad = { $append: { route: [1], labels: [1] }, $put: { prices: {} }, prices: {} };
      const { problems } = await rejection(orders.update(key, bad), 'INVALID_ARGUMENT');
      expect(problems.map(({ field }) => field)).to.have.members(['route', 'labels', 'prices']);
      await rejection(orders.ttl(key, 'steps'), 'UNSUPPORTED', 'Freeze it');
    });

    it('shares static fields, which alone make no object', async () => {
      await orders.update({ shop: 'empty' }, { owner: 'eve' });
      expect(await orders.where({ shop: 'empty' }).toArray()).to.deep.equal([]);
      const one = await orders.create({ shop: 'shared', number: 1 });
      await orders.create({ shop: 'shared', number: 2 });
      one.owner = 'ann';
      await orders.save(one);
      expect(await orders.updateIf(one, { owner: 'ann' }, { owner: 'bob' })).to.include({ applied: true });
      expect(await orders.find({ shop: 'shared', number: 2 })).to.include({ owner: 'bob' });
      expect(await orders.all().toArray({ pageSize: 1 })).to.deep.equal(await orders.all().toArray());
      await rejection(orders.update({ shop: 'shared' }, { state: 'x' }), 'INVALID_ARGUMENT', '"number": is required');
    });

    it('pages an index through wide partitions, and within one', async () => {
      const batch = orders.batch();
      for (const shop of ['i', 'j']) {
        for (const number of [1, 2, 3, 4])
          batch.create({ shop, number, state: number === 2 ? 'shut' : 'open', route: [9, number] });
      }
      await batch.execute();
      const open = orders.where({ state: 'open' });
      const names = async (some, pageSize) =>
        (await some.toArray({ pageSize })).map(({ shop, number }) => shop + number);
      for (const pageSize of [1, 2, 100]) {
        expect(await names(open, pageSize)).to.have.members(['i1', 'i3', 'i4', 'j1', 'j3', 'j4']);
        expect(await names(open.where({ shop: 'j' }).after(1), pageSize)).to.deep.equal(['j3', 'j4']);
      }
      expect(await names(open.where({ route: [9, 3] }), 1)).to.have.members(['i3', 'j3']);
      expect(await names(open.and('number', '>', 3), 1)).to.have.members(['i4', 'j4']);
      for (const some of [open, open.where({ shop: 'j' }).after(1), open.where({ route: [9, 3] }), orders.all()])
        for (const count of [1, 2]) await expectPages(some, count, await some.toArray());
    });

    it('loses no partition whose token is that of the one before', async () => {
      const ids = [
        '0000000000000000000000000000000000000000000000000000000000000000',
        '010000000000000000000000000000008a55f6475a9bb6869d2f8112cfa683c7',
        'c80000000000000000000000000000007f56f0d59cf1f6faf86fcb21576793cc',
      ].map((hex) => Buffer.from(hex, 'hex'));
      const twins = await synced(
        on.db,
        defineModel('twins', { fields: { id: types.bytes }, storage: 'table', partitionKey: ['id'] }),
      );
      for (const id of ids) await twins.create({ id });
      const tokens = await stored('SELECT token(id) AS shared FROM twins');
      expect(new Set(tokens.map(({ shared }) => String(shared))).size).to.equal(1);
      for (const pageSize of [1, 2])
        expect(await twins.all().toArray({ pageSize })).to.deep.equal(ids.map((id) => ({ id })));
      await expectPages(
        twins.all(),
        1,
        ids.map((id) => ({ id })),
      );
    });

    it('deletes an object under a condition on a static field, which stays', async () => {
      const [one] = await Promise.all([1, 2].map((number) => orders.create({ shop: 'owned', number, owner: 'ann' })));
      expect(await orders.deleteIf(one, { owner: 'bob' })).to.deep.equal({ applied: false, current: { owner: 'ann' } });
      expect(await orders.deleteIf(one, { owner: 'ann' })).to.deep.equal({ applied: true });
      expect(await stored("SELECT number, owner FROM orders WHERE shop = 'owned'")).to.deep.equal([
        { number: 2, owner: 'ann' },
      ]);
    });

    it('clears a field under a condition', async () => {
      const order = await orders.create({ shop: 'if', number: 1, state: 'x', labels: [1] });
      expect(await orders.updateIf(order, { labels: [1] }, { state: null, $add: { labels: [2] } })).to.include({
        applied: true,
      });
      expect(await orders.find(order)).to.deep.include({ state: null, labels: new Set([1, 2]) });
    });

    it('runs a named query, with its values bound', async () => {
      const blog = "named'; DROP TABLE posts; --";
      for (const title of ['a', 'b', 'c']) await on.posts.create({ blog, id: timeUuid.now(), title });
      const newest = on.posts.namedQuery("WHERE blog = :blog /* :not ? */ LIMIT :count -- ':x", {
        blog: types.utf8,
        count: types.int,
      });
      expect(await newest({ blog, count: 2 }))
        .to.deep.equal(await on.posts.where({ blog }).limit(2).toArray())
        .and.have.length(2);
      await rejection(newest({ blog, count: '2' }), 'INVALID_ARGUMENT', 'Parameter "count"');
    });

    it('pages a named query in the order that the server gives it', async () => {
      const batch = on.readings.batch();
      for (const year of [-1, 5, 300])
        for (const sensor of ['a', 'b']) for (const tick of [1, 2]) batch.create({ site: 'named', year, sensor, tick });
      await batch.execute();
      const clauses = [
        'WHERE site = :site AND year = 5',
        'WHERE "site" = :site AND year = 5 /* ORDER BY sensor */ ORDER BY Sensor DESC LIMIT 3',
        "WHERE site = :site AND year = 5 AND sensor > 'ORDER BY' ORDER BY sensor ASC, tick DESC",
        'WHERE site = :site AND year IN (300, -1, 5)',
        'WHERE token(site, year) >= token(:site, 5) PER PARTITION LIMIT 1',
      ];
      const values = { site: 'named' };
      const named = (clause) => on.readings.namedQuery(clause, { site: types.utf8 });
      for (const run of clauses.map(named)) {
        const whole = await run(values);
        expect(whole, 'results').to.not.have.length(0);
        await expectPages({ page: (options) => run.page(values, options) }, 2, whole);
      }

      const run = named(clauses[3]);
      const { next: cursor } = await run.page(values, { count: 1 });
      await rejection(run.page({ site: 'other' }, { cursor }), 'INVALID_ARGUMENT', 'another query');
      await rejection(named(clauses[0]).page(values, { cursor }), 'INVALID_ARGUMENT', 'another query');
      await rejection(
        named('WHERE site = :site ORDER BY value ANN OF [1]').page(values),
        'UNSUPPORTED',
        'clustering key',
      );
      const whole = await run(values);
      const deleteLast = (items) => on.readings.delete(items.at(-1));
      const pages = await readAllPages({ page: (options) => run.page(values, options) }, 5, deleteLast);
      expect(pages.flat()).to.deep.equal(whole);
    });

    it('pages a named query that filters', async () => {
      const batch = on.readings.batch();
      for (const year of [-1, 5, 300])
        for (const sensor of ['a', 'b'])
          for (const tick of [1, 2]) batch.create({ site: 'sifted', year, sensor, tick });
      await batch.execute();
      const run = on.readings.namedQuery('WHERE site = :site AND tick = 2 ALLOW FILTERING', { site: types.utf8 });
      const whole = await run({ site: 'sifted' });
      expect(whole).to.have.length(6);
      await expectPages({ page: (options) => run.page({ site: 'sifted' }, options) }, 2, whole);
    });

    it('keeps counters and other fields in separate batches', async () => {
      const batch = on.users.batch().update({ name: 'x' }, { age: 1 });
      batch.with(on.Hits).update({ page: 'p', day: 1 }, { $increment: { views: 1 } });
      await rejection(batch.execute(), 'UNSUPPORTED', 'a batch for each');
    });

    it('refuses a batch that removes from a list what it has yet to add', async () => {
      const [key, other] = [1, 2].map((number) => ({ shop: 'lists', number }));
      const appending = () => orders.batch().update(key, { $append: { steps: ['a'] } });
      const removal = { $remove: { steps: ['a'] } };
      await rejection(appending().update(key, removal).execute(), 'UNSUPPORTED', 'Send it afterwards');
      await appending().update(other, removal).execute();
      expect((await orders.find(key)).steps).to.deep.equal(['a']);
    });

    it('meets the expectation of an empty collection with a frozen one that is missing', async () => {
      const order = await orders.create({ shop: 'blank', number: 1 });
      expect(await orders.updateIf(order, { route: order.route }, { route: [1] })).to.include({ applied: true });
      expect(await orders.updateIf(order, { route: [] }, { route: [2] })).to.deep.include({ current: { route: [1] } });
    });

    it('refuses to page by an order that the table does not have', async () => {
      const misordered = variant({ clusteringOrder: { number: 'desc' } }).where({ shop: 'shared' });
      await rejection(misordered.toArray({ pageSize: 1 }), 'CONFIGURATION', 'order of keys', '"number" DESC');
    });

    it('refuses to read a column as another type', async () => {
      const misread = variant({ fields: { ...ORDER.fields, labels: types.set(types.float) } });
      await rejection(misread.find({ shop: 'c', number: 1 }), 'CONFIGURATION', 'field "labels"', 'set<int>');
    });

    it('refuses every changed key or type and every likely renaming at once, and takes no step', async () => {
      const { labels, ...kept } = ORDER.fields;
      const fields = {
        ...kept,
        extra: types.int,
        tags: labels,
        steps: types.frozen(kept.steps),
        spot: types.udt('Point', { x: types.int, y: types.long }),
        home: types.int,
      };
      const changed = variant({ fields, clusteringOrder: { number: 'desc' }, static: [], indexes: ['route'] });
      await rejection(
        changed.syncSchema(),
        'CONFIGURATION',
        'the primary key is (("shop"), "number") there, not (("shop"), "number" DESC)',
        'column "labels" is no field, and "tags" is new and of the same type',
        'column "steps" is list<text> there, not frozen<list<text>>',
        'column "owner" is text STATIC there, not text',
        'field 2 of the type "Point"',
      );
      expect(await orders.syncSchema()).to.deep.equal([]);
    });

    it('leaves alone the columns and indexes that a model lacks', async () => {
      const { shop, number, state } = ORDER.fields;
      const narrow = variant({ fields: { shop, number, state }, static: [], indexes: [] });
      expect(await narrow.syncSchema()).to.deep.equal([]);
    });

    it('finds no difference in a compact table that matches', async () => {
      await on.db.cql('CREATE TABLE compacts (id text PRIMARY KEY, name text) WITH COMPACT STORAGE', [], QUORUM);
      const spec = { fields: { id: types.utf8, name: types.utf8 }, storage: 'table', partitionKey: ['id'] };
      expect(await repository(on.db, defineModel('compacts', spec), QUORUM).syncSchema()).to.deep.equal([]);
    });

    it('adds fields, indexes and fields of user types, after a dry run that adds none', async () => {
      const wider = types.udt('address', { ...Object.fromEntries(address.shape.fields), zip: types.int });
      const grown = variant({
        fields: { ...ORDER.fields, home: types.frozen(wider), Rank: types.int },
        indexes: [...ORDER.indexes, 'Rank'],
      });
      const steps = [
        'ALTER TYPE "address" ADD "zip" int',
        'ALTER TABLE "orders" ADD "Rank" int',
        `CREATE INDEX IF NOT EXISTS ON "orders" ("Rank")${indexKind}`,
      ];
      expect(await grown.syncSchema({ dryRun: true })).to.deep.equal(steps);
      expect(await grown.syncSchema()).to.deep.equal(steps);
      await grown.create({ shop: 'new', number: 1, Rank: 3, home: { zip: 150 } });
      expect((await grown.where({ Rank: 3 }).first()).home).to.include({ zip: 150 });
      expect(await grown.syncSchema()).to.deep.equal([]);
    });
  });
}
