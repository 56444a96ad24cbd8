import { expect } from 'chai';
import { sharedNode } from '../../tools/cassandra/index.js';
import { isListening } from '../../tools/cassandra/ports.js';
import { query } from '../support/query.js';
import { useServer } from '../support/servers.js';

describe('the shared node', () => {
  const server = useServer('3.11');

  it('is the release that it claims to be, and serves Thrift and CQL', async () => {
    const rows = await query(server, ['SELECT release_version FROM system.local']);
    expect(rows[0].release_version).to.equal('3.11.19');
    expect(await isListening(server.host, server.thriftPort)).to.equal(true);
  });

  it('is the same for everyone who asks', async () => {
    expect((await sharedNode('3.11')).cqlUrl('Shop')).to.equal(`cql://127.0.0.1:${server.cqlPort}/Shop`);
  });
});
