import { useServer } from '../support/servers.js';
import { ON_THRIFT_3_11 } from './exceptions.js';
import { conformance } from './index.js';

describe('thrift:// on Cassandra 3.11', () => {
  const server = useServer('3.11');
  const url = (keyspace) => server.thriftUrl(keyspace);
  conformance({ url, exceptions: ON_THRIFT_3_11 });
});
