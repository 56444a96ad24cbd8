import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { connect, types } from 'teledamus';
import { copy, exportRows, exportToFile, importRows, verify, verifyExport } from 'teledamus/bulk';
import { defineModel, repository } from 'teledamus/mapper';
import { temporaryDirectory } from '../../../tools/process/ownership.js';
import { failureOf, toArray } from '../../support/outcomes.js';
import { query } from '../../support/query.js';
import { uniqueName, useServer } from '../../support/servers.js';
import { ONE } from '../support.js';
import { ELEMENT_WITNESSES, LATER_ELEMENTS, normalise, ROWS, SCHEMA, WITNESSES } from './shop.js';

const QUICK = { ...ONE, recheckAfter: 1 };
const Post = defineModel('posts', {
  fields: { blog: types.utf8, id: types.int, title: types.utf8, tags: types.set(types.utf8) },
  storage: 'table',
  partitionKey: ['blog'],
  clusteringKey: ['id'],
});

describe('a keyspace of CQL tables, from Thrift on 3.11 to 5.0', function () {
  this.timeout(120_000);
  const [oldServer, newServer] = [useServer('3.11'), useServer('5.0')];
  const [keyspace, second] = [uniqueName('tables'), uniqueName('tables')];
  const inOld = (...statements: string[]) => query(oldServer, statements, { keyspace });
  const inNew = (...statements: string[]) => query(newServer, statements, { keyspace });
  const inSecond = (...statements: string[]) => query(newServer, statements, { keyspace: second });
  const expectSame = async (a, b, witnesses = WITNESSES) => {
    for (const text of witnesses) expect(normalise(await b(text)), text).to.eql(normalise(await a(text)));
  };
  let from, to, further, report;

  before(async () => {
    const options = { createKeyspace: { replication: 1 } };
    from = await connect(oldServer.thriftUrl(keyspace), options);
    to = await connect(newServer.cqlUrl(keyspace), options);
    further = await connect(newServer.cqlUrl(second), options);
    await inOld(...SCHEMA, ...ROWS);
    await repository(from, Post, ONE).syncSchema();
    await repository(from, Post, ONE).create({ blog: 'b', id: 1, title: 'Hello', tags: new Set(['x']) });
    report = await copy(from, to, { ...ONE, create: true, pageSize: 5 });
  });
  after(async () => {
    for (const db of [from, to, further]) {
      await db.schema.dropKeyspace(db.keyspaceName);
      await db.close();
    }
  });

  it('keeps values, timestamps and expiry, and says what the source hides', async () => {
    await expectSame(inOld, inNew);
    expect(report.families.map(({ family, rows }) => `${family} ${rows}`)).to.eql([
      'Odd 2',
      'events 77',
      'hits 3',
      'posts 1',
    ]);
    expect(report.warnings.join('\n'))
      .to.match(/"Odd": before 5.0/)
      .and.match(/"events": some rows have only a key/);
    expect(await repository(to, Post, ONE).where({ blog: 'b' }).first()).to.deep.include({
      title: 'Hello',
      tags: new Set(['x']),
    });
  });

  it('creates the user types, the order, the settings and the indexes', async () => {
    const where = `WHERE keyspace_name = '${keyspace}'`;
    await expectSame(inOld, inNew, [
      `SELECT * FROM system_schema.types ${where}`,
      `SELECT * FROM system_schema.columns ${where}`,
      `SELECT * FROM system_schema.indexes ${where}`,
      `SELECT table_name, comment, gc_grace_seconds, compression FROM system_schema.tables ${where}`,
    ]);
    const [{ compaction }] = await inNew(
      `SELECT compaction FROM system_schema.tables ${where} AND table_name = 'events'`,
    );
    expect(compaction.class).to.match(/LeveledCompactionStrategy$/);
  });

  it('changes nothing in a second run, neither counters nor lists', async () => {
    const elements = normalise(await inNew(ELEMENT_WITNESSES[0]!));
    await copy(from, to, ONE);
    await expectSame(inOld, inNew);
    expect(normalise(await inNew(ELEMENT_WITNESSES[0]!))).to.eql(elements);
    expect(await verify(from, to, { ...QUICK, pageSize: 7 })).to.deep.include({ equal: true, differences: [] });
  });

  it('brings over a collection that has changed since, but keeps one that the target has changed', async () => {
    for (const steps of ['[8, 8]', '[5]']) {
      await inOld(`UPDATE "Odd" SET steps = ${steps} WHERE "the ""key""" = 2`);
      await copy(from, to, { ...ONE, family: 'Odd' });
      await expectSame(inOld, inNew, WITNESSES.slice(1, 2));
    }
    await inNew('UPDATE "Odd" SET steps = steps + [6] WHERE "the ""key""" = 2');
    const { warnings } = await copy(from, to, { ...ONE, family: 'Odd' });
    expect(warnings.join()).to.include('were left as they are: 1');
    expect(await inNew('SELECT steps FROM "Odd" WHERE "the ""key""" = 2')).to.eql([{ steps: [5, 6] }]);
    await inOld('UPDATE "Odd" SET steps = steps + [6] WHERE "the ""key""" = 2');
  });

  it("keeps each element's times from 5.0, through an export that is imported twice", async () => {
    await inNew(...LATER_ELEMENTS);
    const text = await toArray(exportRows(to, ONE));
    for (let run = 0; run < 2; run++) await importRows(further, text, { ...ONE, create: true });
    await expectSame(inNew, inSecond, [...WITNESSES, ...ELEMENT_WITNESSES]);
    expect((await verifyExport(further, text, ONE)).differences).to.eql([]);
    // The list's earlier elements keep their timestamps when it grows.
    await inNew('UPDATE "Odd" SET steps = [0] + steps WHERE "the ""key""" = 1');
    await copy(to, further, { ...ONE, family: 'Odd' });
    await expectSame(inNew, inSecond, [...WITNESSES, ...ELEMENT_WITNESSES]);
  });

  it('finds each kind of difference, also against an export', async () => {
    const row = (id: number) => `WHERE shop = 'wide' AND day = 1 AND hour = ${id % 7} AND id = ${id}`;
    const text = await toArray(exportRows(to, ONE));
    await inSecond(
      `UPDATE events SET amount = 0 ${row(10)}`,
      `UPDATE events SET amount = 11 ${row(11)}`,
      `UPDATE events USING TIMESTAMP 1700000000000012 AND TTL 900 SET amount = 12 ${row(12)}`,
      `DELETE note FROM events ${row(13)}`,
      `DELETE FROM events ${row(14)}`,
      `DELETE FROM events WHERE shop = 'only key' AND day = 1`,
      `INSERT INTO events (shop, day, hour, id) VALUES ('wide', 1, 3, 999)`,
      `UPDATE events SET owner = 'eve' WHERE shop = 's1' AND day = 2`,
      `UPDATE "Odd" SET tags = tags + {'a'} WHERE "the ""key""" = 1`,
      `UPDATE hits SET views = views + 1 WHERE page = 'home' AND hour = 1`,
    );
    for (const { equal, differences } of [
      await verify(to, further, { ...QUICK, pageSize: 9 }),
      await verifyExport(further, text, ONE),
    ]) {
      expect(equal).to.equal(false);
      expect(
        differences.map(({ kind, key, column }) => `${kind} ${JSON.stringify(key)} ${column ?? ''}`.trim()),
      ).to.have.members([
        'value ["wide",1,3,10] amount',
        'timestamp ["wide",1,4,11] amount',
        'expiry ["wide",1,5,12] amount',
        'missing ["wide",1,6,13] note',
        'missing ["wide",1,0,14]',
        'missing ["only key",1,1,1]',
        'extra ["wide",1,3,999]',
        'extra ["s1",2]',
        'timestamp [1] tags',
        'value ["home",1] views',
      ]);
    }
  });

  it('repairs what is missing, older or extra, and leaves what is newer', async () => {
    await inNew(
      `UPDATE events SET amount = 1 WHERE shop = 's2' AND day = 2 AND hour = 0 AND id = 0`,
      `INSERT INTO events (shop, day, hour, id, note) VALUES ('late', 1, 1, 1, 'x')`,
      `DELETE FROM events WHERE shop = 's3' AND day = 2`,
      `DELETE note FROM events WHERE shop = 'mixed' AND day = 1 AND hour = 1 AND id = 1`,
      `UPDATE "Odd" SET tags = tags - {'b'}, scores = scores - {'x'}, home.at = null, steps = steps - [3] WHERE "the ""key""" = 1`,
    );
    const state = async () => normalise(await inSecond(WITNESSES[0]!));
    const before = await state();
    const planned = await verify(to, further, { ...QUICK, repair: true, dryRun: true });
    expect([planned.equal, await state()]).to.eql([false, before]);

    const { differences } = await verify(to, further, { ...QUICK, repair: true });
    const left = differences.filter(({ repaired }) => !repaired).map(({ key }) => JSON.stringify(key));
    // The target's later writes and deletions of the last test, and its row with only a key.
    const newer = [10, 11, 12, 13, 14].map((id) => `["wide",1,${id % 7},${id}]`);
    expect(left).to.have.members([...newer, '["only key",1,1,1]', '["wide",1,3,999]', '[1]']);
    await expectSame(inNew, inSecond, [
      ...WITNESSES.slice(1),
      ...['s1', 's2', 's3'].map((shop) => `${WITNESSES[0]} WHERE shop = '${shop}' AND day = 2`),
      ...['late', 'mixed'].map((shop) => `${WITNESSES[0]} WHERE shop = '${shop}' AND day = 1`),
    ]);
  });

  it('leaves alone a row that is written to both sides between the reads of a repair', async () => {
    const insert = (n: number) => `INSERT INTO racing (id, n) VALUES (1, ${n}) USING TIMESTAMP ${n}`;
    await inNew('CREATE TABLE racing (id int PRIMARY KEY, n int)', insert(1));
    await inSecond('CREATE TABLE racing (id int PRIMARY KEY, n int)');
    const { cql } = further;
    const source = to.cql.bind(to);
    let writes = 1;
    // Before each look at the target's row, a newer write reaches both sides.
    further.cql = async (text: string, ...rest) => {
      if (text.endsWith('LIMIT 1')) {
        writes++;
        await Promise.all([source(insert(writes), [], ONE), cql.call(further, insert(writes), [], ONE)]);
      }
      return cql.call(further, text, ...rest);
    };
    const report = await verify(to, further, { ...QUICK, family: 'racing', repair: true }).finally(
      () => delete further.cql,
    );
    expect(report.differences.map(({ kind, action }) => [kind, action])).to.eql([['unproved', undefined]]);
    expect(await inSecond('SELECT n FROM racing')).to.eql([{ n: writes }]);
  });

  it('resumes within a wide partition', async () => {
    const checkpoint = join(temporaryDirectory('tables'), 'copy.json');
    const options = { ...ONE, family: 'events', as: 'resumed', create: true, pageSize: 3, concurrency: 1, checkpoint };
    const controller = new AbortController();
    const onProgress = ({ rows }) => rows > 30 && controller.abort();
    expect((await failureOf(copy(from, to, { ...options, signal: controller.signal, onProgress }))).name).to.equal(
      'AbortError',
    );
    const { families } = await copy(from, to, options);
    expect(families[0]!.rows).to.be.within(1, 46);
    expect(existsSync(checkpoint)).to.equal(false);
    await expectSame(inOld, (text) => inNew(text.replace('FROM events', 'FROM resumed')), WITNESSES.slice(0, 1));
  });

  it('resumes an export and an import within a table', async () => {
    const folder = temporaryDirectory('tables');
    const [path, checkpoint] = [join(folder, 'events.jsonl'), join(folder, 'place.json')];
    const interrupt = () => {
      const controller = new AbortController();
      return { signal: controller.signal, onProgress: ({ rows }) => rows > 30 && controller.abort() };
    };
    const reading = { ...ONE, family: 'events', pageSize: 3, concurrency: 1, checkpoint };
    await failureOf(exportToFile(from, path, { ...reading, ...interrupt() }));
    expect((await exportToFile(from, path, reading)).warnings.join()).to.include('resumed');
    const writing = { ...ONE, as: 'imported', create: true, checkpoint };
    const start = readFileSync(path, 'utf8').split('\n').slice(0, 41).join('\n');
    await failureOf(importRows(to, [`${start}\n{"cut`], writing));
    const { families, warnings } = await importRows(to, readFileSync(path), writing);
    expect([families[0]!.rows, /resumed/.test(warnings.join())]).to.eql([37, true]);
    await expectSame(inOld, (text) => inNew(text.replace('FROM events', 'FROM imported')), WITNESSES.slice(0, 1));
  });

  it('compares with a table in another order', async () => {
    await inNew(`CREATE TABLE ascending (shop text, day int, hour int, id int, owner text STATIC, note text, amount int,
      more int, PRIMARY KEY ((shop, day), hour, id))`);
    const options = { ...ONE, family: 'events', as: 'ascending' };
    await copy(from, to, options);
    expect((await verify(from, to, options)).equal).to.equal(true);
    await inNew('TRUNCATE ascending');
    expect((await verify(from, to, { ...options, sample: 640, recheckAfter: 1 })).equal).to.equal(false);
  });

  it('copies values of megabytes, and leaves out tuning and views that the target does not take', async () => {
    await inOld(
      `CREATE TABLE large (id int PRIMARY KEY, body blob) WITH default_time_to_live = 5000 AND min_index_interval = 64
         AND compaction = {'class': 'DateTieredCompactionStrategy'}`,
      'CREATE MATERIALIZED VIEW by_id AS SELECT blog, id FROM posts WHERE blog IS NOT NULL AND id IS NOT NULL PRIMARY KEY (id, blog)',
      ...[1, 2, 3].map(
        (id) => `INSERT INTO large (id, body) VALUES (${id}, 0x${`0${id}`.repeat(1 << 21)}) USING TTL 0`,
      ),
    );
    const exclude = ['Odd', 'events', 'hits'];
    const { warnings } = await copy(from, to, { ...ONE, create: true, exclude });
    expect(warnings.join('\n'))
      .to.match(/"large" was created with the target's own compaction/)
      .and.match(/views.*"by_id"/);
    const rows = await inNew('SELECT id, body, ttl(body) AS ttl FROM large');
    expect(rows.map(({ id, body, ttl }) => [body.equals(Buffer.alloc(1 << 21, id)), ttl])).to.eql(
      Array(3).fill([true, null]),
    );
    const settings = `SELECT default_time_to_live, min_index_interval FROM system_schema.tables
      WHERE keyspace_name = '${keyspace}' AND table_name = 'large'`;
    await expectSame(inOld, inNew, [settings]);
    const { equal, differences } = await verify(from, to, { ...QUICK, exclude });
    expect([equal, differences]).to.eql([false, [{ family: 'by_id', kind: 'missing-family' }]]);
    await inOld('DROP MATERIALIZED VIEW by_id');
  });

  it('copies a table of only keys that has lost its compact storage', async () => {
    await inOld(
      'CREATE TABLE members (club int, who int, PRIMARY KEY (club, who)) WITH COMPACT STORAGE',
      'INSERT INTO members (club, who) VALUES (1, 2)',
      'ALTER TABLE members DROP COMPACT STORAGE',
    );
    await copy(from, to, { ...ONE, family: 'members', create: true });
    expect(await inNew('SELECT club, who FROM members')).to.eql([{ club: 1, who: 2 }]);
    expect((await verify(from, to, { ...QUICK, family: 'members' })).equal).to.equal(true);
  });

  it('does not pass over a row whose last clustering column is null', async () => {
    await inOld(
      'CREATE TABLE seats (club int, line int, seat int, who text, PRIMARY KEY (club, line, seat)) WITH COMPACT STORAGE',
      `INSERT INTO seats (club, line, who) VALUES (1, 2, 'all')`,
      'ALTER TABLE seats DROP COMPACT STORAGE',
    );
    const options = { ...ONE, family: 'seats' };
    for (const run of [
      () => copy(from, to, { ...options, create: true }),
      () => verify(from, to, options),
      () => toArray(exportRows(from, options)),
    ]) {
      const { code, message } = await failureOf(run());
      expect([code, /\[1,2\].*"seats" has null/.test(message)], message).to.eql(['UNSUPPORTED', true]);
    }
  });

  it('refuses a target table of another shape, and does not call it equal', async () => {
    const options = { ...ONE, family: 'hits', as: 'posts' };
    expect((await failureOf(copy(from, to, options))).message).to.match(
      /"posts" cannot hold the rows: its primary key/,
    );
    expect((await verify(from, to, options)).differences).to.eql([{ family: 'hits', kind: 'not-compared' }]);
    expect((await failureOf(copy(from, to, { ...ONE, family: 'hits', live: true }))).message).to.include(
      'beside live writes',
    );
  });
});
