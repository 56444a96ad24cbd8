import { expect } from 'chai';
import { copy, importRows, verify } from '../../../lib/bulk/index.js';
import { connect } from '../../../lib/index.js';
import { query } from '../../support/query.js';
import { uniqueName, useServer } from '../../support/servers.js';
import { exported } from '../support.js';
import { normalise, ROWS, SCHEMA, WITNESSES } from './shop.js';

const QUORUM = { consistency: 'QUORUM' } as const;
const QUICK = { ...QUORUM, recheckAfter: 1 };
/** The driver's number for QUORUM. */
const AT_QUORUM = { queryOptions: { consistency: 4 } };

/** Tables on another release, partitioner or number of replicas than those of the usual specs. */
export function describeTablesElsewhere(getServer: () => any, url: (keyspace: string) => string, replication = 1) {
  describe('CQL tables', function () {
    this.timeout(240_000);
    const usual = useServer('5.0');
    const keyspace = uniqueName('elsewhere');
    const inUsual = (...statements: string[]) => query(usual, statements, { keyspace });
    const inOther = (...statements: string[]) => query(getServer(), statements, { keyspace, ...AT_QUORUM });
    // Partitioners order the rows differently.
    const sort = (rows) => (normalise(rows) as unknown[]).map((row) => JSON.stringify(row)).sort();
    const expectSame = async () => {
      for (const text of WITNESSES) expect(sort(await inOther(text)), text).to.eql(sort(await inUsual(text)));
    };
    let home, other;

    before(async () => {
      home = await connect(usual.cqlUrl(keyspace), { createKeyspace: { replication: 1 } });
      other = await connect(url(keyspace), { createKeyspace: { replication }, timeout: 120_000 });
      // Before 3.6 a user type must be frozen.
      await inUsual(...SCHEMA.map((text) => text.replace('home "Place"', 'home frozen<"Place">')), ...ROWS);
    });
    after(async () => {
      for (const db of [home, other]) {
        await db?.schema.dropKeyspace(keyspace);
        await db?.close();
      }
    });

    it('are copied there twice, repaired, and brought back through an export', async () => {
      for (const create of [true, false]) await copy(home, other, { ...QUORUM, create, pageSize: 7 });
      await expectSame();
      expect(await verify(home, other, QUICK)).to.deep.include({ equal: true, differences: [] });

      await inUsual(`DELETE FROM events WHERE shop = 's3' AND day = 2`);
      await inUsual(`UPDATE events SET amount = 0 WHERE shop = 'wide' AND day = 1 AND hour = 1 AND id = 8`);
      const { differences } = await verify(home, other, { ...QUICK, family: 'events', repair: true });
      expect(differences.map(({ kind, repaired }) => `${kind} ${repaired}`)).to.have.members([
        'extra true',
        'value true',
      ]);

      await inUsual('TRUNCATE events', 'TRUNCATE "Odd"', 'TRUNCATE hits');
      await importRows(home, await exported(other, { ...QUORUM, pageSize: 7 }), QUORUM);
      await expectSame();
    });
  });
}
