import { expect } from 'chai';
import { connect } from 'teledamus';
import { Notes } from '../../../pool/families.js';
import { times } from '../../../pool/support.js';
import { query } from '../../../support/query.js';
import { useNode, useServer } from '../../../support/servers.js';
import { useKeyspace } from '../support/keyspace.js';

const createRows = (count, columns, bytes) =>
  times(count, (row) => [`${row}`, times(columns, (column) => [`${column}`, 'x'.repeat(bytes)])]);
const countRequests = (db) => db.stats().nodes[0].requests;

for (const version of ['3.11', '4.1', '5.0'] as const) {
  describe(`Rows that are grouped over CQL, on Cassandra ${version},`, () => {
    const server = useServer(version);
    const db = useKeyspace(server);
    before(() => db.cql.schema.createFamily(Notes));

    it('draw no warning, whatever their shape', async () => {
      const heard = [];
      const notes = db.cql
        .on('warning', ({ message }) => heard.push(message))
        .columnFamily(Notes, { consistency: 'ONE' });
      // Each shape fills a request as far as the client dares: with rows, with columns, or with bytes.
      for (const [columns, bytes] of [
        [1, 0],
        [1, 400],
        [1, 2_440],
        [8, 0],
        [44, 0],
        [10, 32],
      ]) {
        const before = countRequests(db.cql);
        await notes.batchInsert(createRows(20, columns, bytes), { ttl: 1_000 });
        expect(countRequests(db.cql) - before).to.be.at.most(11);
      }
      const deletions = db.cql.mutator();
      for (let row = 0; row < 40; row++) {
        deletions.deleteColumns(Notes, `${row}`, times(4, String)).deleteRow(Notes, `${row}`);
        for (let slice = 0; slice < 4; slice++)
          deletions.deleteSlice(Notes, `s${row}`, { start: `${slice}`, finish: `${slice}x` });
      }
      await deletions.execute('ONE');
      expect(heard).to.deep.equal([]);
    });

    it('are stored as cassandra-driver reads them', async () => {
      const rows = times(3, (row) => [
        `stored ${row}`,
        [
          ['a', `${row}`],
          ['b', '', { timestamp: 5, ttl: 0 }],
        ],
      ]);
      await db.cql.columnFamily(Notes, { consistency: 'ONE' }).batchInsert(rows, { timestamp: 9, ttl: 1_000 });
      const select = 'SELECT column1, value, writetime(value) AS time, ttl(value) AS ttl';
      const found = await query(server, [`${select} FROM ${db.name}."Notes" WHERE key = 'stored 2'`]);
      expect(found.map(({ column1, value, time, ttl }) => [column1, value, `${time}`, ttl && ttl > 900])).to.deep.equal(
        [
          ['a', '2', '9', true],
          ['b', '', '5', null],
        ],
      );
    });
  });
}

describe('Rows that are grouped over CQL, for a server that refuses batches above 1 KiB,', () => {
  const node = useNode({ yaml: { batch_size_warn_threshold_in_kb: 1, batch_size_fail_threshold_in_kb: 1 } });

  it('are sent again one by one', async () => {
    await using db = await connect(node().cqlUrl('Small'), { createKeyspace: { replication: 1 } });
    await db.schema.createFamily(Notes);
    const notes = db.columnFamily(Notes, { consistency: 'ONE' });
    await notes.get('any');
    const [before] = db.stats().nodes;
    await notes.batchInsert(createRows(6, 2, 300));
    expect(db.stats().nodes[0]).to.include({ requests: before.requests + 7, errors: before.errors + 1 });
    expect([...(await notes.multiget(times(6, String)))].map(({ size }) => size)).to.deep.equal(times(6, () => 2));
  });
});
