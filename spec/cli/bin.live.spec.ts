import { once } from 'node:events';
import { expect } from 'chai';
import { connect } from 'teledamus';
import { bulkWrite } from 'teledamus/bulk';
import { ONE, upTo, Wide } from '../bulk/support.js';
import { uniqueName, useServer } from '../support/servers.js';
import { startTeledamus, teledamus } from './support.js';

describe('the teledamus process', () => {
  const server = useServer('3.11');
  const keyspace = uniqueName('process');
  let db;
  before(async () => {
    db = await connect(server.thriftUrl(keyspace), { createKeyspace: { replication: 1 } });
    await db.schema.createFamily(Wide);
    await bulkWrite(
      db,
      Wide,
      upTo(2_000).map((n): any => [`k${n}`, [[n, 'x'.repeat(1_000)]]]),
      ONE,
    );
  });
  after(async () => {
    await db.schema.dropKeyspace(keyspace);
    await db.close();
  });

  it('points to --create when the keyspace to write to is missing', async () => {
    const { status, stderr } = await teledamus([
      'copy',
      server.thriftUrl(keyspace),
      server.thriftUrl('NoSuchKeyspace'),
    ]);
    expect(stderr).to.match(/^error: The target: .*NoSuchKeyspace.*--create makes it/);
    expect(status).to.equal(2);
  });

  it('ends without a word when its reader goes away', async () => {
    const { child, ended } = startTeledamus(['export', server.thriftUrl(keyspace), '--quiet']);
    await once(child.stdout, 'data');
    child.stdout.destroy();
    expect(await ended).to.eql({ status: 0, signal: null, stderr: '' });
  });

  it('ends with status 130 on Ctrl-C, although its input is still open', async () => {
    const { child, ended } = startTeledamus(['import', server.thriftUrl(keyspace)]);
    await once(child.stderr, 'data');
    child.kill('SIGINT');
    const { status, stderr } = await ended;
    expect(stderr).to.match(/QUORUM.*\nInterrupted\.\n$/);
    expect(status).to.equal(130);
  });
});
