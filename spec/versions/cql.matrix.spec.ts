import { connect } from '../../lib/index.js';
import { describeTablesElsewhere } from '../bulk/tables/elsewhere.js';
import { ON_CQL, ON_CQL_3_0 } from '../conformance/exceptions.js';
import { conformance } from '../conformance/index.js';
import { createFamilies } from '../conformance/target.js';
import { describeFamilies } from '../mapper/suite/family.js';
import { describeRepository } from '../mapper/suite/index.js';
import { describeTables } from '../mapper/suite/table.js';
import { useKeyspace } from '../mapper/support.js';
import { useShortLivedServer } from '../support/servers.js';
import { describeNewerCql } from './lacking.js';

describe('cql:// on Cassandra 4.0', () => {
  const server = useShortLivedServer('4.0');
  const url = (keyspace) => server.cqlUrl(keyspace);
  conformance({ url, exceptions: ON_CQL });
  describe('a repository of families', () => describeFamilies(describeRepository('family', url), server));
  describe('a repository of tables', () => describeTables(describeRepository('table', url), server));
});

describe('cql:// on Cassandra 3.0', () => {
  const server = useShortLivedServer('3.0');
  const url = (keyspace) => server.cqlUrl(keyspace);
  conformance({
    url,
    exceptions: [...ON_CQL, ...ON_CQL_3_0],
    // On this release only Thrift can make a family with indexes.
    async createFamilies(keyspace, families) {
      await using overThrift = await connect(server.thriftUrl(keyspace));
      await using overCql = await connect(url(keyspace));
      for (const family of families) await createFamilies(family.indexes.length > 0 ? overThrift : overCql, [family]);
    },
  });
  describeTablesElsewhere(() => server, url);

  describe('what later releases added:', () => {
    const scope = useKeyspace(url);
    describeNewerCql('3.0', () => scope.db);
  });
});
