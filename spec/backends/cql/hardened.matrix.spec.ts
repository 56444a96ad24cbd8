import { expect } from 'chai';
import { type Client, ConfigurationError, connect, defineFamily, InvalidRequestError, types } from 'teledamus';
import { copy, importRows, verify } from 'teledamus/bulk';
import { defineModel, repository } from 'teledamus/mapper';
import { SUPERUSER } from '../../../tools/cassandra/index.js';
import { exported, fillEveryLayout, memory } from '../../bulk/support.js';
import { applyExceptions } from '../../conformance/excepting.js';
import { ON_CQL } from '../../conformance/exceptions.js';
import { conformance } from '../../conformance/index.js';
import { acceptsLikeCassandra5 } from '../../conformance/like-cassandra-5.js';
import { keysOf, rejection, upTo } from '../../conformance/support.js';
import { describeFamilies } from '../../mapper/suite/family.js';
import { describeRepository } from '../../mapper/suite/index.js';
import { describeTables } from '../../mapper/suite/table.js';
import { until } from '../../support/outcomes.js';
import { query } from '../../support/query.js';
import { uniqueName, useNode } from '../../support/servers.js';
import { collectWarnings } from '../../support/warnings.js';
import { awaitsIndexBuilds } from '../index-builds.js';

const ONE = { consistency: 'ONE' } as const;
const { utf8 } = types;
const BY_ID = { storage: 'table', partitionKey: ['id'] } as const;
const text = { key: utf8, name: utf8, value: utf8 };

/** The newer choices that Cassandra 5 offers for a new cluster. */
const LATEST = {
  default_secondary_index: 'sai',
  default_compaction: { class_name: 'UnifiedCompactionStrategy', parameters: { scaling_parameters: 'T4' } },
  memtable: { configurations: { trie: { class_name: 'TrieMemtable' }, default: { inherits: 'trie' } } },
  memtable_allocation_type: 'offheap_objects',
  sstable: { selected_format: 'bti' },
  storage_compatibility_mode: 'NONE',
  uuid_sstable_identifiers_enabled: true,
  paxos_variant: 'v2',
};

const GUARDRAILS = {
  allow_filtering_enabled: false,
  intersect_filtering_query_enabled: false,
  group_by_enabled: false,
  uncompressed_tables_enabled: false,
  zero_ttl_on_twcs_enabled: false,
  page_size_fail_threshold: 100,
  in_select_cartesian_product_fail_threshold: 5,
  partition_keys_in_select_fail_threshold: 3,
  table_properties_disallowed: ['max_index_interval'],
};

describe('a hardened Cassandra 5.0, for an ordinary role', () => {
  const node = useNode({ version: '5.0', login: true, yaml: { ...LATEST, ...GUARDRAILS, sasi_indexes_enabled: true } });
  const urlAs = (role: string, keyspace: string) => node().cqlUrl(keyspace).replace('//', `//${role}:${role}@`);
  const url = (keyspace: string) => urlAs('app', keyspace);
  /** For the independent witness of the mapper's suite. */
  const server = {} as { host: string; cqlPort: number; credentials: typeof SUPERUSER };

  before('create a role that may create keyspaces, and so use those alone', async () => {
    Object.assign(server, { host: node().host, cqlPort: node().cqlPort, credentials: SUPERUSER });
    const createRole = (name: string) => `CREATE ROLE ${name} WITH LOGIN = true AND PASSWORD = '${name}'`;
    await query(server, [createRole('app'), createRole('reader'), 'GRANT CREATE ON ALL KEYSPACES TO app']);
  });

  const lateExpiry = {
    specs: 'is refused when it ends after January 2038',
    instead: 'differs',
    reason: 'storage_compatibility_mode is NONE',
  } as const;
  conformance({ url, exceptions: [...ON_CQL, lateExpiry] });
  acceptsLikeCassandra5({ url });
  describe('a repository of families', () => describeFamilies(describeRepository('family', url), server));
  describe('a repository of tables', function () {
    describeTables(describeRepository('table', url), server, " USING 'legacy_local_table'");
    applyExceptions(this, [
      {
        specs: 'a named query that filters',
        instead: 'INVALID_REQUEST',
        reason: 'a guardrail forbids ALLOW FILTERING',
      },
    ]);
  });

  describe('in one keyspace', () => {
    const keyspace = uniqueName('hardened');
    let db: Client;
    let root: Client;
    before(async () => {
      db = await connect(url(keyspace), { createKeyspace: { replication: 1 } });
      root = await connect(urlAs('cassandra', keyspace));
    });
    after(() => Promise.all([db?.close(), root?.close()]));

    async function create(name: string, spec: object = {}) {
      const family = defineFamily(name, { ...text, ...spec });
      await db.schema.createFamily(family);
      return db.columnFamily(family, ONE);
    }

    async function withGuardrail(name: string, value: string, usual: string, work: () => Promise<void>) {
      await node().nodetool('setguardrailsconfig', name, value);
      await work().finally(() => node().nodetool('setguardrailsconfig', name, usual));
    }

    awaitsIndexBuilds(() => db);

    it('copies, verifies and exports every layout, leaving out the tuning that is forbidden', async () => {
      const source = await memory();
      await fillEveryLayout(source);
      const name = uniqueName('copied');
      await using target = await connect(url(name), { createKeyspace: { replication: 1 } });
      const { warnings } = await copy(source, target, { ...ONE, create: true });
      expect(warnings.join()).to.include('table_properties_disallowed');
      const tolerant = { ...ONE, expiryTolerance: 20 };
      expect(await verify(source, target, tolerant)).to.deep.include({ equal: true, differences: [] });
      const restored = await memory();
      await importRows(restored, await exported(target), { ...ONE, create: true });
      expect(await verify(source, restored, tolerant)).to.deep.include({ equal: true, differences: [] });
    });

    it('finds a value that is too long for SAI, whoever wrote it', async () => {
      const long = 'x'.repeat(9_000);
      const family = await create('Long', { indexes: ['a'] });
      await family.insert('mine', { a: long });
      await root.columnFamily('Long', ONE).insert('theirs', { a: long });
      expect(await keysOf(family.getIndexedSlices([['a', '=', long]]))).to.have.members(['mine', 'theirs']);
    });

    for (const [kind, length] of [
      ['sai', 9_000],
      ['org.apache.cassandra.index.sasi.SASIIndex', 1_024],
    ] as const) {
      it(`finds a value of ${length} bytes, which another's index of the kind ${kind} skips`, async () => {
        const [long, name] = ['x'.repeat(length), `Skipping${length}`];
        await create(name, { columns: { a: utf8 }, declareColumns: true });
        const Note = defineModel(`notes${length}`, {
          ...BY_ID,
          fields: { id: types.int, body: utf8 },
          indexes: ['body'],
        });
        await root.cql(`CREATE TABLE notes${length} (id int PRIMARY KEY, body text)`, [], ONE);
        await root.cql(`CREATE CUSTOM INDEX ON "${name}" (a) USING '${kind}'`, [], ONE);
        await root.cql(`CREATE CUSTOM INDEX ON notes${length} (body) USING '${kind}'`, [], ONE);
        await root.columnFamily(name, ONE).batchInsert({ long: { a: long }, short: { a: 'x' } });
        for (const [id, body] of [long, 'x'].entries()) await repository(root, Note, ONE).create({ id, body });
        const skipped = () =>
          root.cql(`SELECT id FROM notes${length} WHERE body = ?`, [long], ONE).catch(() => undefined);
        await until('the index is built', async () => (await skipped()) !== undefined);
        expect((await skipped())?.rows).to.eql([]);

        await using later = await connect(url(keyspace));
        expect(await keysOf(later.columnFamily(name, ONE).getIndexedSlices([['a', '=', long]]))).to.eql(['long']);
        expect(await repository(later, Note, ONE).where({ body: long }).toArray()).to.eql([{ id: 0, body: long }]);
      });
    }

    it("gives the mapper's tables the built-in index, and queries two of them without filtering", async () => {
      const Pair = defineModel('pairs', {
        ...BY_ID,
        fields: { id: types.int, a: types.bytes, b: types.bytes },
        indexes: ['a', 'b'],
      });
      const pairs = repository(db, Pair, { consistency: 'QUORUM' });
      await pairs.syncSchema();
      for (const id of upTo(6)) await pairs.create({ id, a: Buffer.of(id % 2), b: Buffer.of(id % 3) });
      const found = await pairs.where({ a: Buffer.of(1), b: Buffer.of(2) }).toArray();
      expect(found.map(({ id }) => id)).to.eql([5]);
    });

    it('reads more names and rows than one IN or one page may have', async () => {
      const family = await create('Wide');
      const names = upTo(250).map((n) => `c${1000 + n}`);
      await family.insert(
        'k',
        names.map((name) => [name, 'v'] as const),
      );
      expect(Array.from(await family.get('k', { names }), ({ name }) => name)).to.eql(names);
      expect((await db.cql('SELECT column1 FROM "Wide"', [], ONE)).rows).to.have.length(250);
    });

    it('serves a role that may only read one table, also its creations of what exists', async () => {
      const Shared = defineFamily('Shared', { ...text, indexes: ['a'] });
      await (await create('Shared', { indexes: ['a'] })).insert('k', { a: '1' });
      await root.cql('GRANT SELECT ON "Shared" TO reader', [], ONE);
      await using reader = await connect(urlAs('reader', keyspace));
      await reader.schema.createKeyspace(keyspace, { replication: 1, ifNotExists: true });
      await reader.schema.createFamily(Shared, { ifNotExists: true });
      expect(await keysOf(reader.columnFamily(Shared, ONE).getIndexedSlices([['a', '=', '1']]))).to.eql(['k']);
      expect(await reader.cluster.splits(Shared)).not.to.be.empty;
      expect(await exported(reader, { family: 'Shared' })).to.have.length.above(0);
    });

    it('names the setting where a guardrail forbids a call', async () => {
      const refusals = {
        allow_filtering_enabled: () => db.cql(`SELECT * FROM "Wide" WHERE value = 'v' ALLOW FILTERING`, [], ONE),
        partition_keys_in_select_fail_threshold: () =>
          db.cql(`SELECT * FROM "Wide" WHERE key IN ('a', 'b', 'c', 'd')`, [], ONE),
      };
      await db.schema.createFamily(defineFamily('Wide', text), { ifNotExists: true });
      for (const [setting, call] of Object.entries(refusals)) {
        expect((await rejection(call(), InvalidRequestError)).message).to.include(`The setting is ${setting} in`);
      }
      const { message } = await rejection(db.schema.alterFamily('Wide', { compression: false }), ConfigurationError);
      expect(message).to.include('The setting is uncompressed_tables_enabled in');
    });

    it('refuses a family whose marker the server would ignore, and leaves no table', () =>
      withGuardrail('table_properties_ignored', 'comment', 'null', async () => {
        expect((await rejection(create('Unmarked'), ConfigurationError)).message).to.include(
          'table_properties_ignored',
        );
        expect((await db.schema.describeKeyspace()).families).not.to.include('Unmarked');
      }));

    it('writes at a local level where SERIAL is forbidden', async () => {
      const family = await create('Local');
      const rows = repository(db, defineModel('local_rows', { ...BY_ID, fields: { id: types.int } }), {
        consistency: 'LOCAL_QUORUM',
      });
      await rows.syncSchema();
      await withGuardrail('write_consistency_levels_disallowed', 'SERIAL', 'null', async () => {
        await family.insert('k', { a: '1', b: '2' }, { consistency: 'LOCAL_QUORUM' });
        await rows.create({ id: 1 });
        const { message } = await rejection(family.insert('k', { a: '1' }), InvalidRequestError);
        expect(message).to.include('write_consistency_levels_disallowed');
      });
    });

    it('takes an expiry after 2038, since storage_compatibility_mode is NONE', async () => {
      const family = await create('Lasting');
      await family.insert('k', { a: '1' }, { ttl: 630_720_000 });
      expect((await family.getColumn('k', 'a')).expiresAt?.getFullYear()).to.be.above(2038);
    });

    it("takes the server's default compaction for no difference", async () => {
      await create('Default');
      expect((await db.schema.describeFamily('Default')).settings.compaction?.class).to.equal(
        'UnifiedCompactionStrategy',
      );
      const again = () => db.schema.createFamily(defineFamily('Default', text), { ifNotExists: true });
      expect(await collectWarnings(again)).to.eql([]);
    });
  });
});
