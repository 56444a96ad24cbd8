import { expect } from 'chai';
import {
  AlreadyExistsError,
  ConfigurationError,
  types,
  UnknownFamilyError,
  UnknownKeyspaceError,
  UnsupportedError,
} from '../../../../lib/index.js';
import { isBefore, type Version } from '../../../../tools/cassandra/index.js';
import { toArray } from '../../../support/outcomes.js';
import { IMPOSSIBLE_SETTINGS } from '../../impossible-settings.js';
import { expectRefusal } from './fixture.js';

const SETTINGS = {
  comment: "it's ours",
  defaultTtl: 9_000,
  gcGraceSeconds: 60,
  bloomFilterFpChance: 0.2,
  readRepairChance: 0.3,
  localReadRepairChance: 0,
  speculativeRetry: '95PERCENTILE',
  memtableFlushPeriodMs: 600_000,
  minIndexInterval: 64,
  maxIndexInterval: 512,
  caching: { keys: 'none', rows: 7 },
  compaction: {
    class: 'SizeTieredCompactionStrategy',
    options: { bucket_low: '0.4', min_threshold: '3', max_threshold: '9' },
  },
  compression: { class: 'DeflateCompressor', chunkLengthKb: 16 },
};

export function describeSchema(fixture, isCassandra2: boolean, version: Version): void {
  const schema = () => fixture.db.schema;
  const settingsOf = async (family) => (await schema().describeFamily(family)).settings;
  const keysWhere = async (family, name, value) =>
    (await toArray(family.getIndexedSlices([[name, '=', value]]))).map(({ key }) => key);
  const isIndexed = async (family, name) => (await schema().describeFamily(family.as.name)).indexes.includes(name);

  describe('keyspaces', () => {
    it('change only in what an alteration names', async () => {
      const described = () => schema().describeKeyspace();
      await schema().alterKeyspace(fixture.keyspace, { durableWrites: false });
      expect(await described()).to.include({ strategy: 'SimpleStrategy', replication: 1, durableWrites: false });
      await schema().alterKeyspace(fixture.keyspace, { replication: { datacenter1: 1 } });
      expect(await described()).to.deep.include({ replication: { datacenter1: 1 }, durableWrites: false });
    });

    it('are refused a datacenter that has no node, which would hide their data', async () => {
      const replication = { datacenter1: 1, datacentre2: 1 };
      const text = '"datacentre2"; the cluster has "datacenter1"';
      await expectRefusal(schema().createKeyspace(`${fixture.keyspace}_2`, { replication }), ConfigurationError, text);
      await expectRefusal(schema().alterKeyspace(fixture.keyspace, { replication }), ConfigurationError, text);
      expect(await schema().listKeyspaces()).to.not.include(`${fixture.keyspace}_2`);
    });

    it('are listed, and refused if they exist already or not at all', async () => {
      expect(await schema().listKeyspaces()).to.include.members(['system', fixture.keyspace]);
      await expectRefusal(schema().createKeyspace(fixture.keyspace, { replication: 1 }), AlreadyExistsError, '');
      await expectRefusal(schema().describeKeyspace('no_such'), UnknownKeyspaceError, 'no_such');
    });

    it('lie in a cluster that describes itself', async () => {
      const cluster = await fixture.db.cluster.describe();
      expect(cluster).to.include({ releaseVersion: fixture.server.release, partitioner: 'Murmur3Partitioner' });
      expect(cluster.protocolVersion).to.equal(isBefore(version, '2.2') ? '19.39.0' : '20.1.0');
      expect(Object.values(cluster.schemaVersions)).to.deep.equal([[fixture.server.host]]);
    });
  });

  describe('a new family', () => {
    it('is refused an impossible setting as a fault of configuration', async () => {
      for (const settings of IMPOSSIBLE_SETTINGS) {
        await expectRefusal(schema().createFamily(fixture.define(), settings), ConfigurationError, '');
      }
    });

    it('has the defaults of a table made through CQL', async () => {
      await fixture.cql('CREATE TABLE twin (k blob, n blob, v blob, PRIMARY KEY (k, n)) WITH COMPACT STORAGE');
      expect(await settingsOf((await fixture.family()).as)).to.deep.equal(await settingsOf('twin'));
    });

    it('stores collections and user types as single values', async () => {
      await fixture.cql('CREATE TYPE point (x int, tags frozen<set<text>>)');
      const point = types.udt('point', { x: types.int, tags: types.set(types.utf8) });
      const columns = { at: point, tags: types.set(types.utf8) };
      const family = await fixture.family({ value: types.list(types.int), columns, declareColumns: true });
      const row = { at: { x: 1, tags: new Set(['a']) }, other: [2, 1], tags: new Set(['a', 'b']) };
      await family.insert('k', row);
      expect((await family.get('k')).toObject()).to.deep.equal(row);
    });

    it('does so under super columns, and declares no column that it was not given', async () => {
      const family = await fixture.family({ subName: types.utf8, value: types.list(types.int) });
      await family.insert('k', { s: { a: [1] } });
      expect((await family.getSuperColumn('k', 's')).get('a')).to.deep.equal([1]);
      expect([...(await schema().describeFamily(family.as.name)).columns]).to.deep.equal([]);
    });

    const changedByCassandra3 = [
      ['DateType', { name: types.parse('DateType') }],
      ['reversal of sub-column names', { subName: types.reversed(types.utf8) }],
      ['composite key of one part', { key: types.composite(types.utf8) }],
      ['reversal of keys and values', { value: types.reversed(types.utf8) }],
      ['no durations', { value: types.set(types.duration) }],
      ['no EmptyType', { subName: types.utf8, value: types.empty }],
      [
        'counters under super columns',
        { subName: types.utf8, value: types.counter, columns: { a: types.counter }, declareColumns: true },
      ],
      ['no user type "ghost"', { value: types.udt('ghost', { a: types.int }) }],
    ] as const;
    for (const [reason, shape] of isCassandra2 ? [] : changedByCassandra3) {
      it(`is refused where the server would change it or choke on it: ${reason}`, async () => {
        const lacksType = reason === 'no durations' && version === '3.0';
        if (lacksType) await expectRefusal(fixture.family(shape), UnsupportedError, 'lacks the type duration');
        else await expectRefusal(fixture.family(shape), ConfigurationError, reason);
      });
    }
  });

  describe('an alteration', () => {
    it('changes what it names, and nothing else', async () => {
      const { as: family } = await fixture.family({ indexes: ['a'] }, SETTINGS);
      expect(await settingsOf(family)).to.deep.equal(SETTINGS);
      const changes = [
        { comment: '' },
        { defaultTtl: 0, compression: false },
        { caching: { keys: 'all', rows: 'all' } },
        { compaction: { class: 'LeveledCompactionStrategy', options: { min_threshold: '4', max_threshold: '32' } } },
      ];
      let expected = SETTINGS;
      for (const change of changes) {
        await schema().alterFamily(family, change);
        expect(await settingsOf(family)).to.deep.equal((expected = { ...expected, ...change }));
      }
      expect((await schema().describeFamily(family.name)).indexes).to.deep.equal(['a']);
    });

    if (!isCassandra2) {
      it('keeps crc_check_chance, which Thrift does not carry', async () => {
        const { name } = (await fixture.family()).as;
        await fixture.cql(`ALTER TABLE "${name}" WITH crc_check_chance = 0.5`);
        await schema().alterFamily(name, { comment: 'new' });
        const select =
          'SELECT comment, crc_check_chance FROM system_schema.tables WHERE keyspace_name = ? AND table_name = ?';
        expect(await fixture.cql(select, [fixture.keyspace, name])).to.deep.equal([
          { comment: 'new', crc_check_chance: 0.5 },
        ]);
      });
    }
  });

  describe('indexes', () => {
    let family;
    before(async () => {
      family = await fixture.family({ indexes: ['a'] });
      await family.insert('k', { a: 'x', used: 'x' });
    });

    it('leave their column readable when dropped, and can be made again', async () => {
      await schema().dropIndex(family.as, 'a');
      expect([await isIndexed(family, 'a'), (await family.get('k')).get('a')]).to.deep.equal([false, 'x']);
      await schema().createIndex(family.as, 'a', { name: 'by_a' });
      expect([await isIndexed(family, 'a'), await keysWhere(family, 'a', 'x')]).to.deep.equal([true, ['k']]);
    });

    it('can be added on a column that holds nothing yet', async () => {
      await schema().createIndex(family.as, 'fresh');
      await family.insert('later', { fresh: 'x' });
      expect(await keysWhere(family, 'fresh', 'x')).to.deep.equal(['later']);
    });

    if (isCassandra2) {
      it('can be added to a family without declared columns', async () => {
        const dynamic = await fixture.family();
        await schema().createIndex(dynamic.as, 'a');
        await dynamic.insert('k', { a: 'x', b: 'y' });
        expect(await keysWhere(dynamic, 'a', 'x')).to.deep.equal(['k']);
      });
    } else {
      it('are refused where they would miss stored values', async () => {
        await expectRefusal(schema().createIndex(family.as, 'used'), ConfigurationError, 'holds values already');
        expect(await isIndexed(family, 'used')).to.equal(false);
      });

      it('are refused where they would stay empty', async () => {
        await expectRefusal(schema().createIndex((await fixture.family()).as, 'a'), ConfigurationError, 'stay empty');
      });
    }
  });

  describe('a name that is no family', () => {
    it('explains a CQL3 table, and does not drop it', async () => {
      await fixture.cql('CREATE TABLE modern (k int PRIMARY KEY, v int)');
      const read = fixture.db.selector().getColumnsFromRow('modern', 1, {}, 'ONE');
      await expectRefusal(read, UnknownFamilyError, 'CQL3 table');
      await expectRefusal(schema().dropFamily('modern'), UnknownFamilyError, 'CQL3 table');
      expect(await fixture.cql('SELECT * FROM modern')).to.deep.equal([]);
    });

    it('is refused for splits although its layout is cached', async () => {
      const family = await fixture.family();
      await family.get('k');
      await fixture.cql(`DROP TABLE "${family.as.name}"`);
      await expectRefusal(fixture.db.cluster.splits(family.as), UnknownFamilyError, family.as.name);
    });
  });
}
