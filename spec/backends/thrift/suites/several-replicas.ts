import { expect } from 'chai';
import { connect, defineFamily, Row, types } from '../../../../lib/index.js';
import { inMemory } from '../../../support/memory.js';
import { toArray } from '../../../support/outcomes.js';
import { uniqueName } from '../../../support/servers.js';

const ALL = { consistency: 'ALL' };
const TEXT = { key: types.utf8, name: types.utf8, value: types.utf8 };
const Plain = defineFamily('Plain', TEXT);
const Indexed = defineFamily('Indexed', { ...TEXT, indexes: ['a', 'b'] });
const Super = defineFamily('Super', { ...TEXT, subName: types.utf8 });
const Priced = defineFamily('Priced', { ...TEXT, subName: types.decimal });
const FAMILIES = [Plain, Indexed, Super, Priced];

const PREDICATES = [{}, { names: ['a', 'c'] }, { count: 1 }, { count: 6 }, { startAfter: 'a' }, { reversed: true }];
const KEYS = Array.from({ length: 2 * PREDICATES.length }, (_, index) => `key${index}`);

const plainOf = (row) =>
  [...row].map(({ name, value }) => [String(name), value instanceof Row ? plainOf(value) : value]);
const rowsOf = (rows) => [...rows].map((row) => [row.key, plainOf(row)]);

async function fill(db) {
  for (const family of FAMILIES) await db.schema.createFamily(family);
  await write(db);
}

async function write(db) {
  const mutator = db.mutator();
  for (const [index, key] of KEYS.entries()) {
    const columns = { a: `a${index % 2}`, b: key, c: `c${index % 3}`, d: 'd', e: 'e' };
    mutator.writeColumns(Plain, key, columns).writeColumns(Indexed, key, columns);
    mutator.writeSubColumns(Super, key, 'a', columns).writeSubColumn(Priced, key, 'a', '1.5', key);
  }
  await mutator.execute('ALL');
}

/** Reads that a cluster of three nodes merges or passes on, against what `memory://` answers. */
export function describeSeveralReplicas(urlOf: (keyspace: string) => string): void {
  describe('reads from several replicas', () => {
    let db, model;

    async function expectAlike(read, label) {
      const expected = await read(model);
      expect(expected).to.not.deep.equal([]);
      expect(await read(db), JSON.stringify(label)).to.deep.equal(expected);
    }

    async function expectFiltered(where, options) {
      const filtered = (client) => client.columnFamily(Plain).getRange({ where, ...options });
      const indexed = (client) => client.columnFamily(Indexed).getIndexedSlices(where, options);
      for (const scan of [filtered, indexed]) {
        await expectAlike(async (client) => rowsOf(await toArray(scan(client))), [scan.name, options]);
      }
    }

    before(async () => {
      db = await connect(urlOf(uniqueName('replicas')), { createKeyspace: { replication: 1 }, timeout: 120_000 });
      model = await inMemory();
      await Promise.all([fill(db), fill(model)]);
      // Two of each row's replicas now lack it, until it is first read.
      await db.schema.alterKeyspace(db.keyspaceName, { replication: 3 });
    });
    after(() => db?.close());

    it('have each declared column once, and sub-columns up to an open end, while the replicas differ', async () => {
      for (const [index, predicate] of PREDICATES.entries()) {
        const [read, counted] = KEYS.slice(2 * index);
        const options = { ...predicate, ...ALL };
        await expectAlike(async (client) => {
          const [indexed, supers] = [client.columnFamily(Indexed), client.superColumnFamily(Super)];
          return [
            plainOf(await indexed.get(read, options)),
            await indexed.getCount(counted, options),
            plainOf(await supers.getSuperColumn(read, 'a', options)),
            await supers.getSubColumnCount(counted, 'a', options),
          ];
        }, predicate);
      }
    });

    it('cover a range, whatever they select and however large the pages', async () => {
      for (const family of [Plain, Indexed]) {
        for (const paging of [{ pageSize: 4 }, { pageSize: 2 ** 16, columnPageSize: 2 ** 15 }]) {
          for (const columns of PREDICATES) {
            const scan = (client) => toArray(client.columnFamily(family, ALL).getRange({ columns, ...paging }));
            await expectAlike(async (client) => rowsOf(await scan(client)), [family.name, columns, paging]);
          }
        }
      }
    });

    it('cover a range of sub-columns, of a type without a last value too', async () => {
      for (const family of [Super, Priced]) {
        for (const level of ['ALL', 'ONE']) {
          const scan = (client) => client.selector().getSubColumnsFromRange(family, {}, 'a', {}, level);
          await expectAlike(async (client) => rowsOf(await scan(client)), [family.name, level]);
        }
      }
    });

    it('filter and use an index', async () => {
      const where = [
        ['c', '>', 'c0'],
        ['a', '=', 'a1'],
      ];
      await write(db);
      for (const consistency of ['QUORUM', 'SERIAL']) await expectFiltered(where, { consistency });
    });

    it('page past rows that lack the column, or that match on a stale replica alone', async () => {
      await db.schema.alterKeyspace(db.keyspaceName, { replication: 1 });
      for (const client of [db, model]) {
        const mutator = client.mutator();
        for (const family of [Plain, Indexed]) {
          for (const key of ['key1', 'key11']) mutator.writeColumn(family, key, 'a', 'z');
          mutator.deleteRow(family, 'key5').deleteColumn(family, 'key9', 'a');
        }
        await mutator.execute('ALL');
      }
      await db.schema.alterKeyspace(db.keyspaceName, { replication: 3 });
      await expectFiltered([['a', '=', 'a1']], { ...ALL, pageSize: 1 });
    });
  });
}
