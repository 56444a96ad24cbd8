import { useKeyspace } from '../mapper/support.js';
import { useServer } from '../support/servers.js';
import { describeRecipes } from './suite.js';

for (const url of ['thriftUrl', 'cqlUrl']) {
  describe(`the recipes on Cassandra 3.11, at its ${url}`, () => {
    const server = useServer('3.11');
    describeRecipes(useKeyspace((keyspace) => server[url](keyspace)));
  });
}
