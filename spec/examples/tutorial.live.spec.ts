import { query } from '../support/query.js';
import { uniqueName, useServer } from '../support/servers.js';
import { expectOutputs, findSteps, readBlocks } from './pages.js';

describe("the tutorial's last step, on Cassandra", function () {
  this.timeout(120_000);
  const server = useServer('3.11');
  const blocks = readBlocks('docs/tutorial.md');
  const steps = findSteps(blocks).filter(({ commands }) => commands.includes('$HELPDESK_URL'));

  for (const protocol of ['thrift', 'cql']) {
    const keyspace = uniqueName('tutorial');
    after(() => query(server, [`DROP KEYSPACE IF EXISTS ${keyspace}`]));

    it(`prints what the page shows over ${protocol}://`, () =>
      expectOutputs(blocks, steps, { HELPDESK_URL: server[`${protocol}Url`](keyspace) }));
  }
});
