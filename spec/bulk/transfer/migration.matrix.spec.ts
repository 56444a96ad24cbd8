import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { connect } from 'teledamus';
import { bulkWrite, copy, importRows, upgradeCheck, verify } from 'teledamus/bulk';
import { temporaryDirectory } from '../../../tools/process/ownership.js';
import { startTeledamus, teledamus } from '../../cli/support.js';
import { failureOf } from '../../support/outcomes.js';
import { query } from '../../support/query.js';
import { uniqueName, useServer } from '../../support/servers.js';
import { exported, fillEveryLayout, Hits, memory, ONE, upTo, Wide } from '../support.js';
import { describeExpiry } from './expiry-behaviour.js';

describe('a migration from 3.11 over Thrift to 5.0 over CQL', function () {
  this.timeout(240_000);
  const COUNTERS = 600;
  const oldServer = useServer('3.11');
  const newServer = useServer('5.0');
  const keyspace = uniqueName('migration');
  const urls = () => [oldServer.thriftUrl(keyspace), newServer.cqlUrl(keyspace)];
  let from;
  let to;
  before(async () => {
    from = await connect(urls()[0], { createKeyspace: { replication: 1 } });
    await fillEveryLayout(from);
    await bulkWrite(
      from,
      Hits,
      upTo(COUNTERS).map((n): any => [`page${n}`, { clicks: 1 }]),
      ONE,
    );
  });
  after(async () => {
    await Promise.all([from?.close(), to?.close()]);
    for (const server of [oldServer, newServer]) await query(server, [`DROP KEYSPACE IF EXISTS ${keyspace}`]);
  });

  async function clicksInTarget(): Promise<number[]> {
    const rows = await query(newServer, [
      `SELECT value FROM ${keyspace}."Hits" WHERE column1 = 'clicks' ALLOW FILTERING`,
    ]);
    return rows.map(({ value }) => Number(value));
  }

  it('is killed among the counters, is resumed, and leaves nothing for verify to find', async () => {
    const checkpoint = join(temporaryDirectory('migration'), 'progress.json');
    const args = ['copy', ...urls(), '--create', '--checkpoint', checkpoint];
    const { child, ended } = startTeledamus([...args, '--rows-per-second', '40', '--page-size', '50']);
    const hasBegunCounters = () => existsSync(checkpoint) && /"Hits".*afterKey/.test(readFileSync(checkpoint, 'utf8'));
    while (child.exitCode === null && !hasBegunCounters()) await sleep(50);
    child.kill('SIGKILL');
    const { signal, stderr } = await ended;
    expect(signal, stderr).to.equal('SIGKILL');
    expect((await clicksInTarget()).length).to.be.within(1, COUNTERS - 1);

    const resumed = await teledamus(args);
    expect(resumed.status, resumed.stderr).to.equal(0);
    expect(JSON.parse(resumed.stdout).families.find(({ family }) => family === 'Hits').rows).to.be.below(COUNTERS + 2);
    expect(await clicksInTarget()).to.eql(Array(COUNTERS).fill(1));
    const verified = await teledamus(['verify', ...urls()]);
    expect(JSON.parse(verified.stdout)).to.deep.include({ differences: [], warnings: [] });
    expect(verified.status).to.equal(0);
  });

  it('keeps timestamps and expiry, as another client sees them', async () => {
    const times = (server) =>
      query(server, [`SELECT WRITETIME(value) AS at, TTL(value) AS left FROM ${keyspace}."Wide" WHERE key = 'old'`]);
    const [[before], [after]]: any[] = await Promise.all([times(oldServer), times(newServer)]);
    expect(String(after.at)).to.equal(String(before.at)).and.have.length(13);
    expect(after.left).to.be.closeTo(before.left, 10);
  });

  it('doubles no counter when an export is imported over it', async () => {
    to = await connect(urls()[1]);
    await importRows(to, await exported(from), ONE);
    expect(await clicksInTarget()).to.eql(Array(COUNTERS).fill(1));
  });

  it('can be exported from CQL again with nothing lost', async () => {
    const back = await memory();
    await importRows(back, await exported(to), { ...ONE, create: true });
    expect((await verify(from, back, { ...ONE, expiryTolerance: 20 })).differences).to.eql([]);
    expect((await failureOf(upgradeCheck(to, ONE))).message).to.include('on 5 already');
  });

  it('has verify find one changed byte', async () => {
    const { timestamp } = await to.columnFamily(Wide, ONE).getColumn('wide', 1_234);
    await query(newServer, [
      `UPDATE ${keyspace}."Wide" USING TIMESTAMP ${timestamp} SET value = 'w1234' WHERE key = 'wide' AND column1 = 1234`,
    ]);
    const { status, stdout } = await teledamus(['verify', ...urls()]);
    expect(JSON.parse(stdout).differences).to.eql([{ family: 'Wide', kind: 'value', key: 'wide', column: 1_234 }]);
    expect(status).to.equal(1);
  });
});

describe('bulk work over Thrift on 2.1', () => {
  const server = useServer('2.1');
  describeExpiry(server);

  it('copies to it and from it, and advises going through 3.11', async () => {
    const keyspace = uniqueName('layouts');
    const [original, back] = [await memory(), await memory()];
    await fillEveryLayout(original);
    // 2.1 cannot exempt a column from a default TTL.
    await original.schema.dropFamily('Sessions');
    await using db = await connect(server.thriftUrl(keyspace), { createKeyspace: { replication: 1 } });
    try {
      await copy(original, db, { ...ONE, create: true });
      await copy(db, back, { ...ONE, create: true });
      expect((await verify(original, back, { ...ONE, expiryTolerance: 20 })).differences).to.eql([]);
      const { families } = await upgradeCheck(db, ONE);
      expect(families.filter(({ verdict }) => verdict !== 'in-place').map(({ name }) => name)).to.eql([
        'Mixed',
        'SuperHits',
        'Supers',
      ]);
      for (const { steps } of families) expect(steps[0]).to.include('upgradesstables');
    } finally {
      await db.schema.dropKeyspace(keyspace);
    }
  });
});
