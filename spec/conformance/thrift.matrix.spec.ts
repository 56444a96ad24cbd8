import { useServer } from '../support/servers.js';
import { ON_THRIFT_2_1 } from './exceptions.js';
import { conformance } from './index.js';

describe('thrift:// on Cassandra 2.1', () => {
  const server = useServer('2.1');
  const url = (keyspace) => server.thriftUrl(keyspace);
  conformance({ url, exceptions: ON_THRIFT_2_1 });
});
