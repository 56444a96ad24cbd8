import { useServer } from '../support/servers.js';
import { describeFamilies } from './suite/family.js';
import { describeRepository } from './suite/index.js';
import { describeTables } from './suite/table.js';

describe('a repository on Cassandra 5.0 over CQL', () => {
  const server = useServer('5.0');
  const urlOf = (keyspace) => server.cqlUrl(keyspace);
  describe('of families', () => describeFamilies(describeRepository('family', urlOf), server));
  describe('of tables', () => describeTables(describeRepository('table', urlOf), server));
});
