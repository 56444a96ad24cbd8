import { uniqueName, useServer } from '../support/servers.js';
import { describeCellCommands } from './cells.js';

describe('the commands for single cells, on Cassandra 5', () => {
  const server = useServer('5.0');
  const keyspace = uniqueName('cells');
  describeCellCommands(() => server.cqlUrl(keyspace));
});
