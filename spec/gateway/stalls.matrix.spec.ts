// These wait for the gateway's own timeouts, and so are too slow for `npm test`.

import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { until } from '../support/outcomes.js';
import { useServer } from '../support/servers.js';
import { listWorkers, useServeCommand } from './command.js';
import { encodeCall } from './raw-client.js';
import { ANY_PORT, insertArgs, sliceArgs, useGateways } from './support.js';

describe('the gateway, when another process stalls,', function () {
  this.timeout(120_000);
  const server = useServer('3.11');
  const runServe = useServeCommand();
  const { connect, startInMemory } = useGateways();

  it('reports a stuck worker, gives it no connections, and replaces it', async function () {
    if (process.platform !== 'linux') this.skip();
    const gateway = await runServe([server.cqlUrl(), '--listen', ANY_PORT, '--workers', '2', '--metrics', ANY_PORT]);
    const getStatus = async (path: string) => (await fetch(`http://${gateway.metricsAddress}/${path}`)).status;
    const [stuck] = listWorkers(gateway);
    process.kill(stuck, 'SIGSTOP');
    expect(await Promise.all(['health', 'metrics'].map(getStatus))).to.eql([503, 200]);
    await sleep(500);
    for (let count = 0; count < 4; count++)
      expect(await (await connect(gateway)).call('describe_version')).to.equal('20.1.0');
    expect(listWorkers(gateway)).to.include(stuck);
    await until('it is killed', () => gateway.output.stderr.includes(`worker ${stuck} has ended (SIGKILL)`), 60_000);
    expect(await getStatus('health')).to.equal(200);
  });

  it('closes without waiting long for a client that leaves its reply unread', async () => {
    const { gateway, client } = await startInMemory({ stallTimeout: 600_000 });
    await client.call('insert', insertArgs('Items', 'k', 'a', Buffer.alloc(14_000_000)));
    client.socket.pause().write(encodeCall('get_slice', sliceArgs('Items', 'k')));
    await until('the reply waits', () => gateway.stats().bytesInFlight > 0 && gateway.stats().running === 0);
    await gateway.close();
    expect(gateway.stats()).to.include({ connections: 0, bytesInFlight: 0 });
  });
});
