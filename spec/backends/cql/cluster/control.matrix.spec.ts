import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { connect } from 'teledamus';
import { FaultProxy } from '../../../support/fault-proxy.js';
import { failureOf } from '../../../support/outcomes.js';
import { runScript } from '../../../support/programs.js';
import { useServer } from '../../../support/servers.js';

describe("the driver's control connection", () => {
  const server = useServer('5.0');

  it('lets the process end when the client is closed during an outage', async () => {
    const program = 'spec/backends/cql/support/close-in-outage.ts';
    const { status, stdout } = await runScript(program, [server.host, String(server.cqlPort)], { timeout: 30_000 });
    expect([status, stdout.trim()]).to.deep.equal([0, 'closed']);
  });

  it('dials no further host once connect has been given up', async () => {
    const start = () => FaultProxy.start({ host: server.host, port: server.cqlPort }, { plain: true });
    const proxies = await Promise.all([start(), start()]);
    const controller = new AbortController();
    for (const proxy of proxies) proxy.add({ when: () => (controller.abort(), true), fault: 'reset-before' });
    try {
      const url = `cql://${proxies.map(({ address }) => address).join()}`;
      expect(await failureOf(connect(url, { signal: controller.signal }))).to.include({ code: 'ABORTED' });
      await sleep(500);
      expect(proxies[0].accepted + proxies[1].accepted).to.equal(1);
    } finally {
      await Promise.all(proxies.map((proxy) => proxy.stop()));
    }
  });
});
