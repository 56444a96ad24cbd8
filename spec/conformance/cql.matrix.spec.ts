import { connect } from '../../lib/index.js';
import { useServer } from '../support/servers.js';
import { ON_CQL, ON_CQL_WITH_THRIFT_TABLES } from './exceptions.js';
import { conformance } from './index.js';
import { createFamilies } from './target.js';

/** As docs/upgrading.md says: the first would lose its prefix names, and the server refuses the second. */
const KEPT_COMPACT = ['Prefixes', 'SuperCounters'];

async function dropCompactStorage(db, { name, types }) {
  const run = (text) => db.cql(`ALTER TABLE "${name}" ${text}`, [], { consistency: 'ONE' });
  if (KEPT_COMPACT.includes(name)) return;
  const isPlain = !types.subName && types.name.shape.kind !== 'composite';
  if (isPlain) await run(`WITH comment = '[teledamus:1 {"layout":"standard"}]'`);
  await run('DROP COMPACT STORAGE');
}

for (const version of ['5.0', '4.1', '3.11'] as const) {
  describe(`cql:// on Cassandra ${version}`, () => {
    const server = useServer(version);
    conformance({ url: (keyspace) => server.cqlUrl(keyspace), exceptions: ON_CQL });
  });
}

for (const storage of ['compact', 'dropped']) {
  describe(`cql:// on Cassandra 3.11, with ${storage} tables that Thrift made`, () => {
    const server = useServer('3.11');
    conformance({
      url: (keyspace) => server.cqlUrl(keyspace),
      exceptions: ON_CQL_WITH_THRIFT_TABLES,
      async createFamilies(keyspace, families) {
        await using db = await connect(server.thriftUrl(keyspace));
        await createFamilies(db, families);
        if (storage === 'dropped') for (const family of families) await dropCompactStorage(db, family);
      },
    });
  });
}
