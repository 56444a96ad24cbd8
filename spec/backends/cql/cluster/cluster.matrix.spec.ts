import { expect } from 'chai';
import { connect, defineFamily, types } from 'teledamus';
import { failureOf, toArray } from '../../../support/outcomes.js';
import { useCluster } from '../../../support/servers.js';

const Notes = defineFamily('Notes', { key: types.utf8, name: types.utf8, value: types.utf8, indexes: ['team'] });
const ONE = { consistency: 'ONE' } as const;

describe('cql:// on a cluster of two nodes, with keys in their own order', function () {
  this.timeout(300_000);
  // The first node holds the keys up to "g" and those after "t".
  const nodes = [{ tokens: ['67'] }, { tokens: ['74'] }];
  const cluster = useCluster({ version: '4.1', partitioner: 'ByteOrderedPartitioner', nodes, durable: true });
  const addresses = () => cluster().nodes.map(({ host, cqlPort }) => `${host}:${cqlPort}`);
  const open = (keyspace, options = {}) =>
    connect(cluster().nodes[0].cqlUrl(keyspace), { timeout: 120_000, schemaMaxAge: 600_000, ...options });
  const used = (client) => client.stats().nodes.map(({ address }) => address);
  let db;

  before(async () => {
    db = await open('Once', { createKeyspace: { replication: 1 } });
    await db.schema.createKeyspace('Twice', { replication: 2 });
    for (const each of [db, db.keyspace('Twice')]) await each.schema.createFamily(Notes);
  });
  after(() => db?.close());

  it('finds the other node, and has both agree on the schema', async () => {
    expect(used(db)).to.have.members(addresses());
    expect(Object.values((await db.cluster.describe()).schemaVersions)).to.have.lengthOf(1);
  });

  it('has made each change on both nodes when it resolves', async () => {
    const clients = await Promise.all(cluster().nodes.map((node) => connect(node.cqlUrl('Once'), { discover: false })));
    try {
      for (let round = 0; round < 8; round++) {
        await db.schema.alterFamily(Notes, { comment: `round ${round}` });
        const seen = await Promise.all(clients.map((client) => client.schema.describeFamily(Notes)));
        expect(seen.map(({ settings }) => settings.comment)).to.deep.equal([`round ${round}`, `round ${round}`]);
      }
    } finally {
      await Promise.all(clients.map((client) => client.close()));
    }
  });

  it('tells the ring', async () => {
    expect(await db.cluster.ring()).to.deep.equal([
      { startToken: '74', endToken: '67', replicas: [addresses()[0]] },
      { startToken: '67', endToken: '74', replicas: [addresses()[1]] },
    ]);
  });

  it('sends each row to its replica, and scans across both', async () => {
    const notes = db.columnFamily(Notes, ONE);
    await notes.get('a');
    const requests = () => addresses().map((node) => db.stats().nodes.find(({ address }) => address === node).requests);
    const countRequestsFor = async (columns) => {
      const before = requests();
      await notes.batchInsert(['a', 'h', 'm', 'p', 'z'].map((key) => [key, columns]));
      return requests().map((count, at) => count - before[at]);
    };
    // Large rows travel alone, and small ones together.
    expect(await countRequestsFor({ team: 'x'.repeat(3_000) })).to.deep.equal([2, 3]);
    expect(await countRequestsFor({ team: 'acme' })).to.deep.equal([1, 1]);

    const keysOf = async (rows) => (await toArray(rows)).map(({ key }) => key);
    expect(await keysOf(notes.getRange({ startKey: 'b', endKey: 'z', pageSize: 2 }))).to.deep.equal([...'hmpz']);
    expect(await keysOf(notes.getIndexedSlices([['team', '=', 'acme']]))).to.deep.equal([...'ahmpz']);
  });

  it('leaves out a node without discovery or by translateAddress, and still knows the ring', async () => {
    for (const options of [{ discover: false }, { translateAddress: () => undefined }]) {
      await using narrow = await open('Once', options);
      expect(await narrow.cluster.ring()).to.have.lengthOf(2);
      expect(await narrow.columnFamily(Notes, ONE).getCount('h')).to.equal(1);
      expect(used(narrow)).to.deep.equal([addresses()[0]]);
    }
  });

  it('refuses a localDatacenter that the cluster does not have', async () => {
    expect((await failureOf(open('Once', { localDatacenter: 'moon' }))).message).to.include('only "datacenter1"');
  });

  it('loses no call when the node that it was given dies, and takes that node back', async () => {
    const notes = db.keyspace('Twice').columnFamily(Notes, ONE);
    const [first] = cluster().nodes;
    const next = (event) => new Promise((resolve) => db.on(event, resolve));
    let running = true;
    const load = Array.from({ length: 4 }, async (_, caller) => {
      for (let count = 0; running || count < 20; count++) await notes.insert(`${'az'[count % 2]}${caller}`, { n: 'v' });
    });
    const [down] = await Promise.all([next('nodeDown'), first.kill()]);
    running = false;
    await Promise.all(load);
    expect(down.node).to.equal(addresses()[0]);

    const [up] = await Promise.all([next('nodeUp'), first.restart()]);
    expect(up.node).to.equal(addresses()[0]);
    expect(db.stats().nodes.map(({ state }) => state)).to.deep.equal(['up', 'up']);
  });
});
