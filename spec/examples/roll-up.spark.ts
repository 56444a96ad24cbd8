import { expect } from 'chai';
import { installSpark } from '../../examples/support/local-spark.js';
import { beforeOrSkip } from '../support/prerequisites.js';
import { runExample } from '../support/programs.js';
import { query } from '../support/query.js';
import { uniqueName, useServer } from '../support/servers.js';
import { SUMMARY, summaryIn } from './roll-up-summary.js';

const TIMEOUT = 10 * 60_000;

describe('the roll-up on Spark', function () {
  this.timeout(TIMEOUT);
  beforeOrSkip('fetch Spark', installSpark);
  const server = useServer('3.11');
  const [onSpark, inNode] = [uniqueName('spark'), uniqueName('node')];
  after(() =>
    query(
      server,
      [onSpark, inNode].map((keyspace) => `DROP KEYSPACE IF EXISTS ${keyspace}`),
    ),
  );

  it('spreads the splits over tasks, and writes the summary that one Node process does', async () => {
    const sparkOutput = await runExample('roll-up-spark', server.thriftUrl(onSpark), { timeout: TIMEOUT });
    const nodeOutput = await runExample('roll-up', server.thriftUrl(inNode));
    expect(Number(/^Sales: (\d+) splits$/m.exec(sparkOutput)?.[1])).to.be.above(1);
    expect(summaryIn(sparkOutput)).to.eql(summaryIn(nodeOutput)).and.eql(SUMMARY);
  });
});
