import { expect } from 'chai';
import { connect } from '../../../../lib/index.js';
import { Notes } from '../../../pool/families.js';
import { times } from '../../../pool/support.js';
import { failureOf } from '../../../support/outcomes.js';
import { useNode, useServer } from '../../../support/servers.js';
import { describeMergedLayouts } from './layouts.js';
import { describeNeighbours } from './neighbours.js';
import { describeMergedRequests } from './requests.js';

describe('Merging on Cassandra 3.11:', () => {
  const server = useServer('3.11');
  describeMergedLayouts({ url: (keyspace) => server.thriftUrl(keyspace) });
});

describe('Merging on Cassandra 2.1:', () => {
  const server = useServer('2.1');
  describeMergedLayouts({ url: (keyspace) => server.thriftUrl(keyspace) });
  describe('a client', () => describeMergedRequests(server));
  describe('a client, beside a wide or failing row,', () => describeNeighbours(server));
});

describe('Merging on a Cassandra 2.1 that gives up on tombstones', () => {
  // This release does not report the failure. It stays silent until its read timeout.
  const node = useNode({
    version: '2.1',
    yaml: { tombstone_failure_threshold: 100, read_request_timeout_in_ms: 4_000 },
  });

  it('answers the other reads long before the read that fails', async () => {
    await using db = await connect(node().thriftUrl('Graves'), {
      createKeyspace: { replication: 1 },
      retry: false,
      merge: true,
    });
    await db.schema.createFamily(Notes);
    const notes = db.columnFamily(Notes, { consistency: 'ONE' });
    await notes.batchInsert(times(10, (index) => [`${index}`, { note: 'here' }]));
    await notes.removeColumns('grave', times(200, String));

    const failing = failureOf(notes.get('grave'));
    const rows = await Promise.all(times(10, (index) => notes.get(`${index}`)));
    expect(rows.map((row) => row.get('note'))).to.deep.equal(times(10, () => 'here'));
    expect(db.stats().nodes[0].errors).to.equal(0);
    expect(await failing).to.include({ code: 'READ_TIMEOUT' });
    expect((await failing).attempts).to.have.length(2);
  });
});
