import { expect } from 'chai';
import { runExample } from '../support/programs.js';
import { query } from '../support/query.js';
import { uniqueName, useServer } from '../support/servers.js';

describe('the examples of the manual, on Cassandra', () => {
  const server = useServer('3.11');
  const keyspace = uniqueName('examples');
  const linesOf = async (name) => (await runExample(name, server.thriftUrl(keyspace))).trim().split('\n');
  after(() => query(server, [`DROP KEYSPACE IF EXISTS ${keyspace}`]));

  it('the tour shows each kind of data', async () => {
    expect((await linesOf('tour')).slice(1)).to.deep.equal([
      "A row: { born: 1985, city: 'Oslo', team: 'red' }",
      "By name: { team: 'red' }",
      "A slice: [ 'city' ]",
      "A multiget: [ 'eve', 'bob' ]",
      "Counts: [ [ 'ann', 3 ], [ 'bob', 2 ] ]",
      "In Oslo: [ 'ann', 'eve' ]",
      'Two claims: true false',
      "In 2025: [ [ 2025, 'ann' ], [ 2025, 'bob' ] ]",
      'A first entry: true',
      'Super columns: { drinks: { tea: 2 }, fruit: { apples: 3, pears: 1 } }',
      'Sub-columns: 2',
      'Visits added: 3n',
    ]);
  });

  it('the time series reads across rows and trims one', async () => {
    expect((await linesOf('time-series')).slice(1)).to.deep.equal([
      'Writing 2880 readings',
      'Latest: 10.0 at 2025-06-02T23:59:00.000Z',
      'The night: 480 readings, 11.4 on average',
      'Left of the first day: 720',
    ]);
  });

  it("the OpenTelemetry SDK gets a span for each call, under the request's span", async () => {
    const lines = (await linesOf('opentelemetry')).map((line) => line.trim().replace(/,$/, ''));
    expect(lines.filter((line) => line.endsWith('{'))).to.deep.equal([
      'execute TracedProfiles {',
      'getColumnFromRow TracedProfiles {',
    ]);
    expect(lines).to.include.members([
      `'db.namespace': '${keyspace}'`,
      `'server.port': ${server.thriftPort}`,
      "'error.type': 'NOT_FOUND'",
    ]);
  });
});
