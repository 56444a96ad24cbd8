import { expect } from 'chai';
import { copy, importRows, verify } from '../../../lib/bulk/index.js';
import { connect } from '../../../lib/index.js';
import { uniqueName } from '../../support/servers.js';
import { exported, fillEveryLayout, Hits, memory, upTo, Wide } from '../support.js';

const QUORUM = { consistency: 'QUORUM' } as const;

/** Bulk work on a cluster of three nodes, against the same rows on `memory://`. */
export function describeBulkWorkOnReplicas(url: (keyspace: string) => string): void {
  describe('bulk work', function () {
    this.timeout(300_000);
    let original, db;
    const findDifferences = async (one, other) =>
      (await verify(one, other, { ...QUORUM, expiryTolerance: 20 })).differences;

    before(async () => {
      original = await memory();
      await fillEveryLayout(original);
      // 2.1 cannot exempt a column from a default TTL.
      await original.schema.dropFamily('Sessions');
      await original.columnFamily(Wide, QUORUM).batchInsert(upTo(300).map((n) => [`row${n}`, [[n, 'v']]]));
      db = await connect(url(uniqueName('replicas')), { createKeyspace: { replication: 3 }, timeout: 120_000 });
      await copy(original, db, { ...QUORUM, create: true });
    });
    after(async () => {
      await db?.schema.dropKeyspace(db.keyspaceName);
      await db?.close();
    });

    it('copies every layout in, and doubles no counter when it does so again', async () => {
      expect(await findDifferences(original, db)).to.eql([]);
      await copy(original, db, QUORUM);
      expect((await db.columnFamily(Hits, QUORUM).get('home')).toObject()).to.eql({ views: 2n ** 62n, zero: 0n });
    });

    it('exports every layout with nothing lost', async () => {
      const back = await memory();
      await importRows(back, await exported(db, QUORUM), { ...QUORUM, create: true });
      expect(await findDifferences(original, back)).to.eql([]);
    });

    it('copies out at ALL what only one replica of three has', async () => {
      const change = (client) => {
        const mutator = client.mutator();
        for (const n of upTo(100))
          mutator.deleteRow(Wide, `row${n}`).writeColumn(Wide, `new${n}`, n, 'v', { timestamp: 1 });
        return mutator.execute('ALL');
      };
      await db.schema.alterKeyspace(db.keyspaceName, { replication: 1 });
      await Promise.all([change(db), change(original)]);
      await db.schema.alterKeyspace(db.keyspaceName, { replication: 3 });
      const back = await memory();
      await copy(db, back, { consistency: 'ALL', create: true });
      expect(await findDifferences(original, back)).to.eql([]);
    });
  });
}
