import { expect } from 'chai';
import { connect, defineFamily, types } from 'teledamus';
import { FaultProxy } from '../../../support/fault-proxy.js';
import { useServer } from '../../../support/servers.js';
import { useKeyspace } from '../support/keyspace.js';

const Pairs = defineFamily('Pairs', {
  key: types.utf8,
  name: types.composite(types.utf8, types.int),
  value: types.utf8,
});

describe('a statement that 3.11 prepares on a connection of its own', () => {
  const server = useServer('3.11');
  const direct = useKeyspace(server);

  it('is prepared anew when that connection has gone silent', async () => {
    await direct.thrift.schema.createFamily(Pairs);
    const proxy = await FaultProxy.before(server, 'cql');
    const db = await connect(proxy.url(direct.name), {
      attemptTimeout: 2_000,
      timeout: 30_000,
      schemaMaxAge: 600_000,
      retry: { maxAttempts: 5 },
    });
    try {
      const pairs = db.columnFamily(Pairs, { consistency: 'ONE' });
      await pairs.insert('k', [[['a', 1], 'b']]);
      proxy.forgetConnections('silently');
      expect((await pairs.get('k')).get(['a', 1])).to.equal('b');
    } finally {
      await db.close();
      await proxy.stop();
    }
  });
});
