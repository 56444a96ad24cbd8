import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { teledamus } from '../cli/support.js';
import { FaultProxy } from '../support/fault-proxy.js';
import { failureOf, until } from '../support/outcomes.js';
import { query } from '../support/query.js';
import { uniqueName, useServer } from '../support/servers.js';
import {
  bytes,
  column,
  insertArgs,
  keyspaceDefinition,
  loginArgs,
  newStore,
  QUORUM,
  SERIAL,
  sliceArgs,
  textOf,
  useGateways,
} from './support.js';

describe('the gateway with a mirror', () => {
  const server = useServer('3.11');
  const { start, connect } = useGateways();
  const keyspace = uniqueName('mirrored');
  const store = newStore();
  let proxy: FaultProxy;
  const cluster = () => `${proxy.url()}?discover=false`;

  before(async () => {
    proxy = await FaultProxy.before(server, 'cql');
    const client = await connect(await start(store, { mirror: cluster() }));
    await client.call('system_add_keyspace', { ks_def: keyspaceDefinition(keyspace, [{ name: 'Items' }]) });
  });
  afterEach(() => proxy.clear());
  after(() => Promise.all([proxy.stop(), query(server, [`DROP KEYSPACE ${keyspace}`])]));

  const cas = (client, key: string, from: string, to: string) =>
    client.call('cas', {
      key: bytes(key),
      column_family: 'Items',
      expected: [column('a', from)],
      updates: [column('a', to)],
      serial_consistency_level: SERIAL,
      commit_consistency_level: QUORUM,
    });

  it('swaps its sides only after a running compare-and-set, and holds new ones but no other call', async () => {
    const gateway = await start(cluster(), { mirror: store });
    const [running, held, other] = await Promise.all([0, 1, 2].map(() => connect(gateway, keyspace)));
    await other.call('insert', insertArgs('Items', 'lock', 'a', 'free'));
    let release;
    proxy.clear();
    proxy.add({ when: /UPDATE|BATCH/, times: 1, fault: { delay: new Promise((resolve) => (release = resolve)) } });
    const first = cas(running, 'lock', 'free', 'first');
    await until('the primary has decided', () => proxy.count(/UPDATE|BATCH/) === 1);
    const swapping = gateway.reconfigure({ url: store, mirror: cluster() });
    await sleep(1_000);
    // The new primary still holds "free", and would let this one win too.
    const second = cas(held, 'lock', 'free', 'second');
    await other.call('insert', insertArgs('Items', 'other', 'a', 'v'));
    expect(await Promise.race([swapping.then(() => 'swapped'), second, sleep(200, 'waiting')])).to.equal('waiting');
    release();
    await swapping;
    expect([(await first).success, (await second).success]).to.eql([true, false]);
    expect((await cas(held, 'lock', 'first', 'third')).success).to.equal(true);
    const rows = await query(server, [`SELECT value FROM ${keyspace}."Items" WHERE key = textAsBlob('lock')`]);
    expect(String(rows[0].value)).to.equal('third');
  });

  it('lets no compare-and-set through after a swap until the backlog has reached the new primary', async () => {
    const gateway = await start(store, { mirror: cluster(), mirrorFailures: 'report' });
    const client = await connect(gateway, keyspace);
    let release;
    proxy.add({ when: /UPDATE|BATCH/, times: 64, fault: { delay: new Promise((resolve) => (release = resolve)) } });
    for (let count = 0; count <= 64; count++)
      await client.call('insert', insertArgs('Items', `late ${count}`, 'a', 'v'));
    const swapping = gateway.reconfigure({ url: cluster(), mirror: store });
    await sleep(1_000);
    const deciding = cas(client, 'late 64', 'v', 'w');
    await sleep(200).then(release);
    await swapping;
    expect((await deciding).success).to.equal(true);
  });

  it('is no target for a repair', async () => {
    const { address } = await start(store, { mirror: cluster() });
    const { status, stderr } = await teledamus([
      'verify',
      server.cqlUrl(keyspace),
      `thrift://${address}/${keyspace}`,
      '--repair',
    ]);
    expect([status, stderr.includes('The target is a gateway')]).to.eql([2, true]);
  });

  it('answers TimedOut for a write that only the primary took, counts it, and logs no key or value', async () => {
    const gateway = await start(`${store}?timeout=500`, { mirror: cluster(), metrics: '127.0.0.1:0' });
    const client = await connect(gateway, keyspace);
    await client.call('insert', insertArgs('Items', 'secret key', 'a', 'secret'));
    proxy.add({ when: /UPDATE|BATCH/, fault: 'black-hole' });
    const { exception } = await client.attempt('insert', insertArgs('Items', 'secret key', 'b', 'secret'));
    expect(exception).to.equal('TimedOutException');
    expect(textOf(await client.call('get_slice', sliceArgs('Items', 'secret key')))).to.have.length(2);
    expect(await (await fetch(`http://${gateway.metricsAddress}/metrics`)).text())
      .to.include('mirror_writes_total 1')
      .and.include('mirror_failures_total 1');
    expect(gateway.log.join()).to.include('The mirror may lack a change by insert').and.not.include('secret');
  });

  it("lends the mirror's credentials only if allowed", async () => {
    const gateway = await start(store, { mirror: cluster().replace('//', '//ann:secret@') });
    const client = await connect(gateway, keyspace);
    expect((await client.attempt('insert', insertArgs('Items', 'k', 'a', 'v'))).why).to.include('--allow-anonymous');
    await client.call('login', loginArgs('bob', 'b'));
    await client.call('insert', insertArgs('Items', 'k', 'a', 'v'));
  });

  it('refuses a mirror under another name, or to its own cluster, and warns of an option without one', async () => {
    const refusal = async (url, mirror) => (await failureOf(start(url, { mirror }))).message;
    expect(await refusal(`${store}/A`, `${newStore()}/B`)).to.include('must have the same name');
    expect(await refusal(server.thriftUrl(), server.cqlUrl())).to.include('primary itself');
    expect((await start(store, { mirrorReads: 'compare' })).log).to.eql(['mirrorReads has no effect without a mirror']);
  });
});
