import { expect } from 'chai';
import {
  ABSENT,
  connect,
  CqlSyntaxError,
  InvalidRequestError,
  types,
  UnknownKeyspaceError,
  UnsupportedError,
} from '../../lib/index.js';
import { isBefore, type Server, type Version } from '../../tools/cassandra/index.js';
import { expectRefusal, ONE, useKeyspace } from '../backends/thrift/suites/fixture.js';
import { uniqueName } from '../support/servers.js';

/** Each of these comes with the first line of releases, of those that the launcher runs, that has it. */
const SETTINGS: [Version, object][] = [
  ['2.0', { defaultTtl: 60 }],
  ['2.0', { speculativeRetry: '95PERCENTILE' }],
  ['2.0', { memtableFlushPeriodMs: 600_000 }],
  ['2.0', { minIndexInterval: 64 }],
  ['2.1', { maxIndexInterval: 512 }],
  ['2.1', { caching: { keys: 'all', rows: 7 } }],
  ['1.2', { caching: { keys: 'none', rows: 'all' }, gcGraceSeconds: 60, comment: 'old', readRepairChance: 0.3 }],
];

const TYPES = [
  ['2.0', types.timestamp, new Date(5)],
  ['2.1', types.list(types.int), [2, 1]],
  ['2.1', types.tuple(types.int, types.utf8), [1, 'a']],
  ['2.2', types.smallint, -2],
  ['2.2', types.composite(types.utf8, types.tinyint), ['a', 1]],
] as const;

const STATEMENTS: [Version, string, unknown[]?][] = [
  ['2.0', 'CREATE TABLE IF NOT EXISTS things (k int PRIMARY KEY)'],
  ['2.0', 'INSERT INTO things (k, n) VALUES (1, 1) IF NOT EXISTS'],
  ['2.0', "BEGIN BATCH UPDATE things SET v = 'a' WHERE k = 1 AND n = 1 IF v = 'b' APPLY BATCH"],
  ['2.0', 'SELECT k AS id FROM things'],
  ['2.0', 'SELECT DISTINCT k FROM things'],
  ['2.0', 'SELECT k FROM things LIMIT ?', [1]],
  ['2.0', 'SELECT k FROM things WHERE k IN ?', [[1]]],
  ['2.0', 'CREATE TABLE with_static (k int, n int, s int STATIC, PRIMARY KEY (k, n))'],
  ['2.1', 'CREATE TYPE point (x int)'],
  ['2.1', 'CREATE TABLE with_frozen (k int PRIMARY KEY, l frozen<list<int>>)'],
  ['2.2', 'CREATE TABLE with_date (k int PRIMARY KEY, day date)'],
  ['2.2', 'SELECT JSON k FROM things'],
  ['2.2', 'SELECT max(n) FROM things'],
  ['3.0', 'DELETE FROM things WHERE k = 1 AND n > 5'],
  ['3.11', 'CREATE INDEX ON with_static (s)'],
  ['3.11', 'SELECT CAST(n AS text) FROM things'],
  ['3.11', 'SELECT k FROM things PER PARTITION LIMIT 1'],
  ['3.11', 'SELECT k FROM things GROUP BY k'],
  ['3.11', 'CREATE TABLE with_duration (k int PRIMARY KEY, span duration)'],
];

/** Expects work to succeed from a release on, and to be refused before it with a message that names both releases. */
async function expectSince(since: Version, version: Version, work: () => Promise<unknown>): Promise<void> {
  if (!isBefore(version, since)) {
    await work();
    return;
  }
  const { message, outcome } = await expectRefusal(work(), UnsupportedError, `Cassandra ${version}.`);
  expect(message).to.match(/ lacks .*, which came with \d/);
  expect(outcome).to.not.equal('unknown');
}

/** Newer CQL, over either protocol. */
export function describeNewerCql(version: Version, getClient: () => any): void {
  describe('db.cql', () => {
    const run = (text: string, values: unknown[] = []) => getClient().cql(text, values, ONE);
    before(() => run('CREATE TABLE things (k int, n int, v text, PRIMARY KEY (k, n))'));

    for (const [since, text, values] of STATEMENTS) {
      // The table for that index cannot be made.
      if (version === '1.2' && text.startsWith('CREATE INDEX')) continue;
      it(`${isBefore(version, since) ? 'refuses' : 'runs'} ${text}`, () =>
        expectSince(since, version, () => run(text, values)));
    }

    it('leaves a typing mistake a syntax error, whatever its literals hold', async () => {
      await expectRefusal(run("SELECT k FRM things WHERE v = 'GROUP BY' -- LIMIT ?"), CqlSyntaxError, 'line 1');
    });
  });
}

/** What an old release lacks is refused at once, and what it has works. */
export function describeWhatThriftLacks(version: Version, server: Server): void {
  describe('what later releases added:', () => {
    const fixture = useKeyspace(server);
    const verb = (since: Version) => (isBefore(version, since) ? 'refuses' : 'takes');
    const readSettings = async (name: string) => (await fixture.db.schema.describeFamily(name)).settings;

    for (const [since, settings] of SETTINGS) {
      it(`${verb(since)} ${JSON.stringify(settings)}, for a new family and as an alteration`, async () => {
        await expectSince(since, version, async () => {
          const { as: family } = await fixture.family({}, settings);
          expect(await readSettings(family.name)).to.deep.include(settings);
        });
        const { as: family } = await fixture.family();
        await expectSince(since, version, async () => {
          await fixture.db.schema.alterFamily(family, settings);
          expect(await readSettings(family.name)).to.deep.include(settings);
        });
      });
    }

    for (const [since, type, value] of TYPES) {
      it(`${verb(since)} values of ${type}`, () =>
        expectSince(since, version, async () => {
          const family = await fixture.family({ value: type });
          await family.insert('k', { a: value });
          expect((await family.get('k')).get('a')).to.eql(value);
        }));
    }

    describe('in a family', () => {
      let family;
      before(async () => (family = await fixture.family()));

      const CALLS: [Version, string, () => Promise<unknown>][] = [
        ['1.2', 'LOCAL_ONE', () => family.get('k', { consistency: 'LOCAL_ONE' })],
        ['2.0', 'a read at SERIAL', () => family.get('k', { consistency: 'SERIAL' })],
        ['2.0', 'a multiget at LOCAL_SERIAL', () => family.multiget(['k', 'l'], { consistency: 'LOCAL_SERIAL' })],
        [
          '2.0',
          'CQL at SERIAL',
          () => fixture.db.cql(`SELECT * FROM "${family.as.name}" WHERE key = 'k'`, [], { consistency: 'SERIAL' }),
        ],
        ['3.0', 'a read at EACH_QUORUM', () => family.get('k', { consistency: 'EACH_QUORUM' })],
        ['2.0', 'compare-and-set', () => family.compareAndSet('k', { a: 'v' }, { a: 'w' })],
        ['2.0', 'ABSENT', () => family.compareAndSet('k', { b: ABSENT }, { b: 'v' })],
        ['2.0', 'a slice deletion', () => family.removeSlice('k', { start: 'a', finish: 'b' })],
      ];
      for (const [since, what, call] of CALLS) it(`${verb(since)} ${what}`, () => expectSince(since, version, call));

      it('refuses an expiry after January 2038, and keeps the column that it would replace', async () => {
        await family.insert('late', { a: 'old' });
        await expectRefusal(
          family.insert('late', [
            ['b', 'v'],
            ['a', 'new', { ttl: 630_720_000 }],
          ]),
          InvalidRequestError,
          '2038',
        );
        expect((await family.get('late')).toObject()).to.eql({ a: 'old' });
      });
    });

    it('tells that a keyspace does not exist, and loses no connection over it', async () => {
      const name = uniqueName('passing');
      await using db = await connect(server.thriftUrl(name), { createKeyspace: { replication: 1 } });
      await db.schema.dropKeyspace(name);
      const { attempts } = await expectRefusal(db.cluster.ring(), UnknownKeyspaceError, name);
      expect(attempts).to.have.length(1);
    });

    describeNewerCql(version, () => fixture.db);
  });
}
