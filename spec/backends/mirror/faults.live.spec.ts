import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { connect } from 'teledamus';
import { freePort } from '../../../tools/cassandra/ports.js';
import { Hits, ONE, upTo, Wide } from '../../bulk/support.js';
import { FaultProxy } from '../../support/fault-proxy.js';
import { failureOf, until } from '../../support/outcomes.js';
import { query } from '../../support/query.js';
import { uniqueName, useServer } from '../../support/servers.js';

describe('a mirror between two keyspaces of Cassandra 3.11', () => {
  const server = useServer('3.11');
  const [first, second] = [uniqueName('first'), uniqueName('second')];
  const clients = [];
  let proxy: FaultProxy;
  let primary;
  let secondary;

  async function open(mirror = {}, options = {}): Promise<any> {
    const to = { url: proxy.url(second), discover: false };
    clients.push(await connect(server.thriftUrl(first), { ...options, mirror: { to, ...mirror } }));
    return clients.at(-1);
  }

  before(async () => {
    proxy = await FaultProxy.before(server, 'cql');
    const db = await open({}, { createKeyspace: { replication: 1 } });
    for (const family of [Wide, Hits]) await db.schema.createFamily(family);
    [primary, secondary] = [await connect(server.thriftUrl(first)), await connect(server.cqlUrl(second))];
  });
  afterEach(() => (proxy.clear(), Promise.all(clients.splice(0).map((db) => db.close()))));
  after(async () => {
    await Promise.all([primary.close(), secondary.close(), proxy.stop()]);
    await query(server, [`DROP KEYSPACE ${first}`, `DROP KEYSPACE ${second}`]);
  });

  const readBoth = (family, key) =>
    Promise.all([primary, secondary].map(async (side) => (await side.columnFamily(family, ONE).get(key)).toObject()));

  function holdWrites() {
    let release;
    proxy.add({ when: /UPDATE|BATCH/, fault: { delay: new Promise((resolve) => (release = resolve)) } });
    return release;
  }

  for (const failures of ['fail', 'report']) {
    it(`sends an increment once to each side although a reply is lost, under '${failures}'`, async () => {
      const reported = [];
      const db = await open({ failures, onFailure: ({ operation, keyspace }) => reported.push([operation, keyspace]) });
      proxy.add({ when: /UPDATE|BATCH/, times: 1, fault: 'reset-after' });
      const outcome = await db
        .columnFamily(Hits, ONE)
        .add(failures, 'views', 5)
        .catch((error) => error.outcome);
      await db.close();
      expect(outcome).to.equal(failures === 'fail' ? 'unknown' : undefined);
      expect(reported).to.eql([['add', first]]);
      expect(await readBoth(Hits, failures)).to.eql([{ views: 5n }, { views: 5n }]);
    });
  }

  it('leaves the primary unchanged once the secondary is known to be away, and goes on when it is back', async () => {
    const counters = (await open({}, { timeout: 1_000 })).columnFamily(Hits, ONE);
    await counters.add('away', 'views');
    proxy.add({ fault: 'reset-before' });
    const outcomes = [];
    for (let count = 0; count < 3; count++) outcomes.push((await failureOf(counters.add('away', 'views'))).outcome);
    expect(outcomes).to.eql(['unknown', 'not-applied', 'not-applied']);
    expect((await counters.get('away')).get('views')).to.equal(2n);
    proxy.clear();
    await until('it is back', () =>
      counters.add('back', 'views').then(
        () => true,
        () => false,
      ),
    );
    expect(await readBoth(Hits, 'back')).to.eql([{ views: 1n }, { views: 1n }]);
  });

  it('does not wait for a secondary that stalls, bounds its backlog, and drains it on close', async () => {
    const codes = [];
    const db = await open({
      failures: 'report',
      maxBacklogBytes: 200_000,
      onFailure: ({ error }) => codes.push(error.code),
    });
    const release = holdWrites();
    for (const name of upTo(30)) await db.columnFamily(Wide, ONE).insert('stalled', [[name, 'v'.repeat(10_000)]]);
    const { backlog, backlogBytes, failures } = db.stats().mirror;
    expect([backlog, failures]).to.eql([17, 13]);
    expect(backlogBytes).to.be.within(170_000, 200_000);
    const closing = db.close();
    release();
    await closing;
    expect(new Set(codes)).to.eql(new Set(['POOL_EXHAUSTED']));
    expect((await readBoth(Wide, 'stalled')).map((row) => Object.keys(row).length)).to.eql([30, 17]);
  });

  it('shortens the TTL of a write by its wait in the backlog', async () => {
    const db = await open({ failures: 'report' });
    const release = holdWrites();
    await Promise.all(upTo(64).map((name) => db.columnFamily(Wide, ONE).insert('ahead', [[name, 'v']])));
    await db.columnFamily(Wide, ONE).insert('waiting', [[1, 'v']], { ttl: 1_000 });
    await sleep(3_100);
    release();
    await db.close();
    const [{ left }] = await query(server, [`SELECT TTL(value) AS left FROM ${second}."Wide" WHERE key = 'waiting'`]);
    expect(left).to.be.within(980, 997);
  });

  it('connects without its secondary only if failures are reported', async () => {
    const to = `cql://127.0.0.1:${await freePort()}/${second}`;
    expect((await failureOf(open({ to }))).message).to.match(/^The mirror's secondary: /);
    const db = await open({ to, failures: 'report', onFailure() {} });
    await db.columnFamily(Wide, ONE).insert('alone', [[1, 'v']]);
    await until('it has failed', () => db.stats().mirror.failures === 1);
    const missing = open({ to: server.cqlUrl('missing'), failures: 'report' });
    expect((await failureOf(missing)).code).to.equal('UNKNOWN_KEYSPACE');
  });

  it('knows its own keyspace over another protocol, and under another name of its host', async () => {
    const to = server.cqlUrl(first).replace('127.0.0.1', 'localhost');
    expect((await failureOf(open({ to }))).message).to.include('primary itself');
  });

  describe('given CQL,', () => {
    const run = (db, text: string, ...values) => db.cql(text, values, ONE);
    before(async () => {
      const db = await open();
      await run(db, 'CREATE TABLE notes (id int PRIMARY KEY, body text, tags set<text>, lines list<text>)');
      await run(db, 'CREATE TABLE totals (id int PRIMARY KEY, n counter)');
    });

    it('gives each write one timestamp for both sides', async () => {
      const db = await open();
      await run(db, "INSERT INTO notes (id, body) VALUES (1, 'IF now() USING TIMESTAMP 5') -- a comment\n");
      await run(db, 'insert into notes (id, body) values (2, ?) using ttl 500;', 'bound');
      await run(db, "UPDATE notes USING TTL ? SET body = 'set', tags = tags + {'a'} WHERE id = 3", 500);
      await run(db, "UPDATE notes USING TIMESTAMP 7 SET body = 'own' WHERE id = 4");
      await run(
        db,
        `BEGIN UNLOGGED BATCH UPDATE "notes" SET body = 'a' WHERE id = 5; UPDATE notes SET body = 'b' WHERE id = 6 APPLY BATCH`,
      );
      await run(db, 'DELETE body FROM notes WHERE id = 6');
      await run(db, 'UPDATE totals SET n = n + 2 WHERE id = 1');
      await run(db, 'BEGIN COUNTER BATCH UPDATE totals SET n = n + 3 WHERE id = 1 APPLY BATCH');
      const select = async (keyspace, what) =>
        (await query(server, [`SELECT ${what.replace('FROM ', `FROM ${keyspace}.`)}`]))
          .map((row) => Object.values(row).join())
          .sort();
      const notes = await select(second, 'id, body, tags, WRITETIME(body) FROM notes');
      expect(notes)
        .to.eql(await select(first, 'id, body, tags, WRITETIME(body) FROM notes'))
        .and.have.length(5);
      expect(notes[3]).to.equal('4,own,,7');
      for (const keyspace of [first, second]) expect(await select(keyspace, 'n FROM totals')).to.eql(['5']);
    });

    it('prepares a statement with values once, and counts those in the backlog', async () => {
      const db = await open({ failures: 'report' });
      const insert = (body: string) => run(db, 'INSERT INTO notes (id, body, lines) VALUES (?, ?, ?)', 20, body, ['a']);
      await insert('first');
      await until('it has arrived', () => db.stats().mirror.writes === 1);
      proxy.clear();
      let release;
      proxy.add({ when: 'INSERT', fault: { delay: new Promise((resolve) => (release = resolve)) } });
      await insert('v'.repeat(500_000));
      expect(db.stats().mirror.backlogBytes).to.be.within(500_000, 502_000);
      release();
      await db.close();
      expect([proxy.count('INSERT'), proxy.count('PREPARE')]).to.eql([1, 0]);
    });

    for (const [text, reason, ...values] of [
      ['INSERT INTO notes (id) VALUES (9) IF NOT EXISTS', 'its condition'],
      ['UPDATE notes SET body = blobAsText(timeuuidAsBlob(now())) WHERE id = 9', 'another time'],
      ["UPDATE notes SET lines = lines + ['a'] WHERE id = 9", 'part of a list'],
      ['UPDATE notes SET lines = ? + lines WHERE id = 9', 'part of a list', ['a']],
      [`INSERT INTO ${first}.notes (id) VALUES (9)`, 'name a keyspace'],
      ['DELETE lines[0] FROM notes WHERE id = 9', 'part of a list'],
      ["UPDATE notes SET lines[?] = 'a' WHERE id = 9", 'part of a list', 0],
      ['UPDATE notes SET lines = lines - ? WHERE id = 9', 'part of a list', ['a']],
      ['GRANT SELECT ON notes TO ann', 'Run it on each side'],
      [
        'BEGIN BATCH INSERT INTO notes (id) VALUES (9) USING TIMESTAMP 1; INSERT INTO notes (id) VALUES (8) APPLY BATCH',
        'only some',
      ],
    ] as [string, string, ...unknown[]][]) {
      it(`refuses ${text.replace(first, 'first')}`, async () => {
        const db = await open();
        const error = await failureOf(run(db, text, ...values));
        expect(error.code).to.equal('UNSUPPORTED');
        expect(error.message).to.include(reason);
        expect((await run(db, 'SELECT id FROM notes WHERE id = 9')).rows).to.eql([]);
      });
    }
  });
});
