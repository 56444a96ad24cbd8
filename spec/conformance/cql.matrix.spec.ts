import { connect } from '../../lib/index.js';
import { useServer } from '../support/servers.js';
import { conformance } from './index.js';
import { createFamilies } from './target.js';

for (const version of ['5.0', '4.1', '3.11'] as const) {
  describe(`cql:// on Cassandra ${version}`, () => {
    const server = useServer(version);
    conformance({ url: (keyspace) => server.cqlUrl(keyspace), exceptions: [] });
  });
}

for (const storage of ['compact', 'dropped']) {
  describe(`cql:// on Cassandra 3.11, with ${storage} tables that Thrift made`, () => {
    const server = useServer('3.11');
    conformance({
      url: (keyspace) => server.cqlUrl(keyspace),
      exceptions: [],
      async createFamilies(keyspace, families) {
        await using db = await connect(server.thriftUrl(keyspace));
        await createFamilies(db, families);
        for (const { name } of storage === 'dropped' ? families : []) {
          if (name !== 'SuperCounters')
            await db.cql(`ALTER TABLE "${name}" DROP COMPACT STORAGE`, [], { consistency: 'ONE' });
        }
      },
    });
  });
}
