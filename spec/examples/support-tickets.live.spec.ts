import { expect } from 'chai';
import { bareMachine, runExample, runScript } from '../support/programs.js';
import { query } from '../support/query.js';
import { uniqueName, useServer } from '../support/servers.js';

function expectTheStory(output: string) {
  const story = output.replace(/\d{4}-\d\d-\d\d \d\d:\d\d {2}/g, '').replace(/^ +/gm, '');
  expect(story).to.include('globex: starter plan, 5 seats\nacme: enterprise plan, 250 seats\n');
  expect(story).to.include(
    'Poor picture on calls\nExport stops at 10,000 rows\nInvoice has the wrong address\n-- next page --\nCannot log in\n\n',
  );
  expect(story).to.include('acme: 4 open').and.include('globex: 1 open').and.include('NOT_FOUND: ');
}

describe('the support-ticket example', () => {
  describe('on Cassandra', () => {
    const server = useServer('3.11');
    const keyspace = uniqueName('tickets');
    after(() => query(server, [`DROP KEYSPACE IF EXISTS ${keyspace}`]));

    it('names its server and tells its story', async () => {
      const output = await runExample('support-tickets', server.thriftUrl(keyspace));
      expect(output).to.include(`Connected to Cassandra 3.11.19 at ${server.thriftUrl(keyspace)}\n`);
      expectTheStory(output);
    });

    it('tells the same story on a second run, and prints no password', async () => {
      const output = await runExample('support-tickets', server.thriftUrl(keyspace).replace('//', '//app:hunter2@'));
      expect(output).not.to.include('hunter2');
      expectTheStory(output);
    });
  });

  it('falls back to memory://, saying why, where no Cassandra can be started', async () => {
    const { status, stdout, stderr } = await runScript('examples/support-tickets.ts', [], { env: bareMachine() });
    expect(stderr).to.include('Maven is missing').and.include('runs on memory:// instead');
    expect(stdout).to.include('Connected to the in-memory store');
    expectTheStory(stdout);
    expect(status).to.equal(0);
  });

  it('fails, and does not fall back, when CASSANDRA_URL is wrong', async () => {
    const env = { CASSANDRA_URL: 'gopher://app:hunter2@127.0.0.1' };
    const { status, stdout, stderr } = await runScript('examples/support-tickets.ts', [], { env });
    expect(stdout).to.equal('');
    expect(stderr).to.include('gopher').and.not.include('hunter2');
    expect(status).to.equal(1);
  });
});
