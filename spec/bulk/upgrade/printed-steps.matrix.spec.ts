import { rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { connect, defineFamily, types, UnsupportedError } from 'teledamus';
import { type UpgradeReport, upgradeCheck } from 'teledamus/bulk';
import { SUPERUSER } from '../../../tools/cassandra/index.js';
import { install } from '../../../tools/cassandra/releases.js';
import { findJava } from '../../../tools/jvm/index.js';
import { run as runProgram } from '../../../tools/process/run.js';
import { teledamus } from '../../cli/support.js';
import { failureOf, toArray, until } from '../../support/outcomes.js';
import { uniqueName, useNode, useServer } from '../../support/servers.js';

const ONE = { consistency: 'ONE' } as const;
const OPTIONS = { credentials: SUPERUSER, timeout: 60_000 };
const ENV = { TELEDAMUS_USERNAME: SUPERUSER.username, TELEDAMUS_PASSWORD: SUPERUSER.password };
const { utf8 } = types;
const text = { key: utf8, name: utf8, value: utf8 };
const DATE_TIERED = { class: 'DateTieredCompactionStrategy' };

const ON_2_1 = [
  `ALTER KEYSPACE old WITH replication = {'class': 'OldNetworkTopologyStrategy', 'replication_factor': 1}`,
  `CREATE TABLE members (club text, who text, PRIMARY KEY (club, who)) WITH COMPACT STORAGE AND comment = 'Ann''s'`,
  `INSERT INTO members (club, who) VALUES ('k', 'ann')`,
  'CREATE TABLE seats (club text, line int, seat int, PRIMARY KEY (club, line, seat)) WITH COMPACT STORAGE',
  `INSERT INTO seats (club, line, seat) VALUES ('k', 1, 2)`,
  'CREATE TABLE names (id text PRIMARY KEY, name text) WITH COMPACT STORAGE',
  `INSERT INTO names (id, name) VALUES ('k', 'Ann')`,
  `CREATE TABLE tuned (id int PRIMARY KEY, v int) WITH bloom_filter_fp_chance = 0.0000001 AND gc_grace_seconds = -1
     AND compaction = {'class': 'SizeTieredCompactionStrategy', 'cold_reads_to_omit': '0.1'}`,
  `CREATE TABLE eager (id int PRIMARY KEY, v int) WITH speculative_retry = '100PERCENTILE'`,
];

const ON_3_11 = [
  `ALTER KEYSPACE system_traces WITH replication = {'class': 'OldNetworkTopologyStrategy', 'replication_factor': 1}`,
  `CREATE TABLE plugged (id int PRIMARY KEY, v int) WITH compaction = {'class': 'com.example.Plugins$Compaction'}`,
  `CREATE CUSTOM INDEX by_v ON plugged (v) USING 'com.example.Plugins$Index'`,
  `CREATE TRIGGER audit ON plugged USING 'com.example.Plugins$Trigger'`,
  'CREATE TABLE searched (id int PRIMARY KEY, v int)',
  `CREATE CUSTOM INDEX ON searched (v) USING 'org.apache.cassandra.index.sasi.SASIIndex'`,
  `CREATE MATERIALIZED VIEW by_value AS SELECT * FROM searched WHERE v IS NOT NULL AND id IS NOT NULL
     PRIMARY KEY (v, id) WITH compaction = {'class': 'DateTieredCompactionStrategy'}`,
  'INSERT INTO searched (id, v) VALUES (1, 2)',
  'CREATE TABLE dropped (club text, who text, PRIMARY KEY (club, who)) WITH COMPACT STORAGE',
  `INSERT INTO dropped (club, who) VALUES ('k', 'ann')`,
];

const FAMILIES = ['Events', 'Hits', 'Mixed', 'Supers', 'dropped', 'members', 'names', 'seats'];

const listVerdicts = ({ families }: UpgradeReport) =>
  Object.fromEntries(families.map(({ name, layout, verdict }) => [name, `${layout} ${verdict}`]));

describe('the steps that upgrade-check prints, from 2.1 through 3.11 to 5.0', function () {
  this.timeout(900_000);
  const node = useNode({ version: '2.1', login: true });
  const reports = {} as Record<'on21' | 'on311' | 'overCql' | 'withMore' | 'afterSteps', UpgradeReport>;
  let db;
  let unboundedSizes;
  let boundedRead: unknown;

  const run = (statement: string) => db.cql(statement, [], ONE);
  const check = (client = db) => upgradeCheck(client, ONE);

  async function reconnect(url: string, options = {}) {
    await db?.close();
    db = await connect(url, { ...OPTIONS, ...options });
  }

  /** Runs the statements and commands in the steps, up to the one that upgrades the node. */
  async function follow({ keyspace, families }: UpgradeReport) {
    for (const { steps } of [keyspace, ...families]) {
      for (const step of steps.slice(
        0,
        steps.findIndex((each) => /^Upgrade to|^Drain/.test(each)),
      )) {
        const [statement, command] = [/run: ([A-Z].*;)/i.exec(step)?.[1], /: teledamus (.*)$/.exec(step)?.[1]];
        if (statement) await run(statement);
        if (!command) continue;
        const located = command.replace(/cql:\/\/(OLD|NEW)\/old/g, node().cqlUrl('old'));
        const { status, stderr } = await teledamus(located.split(' '), { env: ENV });
        expect(status, stderr).to.equal(0);
      }
    }
  }

  before('fill 2.1, and take the steps that come before 3.11', async () => {
    await reconnect(node().thriftUrl('old'), { createKeyspace: { replication: 1 } });
    for (const statement of ON_2_1) await run(statement);
    const { schema } = db;
    await schema.createFamily(defineFamily('Events', text), { compaction: DATE_TIERED });
    await schema.createFamily(defineFamily('Supers', { ...text, subName: utf8 }), { compaction: DATE_TIERED });
    await schema.createFamily(defineFamily('Hits', { ...text, subName: utf8, value: types.counter }), {
      compaction: DATE_TIERED,
    });
    await schema.createFamily(defineFamily('Mixed', { ...text, indexes: ['team'] }));
    for (const family of ['Events', 'Mixed']) await db.columnFamily(family, ONE).insert('k', { a: '1' });
    await db.superColumnFamily('Supers', ONE).insert('k', { s: { a: '1' } });
    await db.superColumnFamily('Hits', ONE).add('k', 's', 'a', 7);
    reports.on21 = await check();
    await follow(reports.on21);
  });

  before('upgrade to 3.11, and add what only that can have', async () => {
    await node().nodetool('drain');
    await node().restart({ version: '3.11' });
    await node().waitForLog(/Completed conversion of legacy users/);
    await node().nodetool('upgradesstables');
    await reconnect(node().cqlUrl('old'));
    reports.overCql = await check();
    await reconnect(node().thriftUrl('old'));
    reports.on311 = await check();
    const supers = db.superColumnFamily('Supers', ONE);
    boundedRead = await failureOf(supers.get('k', { start: 's' }));
    await supers.insert(
      'wide',
      Object.fromEntries('abcdefgh'.split('').map((name) => [name, { a: 'x'.repeat(300_000) }])),
    );
    const wide = (await toArray(supers.getRange())).find(({ key }) => key === 'wide');
    unboundedSizes = [wide?.size, (await toArray(supers.iterate('wide'))).length];
    await supers.removeRow('wide');

    const [java, { classPath }] = await Promise.all([findJava(17), install('3.11')]);
    const source = fileURLToPath(new URL('Plugins.java', import.meta.url));
    const output = ['--release', '8', '-proc:none', '-d', join(node().directory, 'conf')];
    await runProgram(join(dirname(java), 'javac'), ['-cp', classPath, ...output, source]);
    for (const statement of [...ON_3_11, 'ALTER TABLE dropped DROP COMPACT STORAGE']) await run(statement);
  });

  before('take the steps, and start 5.0 without the third-party classes', async () => {
    reports.withMore = await check();
    await follow(reports.withMore);
    await reconnect(node().cqlUrl('old'));
    reports.afterSteps = await check();
    await node().nodetool('drain');
    await rm(join(node().directory, 'conf', 'com'), { recursive: true });
    await node().restart({ version: '5.0' });
    await reconnect(node().cqlUrl('old'));
  });

  after(() => db?.close());

  it('gives the same verdicts on 2.1, on 3.11 and over CQL', () => {
    const lasting = {
      Events: 'dynamic fix-first',
      Hits: 'super-counter copy',
      Mixed: 'mixed drop-compact-storage',
      Supers: 'super drop-compact-storage',
      members: 'dynamic drop-compact-storage',
      names: 'static in-place',
      seats: 'composite drop-compact-storage',
    };
    expect(listVerdicts(reports.on21)).to.eql({ ...lasting, eager: 'cql fix-first', tuned: 'cql fix-first' });
    expect(listVerdicts(reports.on311)).to.eql({ ...lasting, eager: 'cql in-place', tuned: 'cql in-place' });
    expect(reports.overCql).to.eql(reports.on311);
  });

  it('foretells that Thrift on 3.11 cannot slice a super family from 2.1', () => {
    expect(reports.on21.families.find(({ name }) => name === 'Supers')?.reason).to.include('has a bound');
    expect(boundedRead).to.be.instanceOf(UnsupportedError);
  });

  it('still reads whole rows of that family over Thrift', () => expect(unboundedSizes).to.eql([8, 8]));

  it('covers views, plug-ins and the system keyspaces', () => {
    expect(listVerdicts(reports.withMore)).to.include({
      by_value: 'cql fix-first',
      dropped: 'cql fix-first',
      plugged: 'cql fix-first',
      searched: 'cql in-place',
    });
    expect(reports.on21.keyspace.reason).to.include('OldNetworkTopologyStrategy').and.include('system_auth.users');
    expect(reports.withMore.keyspace.steps.join()).to.include('"system_traces"');
  });

  it('has the index of a family that loses compact storage made anew', () => {
    const { steps } = reports.withMore.families.find(({ name }) => name === 'Mixed');
    expect(steps.join()).to.match(
      /DROP COMPACT STORAGE;.*DROP INDEX "old"\."\w+";.*CREATE INDEX "\w+" ON "old"\."Mixed" \(team\);/,
    );
  });

  it('has nothing left to ask after them', () => {
    const { keyspace, families } = reports.afterSteps;
    expect(families.filter(({ verdict }) => verdict !== 'in-place')).to.eql([]);
    expect(keyspace.verdict).to.equal('in-place');
  });

  it('leaves every family known by name, and exported', async () => {
    expect((await db.cluster.describe()).releaseVersion).to.match(/^5\.0\./);
    const copied = 'Hits_copy';
    expect((await db.schema.describeKeyspace()).families).to.have.members([...FAMILIES, copied]);
    const { status, stdout, stderr } = await teledamus(['export', node().cqlUrl('old')], { env: ENV });
    expect(status, stderr).to.equal(0);
    await using restored = await connect(`memory://${uniqueName()}/old`);
    const imported = await teledamus(
      ['import', `memory://${(await restored.cluster.describe()).name}/old`, '--create'],
      { input: stdout },
    );
    expect(imported.status, imported.stderr).to.equal(0);
    for (const name of FAMILIES) {
      const isSuper = ['Hits', 'Supers'].includes(name);
      expect((await restored[isSuper ? 'superColumnFamily' : 'columnFamily'](name, ONE).get('k')).size, name).to.equal(
        1,
      );
    }
    expect((await db.superColumnFamily('Hits', ONE).get('k')).get('s').get('a')).to.equal(7n);
    expect((await db.schema.describeFamily('members')).settings.comment).to.equal("Ann's");
  });

  it('leaves every table open to writes and alterations, and views and SASI at work', async () => {
    for (const table of ['tuned', 'eager', 'plugged', 'searched']) {
      await run(`INSERT INTO ${table} (id, v) VALUES (3, 4)`);
      await run(`ALTER TABLE ${table} WITH comment = 'On 5.0'`);
    }
    await until('the view has both rows', async () => (await run('SELECT * FROM by_value')).rows.length === 2);
    expect((await run('SELECT id FROM searched WHERE v = 2')).rows).to.eql([{ id: 1 }]);
  });
});

describe('upgrade-check on the types that Cassandra 3 changes', () => {
  const server = useServer('2.1');

  it('tells of each before the step to 3.11', async () => {
    const keyspace = uniqueName('changed');
    await using db = await connect(server.thriftUrl(keyspace), { createKeyspace: { replication: 1 } });
    const cases = {
      'both sides of 1970': { name: types.parse('DateType') },
      'no row is found by its key': { key: types.composite(utf8) },
      'in ascending order': { subName: types.reversed(utf8) },
      'does not start': { subName: utf8, value: types.empty },
    };
    try {
      for (const [index, spec] of Object.values(cases).entries()) {
        await db.schema.createFamily(defineFamily(`Family${index}`, { ...text, ...spec }));
      }
      const { families } = await upgradeCheck(db, ONE);
      for (const [index, words] of Object.keys(cases).entries()) {
        expect(families[index].reason).to.include(words);
        expect(families[index].steps[1]).to.include('Upgrade to Cassandra 3.11');
      }
    } finally {
      await db.schema.dropKeyspace(keyspace);
    }
  });
});
