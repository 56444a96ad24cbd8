import { join } from 'node:path';
import { expect } from 'chai';
import { copy, upgradeCheck, verify } from '../../lib/bulk/index.js';
import { connect, defineFamily, types } from '../../lib/index.js';
import { type Server, type Version } from '../../tools/cassandra/index.js';
import { temporaryDirectory } from '../../tools/process/ownership.js';
import { EVERY_LAYOUT, fillEveryLayout, memory, ONE } from '../bulk/support.js';
import { teledamus } from '../cli/support.js';
import { query } from '../support/query.js';
import { uniqueName, useServer } from '../support/servers.js';

/** The type that applications of those years used for dates. */
const Dated = defineFamily('Dated', { key: types.utf8, name: types.utf8, value: types.parse('DateType') });

/** The releases that every node must run on its way to 5.0, from Cassandra's NEWS.txt. */
const PATHS = {
  '1.2': ['2.0', '2.1', '3.11', '4.1'],
  '2.0': ['2.1', '3.11', '4.1'],
  '2.2': ['3.11', '4.1'],
  '3.0': ['4.1'],
};

/** The commands with which a keyspace leaves an old server, over Thrift. */
export function describeMoveFrom(version: Version, server: Server): void {
  describe('a move to Cassandra 5.0', function () {
    this.timeout(240_000);
    const target = useServer('5.0');
    const [keyspace, restored] = [uniqueName('moving'), uniqueName('restored')];
    const families = [...EVERY_LAYOUT.filter(({ name }) => name !== 'Sessions'), Dated].map(({ name }) => name).sort();
    let original, db;

    async function run(...args: string[]): Promise<string> {
      const { status, stdout, stderr } = await teledamus(args);
      expect(status, stderr + stdout).to.equal(0);
      return stdout;
    }

    async function expectOriginalAt(url: string) {
      await using other = await connect(url);
      expect((await verify(original, other, { ...ONE, expiryTolerance: 60 })).differences).to.eql([]);
    }

    before(async () => {
      original = await memory(Dated);
      await fillEveryLayout(original);
      await original.columnFamily(Dated, ONE).insert('k', { landing: new Date('1969-07-20T20:17:40Z') });
      // Before 3.0 no column can be exempt from a default TTL, and 1.2 has no such default.
      await original.schema.dropFamily('Sessions');
      db = await connect(server.thriftUrl(keyspace), { createKeyspace: { replication: 1 } });
      await db.schema.createFamily(Dated);
      await copy(original, db, { ...ONE, create: true });
    });
    after(async () => {
      for (const name of [keyspace, restored]) await db?.schema.dropKeyspace(name, { ifExists: true });
      await db?.close();
      await query(target, [`DROP KEYSPACE IF EXISTS ${keyspace}`]);
    });

    it('describes the cluster and every family', async () => {
      expect(JSON.parse(await run('describe', server.thriftUrl()))).to.include({ releaseVersion: server.release });
      const description = await run('describe', server.thriftUrl(keyspace));
      for (const name of families) expect(description).to.include(`"${name}"`);
    });

    it('exports every layout, and imports it again', async () => {
      const file = join(temporaryDirectory('moving'), 'keyspace.jsonl');
      await run('export', server.thriftUrl(keyspace), '-o', file);
      await run('import', server.thriftUrl(restored), file, '--create');
      await expectOriginalAt(server.thriftUrl(restored));
    });

    it('copies every layout, and verifies the copy', async () => {
      const urls = [server.thriftUrl(keyspace), target.cqlUrl(keyspace)];
      await run('copy', ...urls, '--create');
      expect(JSON.parse(await run('verify', ...urls))).to.deep.include({ equal: true, differences: [] });
      await expectOriginalAt(urls[1]);
    });

    it('has kept the time that a column has left, although its timestamp does not tell it', async () => {
      const [{ left }] = await query(target, [`SELECT TTL(value) AS left FROM ${keyspace}."Wide" WHERE key = 'old'`]);
      expect(left).to.be.within(6_900, 7_200);
    });

    it('is told each release on the way, and which layouts need more than that', async () => {
      await db.cql('CREATE TABLE modern (k int, n int, v text, PRIMARY KEY (k, n))', [], ONE);
      await db.cql('CREATE TABLE keys_only (k int, n int, PRIMARY KEY (k, n))', [], ONE);
      const advice = (await upgradeCheck(db, ONE)).families;
      const namesWhere = (test) =>
        advice
          .filter(test)
          .map(({ name }) => name)
          .sort();
      expect(namesWhere(({ layout }) => layout === 'cql')).to.eql(['keys_only', 'modern']);
      expect(namesWhere(({ verdict }) => verdict !== 'in-place')).to.eql(['Mixed', 'SuperHits', 'Supers']);
      const path = PATHS[version];
      const inOrder = new RegExp(path.map((next) => `\\b${next.replace('.', '\\.')}\\b`).join('.*'), 's');
      for (const { steps } of advice) expect(steps.join('\n')).to.match(inOrder);
    });
  });
}
