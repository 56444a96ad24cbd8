import { expect } from 'chai';
import { type Client, ConfigurationError, connect, defineFamily, types } from '../../../lib/index.js';
import { keysOf, rejection, upTo } from '../../conformance/support.js';
import { expectFamilyToGrow } from '../../mapper/family-growth.js';
import { until } from '../../support/outcomes.js';
import { query, withDriver } from '../../support/query.js';
import { uniqueName, useServer } from '../../support/servers.js';

const ONE = { consistency: 'ONE' } as const;
const define = (name: string, spec: object = {}): any =>
  defineFamily(name, { key: types.utf8, name: types.utf8, value: types.utf8, ...spec });
const findRed = (db: Client, family) => keysOf(db.columnFamily(family, ONE).getIndexedSlices([['team', '=', 'red']]));

describe('db.schema.sync on Cassandra 3.11', () => {
  const server = useServer('3.11');
  const keyspace = uniqueName('sync');
  let thrift: Client;
  let cql: Client;

  before(async () => {
    thrift = await connect(server.thriftUrl(keyspace), { createKeyspace: { replication: 1 } });
    cql = await connect(server.cqlUrl(keyspace), { schemaMaxAge: 0 });
  });
  after(async () => {
    await thrift?.schema.dropKeyspace(keyspace);
    await Promise.all([thrift?.close(), cql?.close()]);
  });

  const asCqlRows = () => ({ protocolOptions: { port: server.cqlPort, noCompact: true } });
  /** The rows in which `team` lies among the undeclared cells, as the driver sees them. */
  const listStrays = (family: string) =>
    withDriver(server, asCqlRows(), async (driver) => {
      const { rows } = await driver.execute(`SELECT key, column1 FROM ${keyspace}."${family}"`);
      return rows.filter((row) => row.column1 === 'team').map((row) => row.key);
    });

  it('lets exactly one of several clients create each family, over either protocol', async () => {
    const families = [define('First', { indexes: ['team'] }), define('Second')];
    const results = await Promise.all([thrift, thrift, thrift].map((db) => db.schema.sync(families)));
    expect(results.flat()).to.have.length(2);
    expect((await Promise.all([cql, cql, cql].map((db) => db.schema.sync(define('Third'))))).flat()).to.have.length(1);
    expect((await thrift.schema.describeKeyspace()).families).to.eql(['First', 'Second']);
    expect((await cql.schema.describeKeyspace()).families).to.eql(['First', 'Second', 'Third']);
  });

  it('moves values over Thrift so that no old copy is left, and slices and names find them', async () => {
    await thrift.schema.createFamily(define('Moved', { indexes: ['city'] }));
    const family = thrift.columnFamily('Moved', ONE);
    const keys = upTo(50).map((at) => `k${at}`);
    const rows = keys.map((key) => [key, { city: 'Oslo', team: 'red', zip: 'z' }] as const);
    await family.batchInsert(rows, { timestamp: 1_000n, ttl: 3_600 });
    expect(await listStrays('Moved')).to.have.members(keys);

    await thrift.schema.sync(define('Moved', { indexes: ['city', 'team'] }));
    expect(await listStrays('Moved')).to.eql([]);
    expect(await findRed(thrift, 'Moved')).to.have.members(keys);
    expect((await family.get('k7')).toObject()).to.eql({ city: 'Oslo', team: 'red', zip: 'z' });
    const [cell] = await query(server, [
      `SELECT team, writetime(team) AS time, ttl(team) AS left FROM ${keyspace}."Moved" WHERE key = 'k7'`,
    ]);
    expect([cell.team, String(cell.time)]).to.eql(['red', '1001']);
    expect(cell.left).to.be.within(3_000, 3_600);
  });

  for (const protocol of ['Thrift', 'CQL']) {
    it(`finishes over ${protocol} a move that Thrift began`, async () => {
      const name = `Resumed${protocol}`;
      await thrift.schema.createFamily(define(name, { indexes: ['city'] }));
      await thrift.schema.alterFamily(name, { columns: { team: types.utf8 } });
      await withDriver(server, asCqlRows(), (driver) =>
        driver.execute(`UPDATE ${keyspace}."${name}" SET value = 'red' WHERE key = 'ann' AND column1 = 'team'`),
      );
      await (protocol === 'CQL' ? cql : thrift).schema.sync(define(name, { indexes: ['team'] }));
      await using db = await connect(server.thriftUrl(keyspace));
      expect([await listStrays(name), await findRed(db, name)]).to.eql([[], ['ann']]);
      expect((await db.columnFamily(name, ONE).get('ann')).toObject()).to.eql({ team: 'red' });
      expect((await db.schema.describeFamily(name)).settings.comment).to.equal('');
    });
  }

  it('refuses over Thrift to declare a column that holds values without indexing it', async () => {
    await thrift.schema.createFamily(define('Kept', { indexes: ['city'] }));
    await thrift.columnFamily('Kept', ONE).insert('ann', { team: 'red' });
    const declaring = define('Kept', { columns: { team: types.utf8 }, declareColumns: true });
    expect((await rejection(thrift.schema.sync(declaring), ConfigurationError)).message).to.include('`indexes`');
  });

  it('names a way out that works for a family that Thrift made without declared columns', async () => {
    await thrift.schema.createFamily(define('Dynamic'));
    await thrift.columnFamily('Dynamic', ONE).insert('ann', { team: 'red' });
    const grown = define('Dynamic', { columns: { age: types.int }, indexes: ['team'] });
    for (const db of [thrift, cql]) {
      expect((await rejection(db.schema.sync(grown), ConfigurationError)).message).to.match(/drop.* compact storage/i);
    }
    await cql.cql('ALTER TABLE "Dynamic" DROP COMPACT STORAGE', [], ONE);
    expect(await cql.schema.sync(grown)).to.have.length(2);
    await cql.columnFamily(grown, ONE).insert('ann', { age: -200 });
    expect((await cql.columnFamily('Dynamic', ONE).get('ann')).toObject()).to.eql({ age: -200, team: 'red' });
    expect(await findRed(cql, grown)).to.eql(['ann']);
  });

  it("serves the mapper's syncSchema over either protocol", async () => {
    await expectFamilyToGrow(thrift, 'MembersOverThrift');
    await expectFamilyToGrow(cql, 'MembersOverCql');
  });

  it('indexes what a client writes over CQL while it still has the old schema', async () => {
    await using syncing = await connect(server.cqlUrl(keyspace), { schemaMaxAge: 1_500 });
    await using stale = await connect(server.cqlUrl(keyspace), { schemaMaxAge: 1_500 });
    await cql.schema.createFamily(define('Busy'));
    const insert = (key: string) => stale.columnFamily('Busy', ONE).insert(key, { team: 'red' });
    const keys = ['first'];
    await insert('first');
    let isDone = false;
    const write = () =>
      until('the sync has ended', async () => {
        keys.push(`k${keys.length}`);
        await insert(keys.at(-1));
        return isDone;
      });
    const sync = () => syncing.schema.sync(define('Busy', { indexes: ['team'] })).finally(() => (isDone = true));
    await Promise.all([sync(), write()]);
    expect(await findRed(cql, 'Busy')).to.have.members(keys);
  });
});
