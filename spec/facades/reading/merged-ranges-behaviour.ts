import { expect } from 'chai';
import { connect, defineFamily, types } from 'teledamus';
import { inMemory } from '../../support/memory.js';
import { toArray, until } from '../../support/outcomes.js';
import { uniqueName } from '../../support/servers.js';

const Rows = defineFamily('Rows', { key: types.int, name: types.int, value: types.utf8 });
const Skewed = defineFamily('Skewed', { key: types.int, name: types.int, value: types.utf8 });
const name = types.composite(types.utf8, types.smallint).partial();
const Paths = defineFamily('Paths', { key: types.int, name, value: types.utf8 });
const QUORUM = { consistency: 'QUORUM' } as const;
const upTo = (count) => Array.from({ length: count }, (_, index) => index);
const plain = (rows) => rows.map((row) => [row.key, row.names(), row.values()]);

/** Ranges that the coordinator of a cluster of three nodes merges from several replicas. */
export function describeMergedRanges(urlOf: (keyspace: string) => string): void {
  describe('a range that is merged from several replicas', () => {
    let db;
    before(async function () {
      this.timeout(300_000);
      db = await connect(urlOf(uniqueName('merged')), { createKeyspace: { replication: 3 }, timeout: 120_000 });
      for (const family of [Rows, Skewed, Paths]) await db.schema.createFamily(family);
    });
    after(async () => {
      await db?.schema.dropKeyspace(db.keyspaceName);
      await db?.close();
    });

    /** How often the coordinator asked a replica for more, by the server's traces of some work. */
    async function countExtraReads(work) {
      const sessions = [];
      await work((id) => sessions.push(id));
      const ask = (text, id) => db.cql(`${text} WHERE session_id = ${id}`, [], { consistency: 'ALL' });
      let count = 0;
      for (const id of sessions) {
        const hasEnded = async () =>
          [...(await ask('SELECT duration FROM system_traces.sessions', id)).rows][0]?.duration > 0;
        await until('the trace is written', hasEnded);
        const { rows } = await ask('SELECT activity FROM system_traces.events', id);
        count += rows.filter(({ activity }) => activity.includes('short read protection')).length;
      }
      return count;
    }

    it('does not have the coordinator read each row again', async () => {
      const rows = db.columnFamily(Rows, QUORUM);
      const toColumns = (key) => upTo(2 + (key % 3)).map((each) => [each, 'x']);
      await rows.batchInsert(
        upTo(50).map((key) => [key, toColumns(key)]),
        { consistency: 'ALL' },
      );
      const limited = (onTrace) => db.cql('SELECT * FROM "Rows" PER PARTITION LIMIT 9', [], { ...QUORUM, onTrace });
      expect(await countExtraReads(limited)).to.be.above(50);
      for (const options of [
        {},
        { pageSize: 250, columnPageSize: 1000 },
        { keysOnly: true },
        { columns: { names: [0] } },
      ]) {
        const read = async (onTrace) =>
          expect(await toArray(rows.getRange({ ...options, onTrace }))).to.have.length(50);
        expect(await countExtraReads(read), JSON.stringify(options)).to.be.below(10);
      }
    });

    it('selects a name that is a prefix of others, by name and as the end of a slice', async () => {
      const paths = db.columnFamily(Paths, QUORUM);
      await paths.insert(1, [
        [['a'], 'prefix'],
        [['a', 1], 'whole'],
      ]);
      const asBytes = db.columnFamily(defineFamily('Paths', { key: types.int, value: types.utf8 }), QUORUM);
      const reads = [
        paths.getRange({ columns: { names: [['a']] } }),
        paths.getRange({ columns: { names: [['a'], ['b']] }, pageSize: 1 }),
        asBytes.getRange({ columns: { finish: name.encode(['a']) } }),
        asBytes.getRange({ columns: { start: name.encode(['a']), reversed: true } }),
      ];
      for (const rows of reads) expect((await toArray(rows)).map((row) => row.values())).to.eql([['prefix']]);
    });

    it('is whole with a few wide rows among narrow ones, while the replicas differ', async () => {
      await using model = await inMemory([Skewed]);
      const changeAlone = async (change) => {
        // While there is one replica, a change reaches no other.
        await db.schema.alterKeyspace(db.keyspaceName, { replication: 1 });
        for (const client of [db, model]) await change(client.mutator()).execute('ALL');
        await db.schema.alterKeyspace(db.keyspaceName, { replication: 3 });
      };
      const expectAlike = async (options) => {
        const read = async (client) =>
          plain(await toArray(client.columnFamily(Skewed).getRange({ ...options, consistency: 'ALL' })));
        expect(await read(db), JSON.stringify(options)).to.eql(await read(model));
      };
      const write = (mutator, key) =>
        mutator.writeColumns(
          Skewed,
          key,
          upTo(key % 40 === 0 ? 60 : 3).map((each) => [each, `${key}`]),
        );
      await changeAlone((mutator) => upTo(200).reduce(write, mutator));
      await expectAlike({});
      const thin = (mutator, key) =>
        key % 7 === 0 ? mutator.deleteRow(Skewed, key) : mutator.deleteColumns(Skewed, key, [0, 1]);
      await changeAlone((mutator) => upTo(200).reduce(thin, mutator));
      await expectAlike({ columns: { count: 2 }, pageSize: 30 });
      await expectAlike({ pageSize: 100, columnPageSize: 5 });
      await expectAlike({ columns: { reversed: true, start: 50 }, limit: 150 });
    });
  });
}
