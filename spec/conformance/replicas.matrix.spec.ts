import { useCluster } from '../support/servers.js';
import { conformance } from './index.js';

describe('two replicas on Cassandra 3.11, at QUORUM', () => {
  const cluster = useCluster({ nodes: 2 });

  describe('thrift://', () =>
    conformance({ url: (keyspace) => cluster().nodes[0].thriftUrl(keyspace), replication: 2 }));
  describe('cql://', () => conformance({ url: (keyspace) => cluster().nodes[0].cqlUrl(keyspace), replication: 2 }));
});
