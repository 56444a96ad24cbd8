import { useServer } from '../support/servers.js';
import { describeFamilies } from './suite/family.js';
import { describeRepository } from './suite/index.js';
import { describeTables } from './suite/table.js';

describe('a repository on Cassandra 3.11 over Thrift', () => {
  const server = useServer('3.11');
  const urlOf = (keyspace) => server.thriftUrl(keyspace);
  describe('of families', () => describeFamilies(describeRepository('family', urlOf), server));
  describe('of tables', () => describeTables(describeRepository('table', urlOf), server));
});
