import { ON_THRIFT_3_11 } from '../../../conformance/exceptions.js';
import { conformance } from '../../../conformance/index.js';
import { useServer } from '../../../support/servers.js';

describe('thrift:// without merging on Cassandra 3.11', () => {
  const server = useServer('3.11');
  conformance({ url: (keyspace) => server.thriftUrl(keyspace), options: { merge: false }, exceptions: ON_THRIFT_3_11 });
});
