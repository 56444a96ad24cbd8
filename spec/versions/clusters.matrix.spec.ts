import { expect } from 'chai';
import { copy, verify } from '../../lib/bulk/index.js';
import { AuthenticationError, connect, UnauthorizedError, UnsupportedError } from '../../lib/index.js';
import { SUPERUSER } from '../../tools/cassandra/index.js';
import { expectRefusal } from '../backends/thrift/suites/fixture.js';
import { fillEveryLayout, memory, upTo, Wide } from '../bulk/support.js';
import { toArray, until } from '../support/outcomes.js';
import { useCluster } from '../support/servers.js';

const QUORUM = { consistency: 'QUORUM' } as const;
const KEYS = upTo(200).map((n) => `row${n}`);

for (const version of ['1.2', '2.0'] as const) {
  describe(`three nodes of Cassandra ${version}, with logins and the RandomPartitioner of their time,`, function () {
    this.timeout(180_000);
    const cluster = useCluster({ version, nodes: 3, login: true, partitioner: 'RandomPartitioner' });
    const url = () => cluster().nodes[0].thriftUrl('Old');
    let original, db;

    before(async () => {
      original = await memory();
      await fillEveryLayout(original);
      await original.schema.dropFamily('Sessions');
      await original.columnFamily(Wide, QUORUM).batchInsert(KEYS.map((key) => [key, [[1, key]]]));
      const open = () =>
        connect(url(), { credentials: SUPERUSER, createKeyspace: { replication: 2 }, timeout: 60_000 });
      {
        await using writer = await open();
        await copy(original, writer, { ...QUORUM, create: true });
      }
      // A restart moves the rows from memory to disk, where those of an old cluster are.
      await Promise.all(cluster().nodes.map((node) => node.restart()));
      await cluster().settled();
      db = await open();
    });
    after(() => db?.close());

    it('are found from one of them, with their ring', async () => {
      const addresses = cluster().nodes.map(({ host, thriftPort }) => `${host}:${thriftPort}`);
      await until('all nodes are known', () => db.stats().nodes.length === 3);
      expect((await db.cluster.describe()).nodes.map(({ address }) => address)).to.have.members(addresses);
      const ring = await db.cluster.ring();
      expect(ring.map(({ replicas }) => replicas.length)).to.eql(Array(12).fill(2));
    });

    it('give each row once in the splits of a family', async () => {
      const found = [];
      for (const { startToken, endToken } of await db.cluster.splits(Wide, { rowsPerSplit: 50 })) {
        found.push(
          ...(await toArray(db.columnFamily(Wide, QUORUM).getRange({ startToken, endToken, keysOnly: true }))),
        );
      }
      expect(found.map(({ key }) => key)).to.have.members([...KEYS, 'wide', 'old', '__proto__']);
    });

    it('let a user who may only read copy every layout', async () => {
      await db.cql("CREATE USER ann WITH PASSWORD 'secret'", [], QUORUM);
      await db.cql('GRANT SELECT ON KEYSPACE "Old" TO ann', [], QUORUM);
      await using reader = await connect(url(), { credentials: { username: 'ann', password: 'secret' } });
      const back = await memory();
      await copy(reader, back, { ...QUORUM, create: true });
      expect((await verify(original, back, { ...QUORUM, expiryTolerance: 60 })).differences).to.eql([]);
      await expectRefusal(reader.columnFamily(Wide, QUORUM).removeRow('wide'), UnauthorizedError, 'ann');
    });

    it('refuse a wrong password, and none', async () => {
      const credentials = { ...SUPERUSER, password: 'wrong' };
      await expectRefusal(connect(url(), { credentials }), AuthenticationError, 'refused the credentials');
      await expectRefusal(connect(url()), AuthenticationError, 'needs credentials');
    });

    it('are not served over cql://, which says to use thrift://', async () => {
      const connecting = connect(cluster().nodes[0].cqlUrl('Old'), { credentials: SUPERUSER });
      await expectRefusal(connecting, UnsupportedError, 'thrift://');
    });
  });
}
