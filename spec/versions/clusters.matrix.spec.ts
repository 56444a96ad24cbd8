import { expect } from 'chai';
import { copy, verify } from '../../lib/bulk/index.js';
import { AuthenticationError, connect, UnauthorizedError, UnsupportedError } from '../../lib/index.js';
import { SUPERUSER } from '../../tools/cassandra/index.js';
import { expectRefusal } from '../backends/thrift/suites/fixture.js';
import { fillEveryLayout, memory, upTo, Wide } from '../bulk/support.js';
import { toArray, until } from '../support/outcomes.js';
import { useCluster, useNode } from '../support/servers.js';

const QUORUM = { consistency: 'QUORUM' } as const;
const KEYS = upTo(200).map((n) => `row${n}`);

/** Copies every layout to a server, and resolves the store that it came from. */
async function fill(db) {
  const original = await memory();
  await fillEveryLayout(original);
  await original.schema.dropFamily('Sessions');
  await original.columnFamily(Wide, QUORUM).batchInsert(KEYS.map((key) => [key, [[1, key]]]));
  await copy(original, db, { ...QUORUM, create: true });
  return original;
}

async function expectWholeCopy(db, original): Promise<void> {
  const back = await memory();
  await copy(db, back, { ...QUORUM, create: true });
  expect((await verify(original, back, { ...QUORUM, expiryTolerance: 120 })).differences).to.eql([]);
}

for (const version of ['1.2', '2.0'] as const) {
  describe(`three nodes of Cassandra ${version}, with the RandomPartitioner of their time,`, function () {
    this.timeout(180_000);
    const cluster = useCluster({ version, nodes: 3, partitioner: 'RandomPartitioner' });
    let original, db;

    before(async () => {
      db = await connect(cluster().nodes[0].thriftUrl('Old'), { createKeyspace: { replication: 2 }, timeout: 60_000 });
      original = await fill(db);
    });
    after(() => db?.close());

    it('are found from one of them, with their ring', async () => {
      const addresses = cluster().nodes.map(({ host, thriftPort }) => `${host}:${thriftPort}`);
      await until('all nodes are known', () => db.stats().nodes.length === 3);
      expect((await db.cluster.describe()).nodes.map(({ address }) => address)).to.have.members(addresses);
      expect((await db.cluster.ring()).map(({ replicas }) => replicas.length)).to.eql(Array(12).fill(2));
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

    it('give every layout to a copy at QUORUM', () => expectWholeCopy(db, original));
  });

  describe(`a node of Cassandra ${version} that wants a login`, function () {
    this.timeout(180_000);
    const node = useNode({ version, login: true, durable: true });
    const url = () => node().thriftUrl('Old');
    const pool = { connectTimeout: 60_000 };

    it('lets a user who may only read copy every layout from its disk', async () => {
      let original;
      {
        await using admin = await connect(url(), { credentials: SUPERUSER, createKeyspace: { replication: 1 }, pool });
        original = await fill(admin);
        await admin.cql("CREATE USER ann WITH PASSWORD 'secret'", [], QUORUM);
        await admin.cql('GRANT SELECT ON KEYSPACE "Old" TO ann', [], QUORUM);
      }
      // A restart moves the rows from memory to disk, where those of an old cluster are.
      await node().restart();
      await using reader = await connect(url(), { credentials: { username: 'ann', password: 'secret' }, pool });
      await expectWholeCopy(reader, original);
      await expectRefusal(reader.columnFamily(Wide, QUORUM).removeRow('wide'), UnauthorizedError, 'ann');
    });

    it('refuses a wrong password, and none', async () => {
      const credentials = { ...SUPERUSER, password: 'wrong' };
      await expectRefusal(connect(url(), { credentials, pool }), AuthenticationError, 'refused the credentials');
      await expectRefusal(connect(url()), AuthenticationError, 'needs credentials');
    });

    it('is not served over cql://, which says to use thrift://', async () => {
      await expectRefusal(
        connect(node().cqlUrl('Old'), { credentials: SUPERUSER, pool }),
        UnsupportedError,
        'thrift://',
      );
    });
  });
}
