import { expect } from 'chai';
import { RequestTooLargeError, UnavailableError } from '../../../lib/index.js';
import { failureOf } from '../../support/outcomes.js';
import { keysOf, Notes, useClients } from './support.js';

describe("memory://'s one node", () => {
  const open = useClients();

  async function levelsMet(replication, options = {}) {
    const { family } = await open(Notes, { createKeyspace: { replication }, ...options });
    const met = [];
    for (const consistency of ['ANY', 'ONE', 'TWO', 'THREE', 'QUORUM', 'ALL', 'LOCAL_ONE', 'LOCAL_QUORUM']) {
      await family.insert(consistency, { a: '1' }, { consistency }).then(
        () => met.push(consistency),
        (error) => expect(error).to.be.instanceOf(UnavailableError).and.include({ outcome: 'not-applied' }),
      );
    }
    return met;
  }

  it('meets the levels that need one replica', async () => {
    expect(await levelsMet(1)).to.deep.equal(['ANY', 'ONE', 'QUORUM', 'ALL', 'LOCAL_ONE', 'LOCAL_QUORUM']);
    expect(await levelsMet(3)).to.deep.equal(['ANY', 'ONE', 'LOCAL_ONE']);
  });

  it('cannot tell what became of a compare-and-set whose level it does not meet, as a server cannot', async () => {
    const { family } = await open(Notes);
    const error = await failureOf(family.compareAndSet('k', { a: '1' }, { a: '2' }, { consistency: 'TWO' }));
    expect(error).to.include({ code: 'UNAVAILABLE', outcome: 'unknown' });
  });

  it("stands in the client's datacenter", async () => {
    const replication = { east: 1, west: 1 };
    expect(await levelsMet(replication, { localDatacenter: 'east' })).to.eql([
      'ANY',
      'ONE',
      'LOCAL_ONE',
      'LOCAL_QUORUM',
    ]);
    expect(await levelsMet(replication)).to.deep.equal(['ANY']);
  });

  it('says how many replicas a level needs', async () => {
    const { family } = await open(Notes, { createKeyspace: { replication: 3 } });
    expect(await failureOf(family.get('k', { consistency: 'QUORUM' }))).to.include({ required: 2, alive: 1 });
    expect(await failureOf(family.compareAndSet('k', { a: '1' }, { a: '2' }))).to.be.instanceOf(UnavailableError);
  });

  it('refuses a batch that its framing takes above 15 MiB', async () => {
    const { family } = await open();
    const columns = (count) => Array.from({ length: count }, (_, index) => [String(index), 'x'.repeat(1_619)]);
    expect(await failureOf(family.insert('k', columns(9_600)))).to.be.instanceOf(RequestTooLargeError);
    expect(await family.getCount('k')).to.equal(0);
    await family.insert('k', columns(9_400));
    expect(await family.getCount('k')).to.equal(9_400);
  });

  it('owns the whole ring, and counts its requests', async () => {
    const { db, family } = await open();
    const { nodes, partitioner } = await db.cluster.describe();
    expect(partitioner).to.equal('Murmur3Partitioner');
    expect(await db.cluster.replicasOf(Notes, 'k')).to.deep.equal([nodes[0].address]);

    await family.get('k');
    const [before] = db.stats().nodes;
    await failureOf(family.get('k', { consistency: 'TWO' }));
    // One request reads the family's schema, which memory:// never caches, and one is the failed read.
    expect(db.stats().nodes[0]).to.include({ state: 'up', requests: before.requests + 2, errors: before.errors + 1 });
  });

  it('cuts the ring into splits of exactly the size asked', async () => {
    const { db, family } = await open();
    await family.batchInsert(Array.from({ length: 25 }, (_, index) => [`k${index}`, { a: '1' }]));
    const splits = await db.cluster.splits(Notes, { rowsPerSplit: 10 });
    const parts = await Promise.all(
      splits.map(({ startToken, endToken }) => keysOf(family.getRange({ startToken, endToken }))),
    );
    expect(splits.map((split) => split.estimatedRows)).to.deep.equal([10, 10, 5]);
    expect(parts.map((keys) => keys.length)).to.deep.equal([10, 10, 5]);
    expect(parts.flat()).to.deep.equal(await keysOf(family.getRange()));
  });
});
