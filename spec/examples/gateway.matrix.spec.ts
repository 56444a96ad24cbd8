import { expect } from 'chai';
import { runScript } from '../support/programs.js';
import { useServer } from '../support/servers.js';

describe('the gateway example', () => {
  useServer('5.0');

  it('runs the Hector program on Cassandra 5.0, and ends by itself', async () => {
    const { status, stdout, stderr } = await runScript('examples/gateway.ts', [], { timeout: 240_000 });
    expect(status, stderr).to.equal(0);
    expect(stdout).to.match(/^The gateway serves cql:.*Kettles sold: 3\n.*That took \d+ Thrift calls\.\n$/s);
  }).timeout(300_000);
});
