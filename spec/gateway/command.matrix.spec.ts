import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { freePort } from '../../tools/cassandra/ports.js';
import { temporaryDirectory } from '../../tools/process/ownership.js';
import { FaultProxy } from '../support/fault-proxy.js';
import { until } from '../support/outcomes.js';
import { query } from '../support/query.js';
import { uniqueName, useServer } from '../support/servers.js';
import { listWorkers, useServeCommand } from './command.js';
import { CLOSED } from './raw-client.js';
import {
  ANY_PORT,
  cqlArgs,
  insertArgs,
  keyspaceDefinition,
  newStore,
  ONE,
  sliceArgs,
  textOf,
  useGateways,
} from './support.js';

describe('teledamus serve', () => {
  const server = useServer('3.11');
  const runServe = useServeCommand();
  const { start, connect } = useGateways();
  const keyspace = uniqueName('serve');
  let proxy: FaultProxy;

  before(async () => {
    proxy = await FaultProxy.before(server, 'cql');
    const client = await connect(await start(server.cqlUrl()));
    await client.call('system_add_keyspace', { ks_def: keyspaceDefinition(keyspace, [{ name: 'Items' }]) });
  });
  afterEach(() => proxy.clear());
  after(() => Promise.all([proxy.stop(), query(server, [`DROP KEYSPACE IF EXISTS ${keyspace}`])]));

  const throughProxy = () => `${proxy.url()}?discover=false`;

  it('takes the flags for output that every command has', async () => {
    const gateway = await runServe([newStore(), '--listen', ANY_PORT, '--full', '--json', '--quiet']);
    expect(gateway.output.stderr).to.equal('');
    expect(gateway.address).to.match(/:\d+$/);
  });

  for (const workers of ['1', '2']) {
    it(`with --workers ${workers} answers the running call after SIGTERM, takes no other, and ends with status 0`, async () => {
      const gateway = await runServe([
        throughProxy(),
        '--listen',
        ANY_PORT,
        '--workers',
        workers,
        '--metrics',
        ANY_PORT,
      ]);
      const [busy, idle] = [await connect(gateway, keyspace), await connect(gateway, keyspace)];
      let release;
      proxy.add({ when: 'UPDATE', fault: { delay: new Promise((resolve) => (release = resolve)) } });
      const writing = busy.attempt('insert', insertArgs('Items', `last ${workers}`, 'a', 'v'));
      await until('the write runs', () => proxy.count('UPDATE') > 0);
      gateway.child.kill('SIGTERM');
      await idle.closed;
      expect(await connect(gateway).catch((error) => error.code)).to.equal('ECONNREFUSED');
      expect((await fetch(`http://${gateway.metricsAddress}/health`)).status).to.equal(503);
      release();
      expect((await writing).exception).to.equal(undefined);
      expect((await busy.receive()).exception).to.equal(CLOSED);
      expect(await gateway.exited).to.equal(0);
    });

    it(`with --workers ${workers} reads its file again on SIGHUP, and survives a bad one`, async () => {
      const config = join(temporaryDirectory('teledamus-config'), 'gateway.json');
      const write = (options) =>
        writeFileSync(config, JSON.stringify({ listen: ANY_PORT, workers: Number(workers), ...options }));
      write({ url: throughProxy() });
      const gateway = await runServe(['--config', config]);
      const clients = [await connect(gateway, keyspace), await connect(gateway, keyspace)];
      const listGateways = () =>
        Promise.all(
          clients.map(async (client) => (await client.call('describe_ring', { keyspace }))[0].endpoints.join()),
        );

      write({ url: `cql://ann:secret@127.0.0.1:${await freePort()}`, advertise: 'never' });
      gateway.child.kill('SIGHUP');
      await until('it is refused', () => gateway.output.stderr.includes('error: The configuration stays as it was'));
      expect(await listGateways()).to.eql(['127.0.0.1', '127.0.0.1']);
      write({ url: server.thriftUrl(), advertise: 'gw1,gw2' });
      gateway.child.kill('SIGHUP');
      await until('it applies', () => gateway.output.stderr.includes('has been read again'));
      expect(await listGateways()).to.eql(['gw1,gw2', 'gw1,gw2']);
      await until('the old connections are closed', () => proxy.connections === 0);
      expect(gateway.output.stderr).to.not.include('secret');
    });
  }

  it('shares prepared statements and metrics among its workers, and replaces one that dies', async function () {
    if (process.platform !== 'linux') this.skip();
    const gateway = await runServe([server.cqlUrl(), '--listen', ANY_PORT, '--workers', '2', '--metrics', ANY_PORT]);
    const clients = [await connect(gateway, keyspace), await connect(gateway, keyspace)];
    await clients[0].call('insert', insertArgs('Items', 'k', 'a', 'v'));
    const { itemId } = await clients[0].call('prepare_cql3_query', cqlArgs('SELECT value FROM "Items" WHERE key = ?'));
    const execute = (client) =>
      client.attempt('execute_prepared_cql3_query', { itemId, values: [Buffer.from('k')], consistency: ONE });
    for (const client of clients) expect((await execute(client)).value.rows).to.have.length(1);
    const metrics = await (await fetch(`http://${gateway.metricsAddress}/metrics`)).text();
    expect(metrics)
      .to.include('calls_total{method="execute_prepared_cql3_query",result="ok"} 2')
      .and.include('teledamus_gateway_connections 2');

    const [victim, survivor] = listWorkers(gateway);
    process.kill(victim, 'SIGKILL');
    await Promise.race(clients.map(({ closed }) => closed));
    expect((await Promise.all(clients.map(execute))).map(({ exception }) => exception)).to.have.members([
      CLOSED,
      undefined,
    ]);
    await until(
      'it is replaced',
      async () => listWorkers(gateway).length === 2 && gateway.output.stderr.includes('is replaced'),
    );
    process.kill(survivor, 'SIGKILL');
    await until('the new one serves', async () => (await execute(await connect(gateway))).value?.rows.length === 1);
  });

  it('takes a worker with it that is still starting when it is killed', async function () {
    if (process.platform !== 'linux') this.skip();
    const gateway = await runServe([server.cqlUrl(), '--listen', ANY_PORT, '--workers', '2']);
    const first = listWorkers(gateway);
    process.kill(first[0], 'SIGKILL');
    await until('another starts', () => listWorkers(gateway).some((pid) => !first.includes(pid)));
    gateway.child.kill('SIGKILL');
    expect(await gateway.exited).to.equal(null);
  });

  it('takes its workers with it when it is killed', async () => {
    const gateway = await runServe([server.cqlUrl(), '--listen', ANY_PORT, '--workers', '2']);
    const client = await connect(gateway, keyspace);
    gateway.child.kill('SIGKILL');
    await Promise.all([gateway.exited, client.closed]);
  });

  it('counts the calls of all workers in stats()', async () => {
    const gateway = await start(server.cqlUrl(), { workers: 2 });
    const clients = [await connect(gateway, keyspace), await connect(gateway, keyspace)];
    await clients[0].call('insert', insertArgs('Items', 'counted', 'a', 'v'));
    expect(textOf(await clients[1].call('get_slice', sliceArgs('Items', 'counted')))).to.eql(['a=v']);
    await until('both have reported', () => gateway.stats().calls === 4 && gateway.stats().connections === 2);
  });

  it('says where it listens, and has the statuses of the other commands', async () => {
    const first = await runServe([newStore(), '--listen', ANY_PORT]);
    expect(first.output.stdout).to.match(/^\{"address":"127\.0\.0\.1:\d+"\}\n$/);
    const nowhere = `cql://127.0.0.1:${await freePort()}`;
    const [taken, unreachable] = await Promise.all([
      runServe([newStore(), '--listen', first.address]),
      runServe([nowhere, '--listen', ANY_PORT, '--workers', '2']),
    ]);
    expect([await taken.exited, await unreachable.exited]).to.eql([2, 3]);
    expect(taken.output.stderr).to.include('another program listens there already');
  });
});
