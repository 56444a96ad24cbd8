import { setTimeout as sleep } from 'node:timers/promises';
import { deflateSync } from 'node:zlib';
import { expect } from 'chai';
import { until } from '../support/outcomes.js';
import { CLOSED, encodeCall } from './raw-client.js';
import {
  batchArgs,
  bytes,
  cqlArgs,
  insertArgs,
  loginArgs,
  NONE,
  ONE,
  put,
  slice,
  sliceArgs,
  useGateways,
} from './support.js';

const MIB = 1024 * 1024;
const large = (key: string, size: number) => insertArgs('Items', key, 'a', Buffer.alloc(size));

describe("the gateway's limits", () => {
  const { startInMemory, connect } = useGateways();

  it('close one connection too many at once, and take a new one when another has left', async () => {
    const { gateway, client } = await startInMemory({ maxConnections: 2 });
    const second = await connect(gateway, 'Shop');
    await (await connect(gateway)).closed;
    expect(await client.call('describe_version')).to.equal('20.1.0');
    expect(gateway.log).to.eql(['The client 127.0.0.1 has met the limit maxConnections of 2']);
    second.close();
    await until('it has left', () => gateway.stats().connections === 1);
    await connect(gateway, 'Shop');
    expect(gateway.stats()).to.include({ connections: 2, refusals: 1 });
  });

  it('take a request of 15 MiB, and close the connection on the mere length of a larger one', async () => {
    const { gateway, client } = await startInMemory();
    const overhead = encodeCall('insert', large('k', 0)).length - 4;
    await client.call('insert', large('k', 15 * MIB - 1000));
    client.socket.write(encodeCall('insert', large('k', 15 * MIB - overhead + 1)).subarray(0, 4));
    await client.closed;
    expect(gateway.log).to.have.length(1);
    expect(gateway.log[0]).to.match(/has met the limit maxRequestSize of 15728640$/);
  });

  it('refuse a reply that is too large, of whichever read, and say what to do', async () => {
    const { gateway, client } = await startInMemory({ maxReplySize: 100_000 });
    const columns = Array.from({ length: 30 }, (_, index) => put(`c${index}`, Buffer.alloc(1000)));
    const keys = ['k1', 'k2', 'k3', 'k4'];
    await client.call('batch_mutate', batchArgs('Items', Object.fromEntries(keys.map((key) => [key, columns]))));
    await client.call('insert', large('huge', 100_000));
    const range = { start_key: NONE, end_key: NONE, count: 10 };
    const reads: [string, object][] = [
      ['get_slice', sliceArgs('Items', 'huge')],
      ['multiget_slice', { ...sliceArgs('Items', 'k'), keys: keys.map(bytes) }],
      ['get_range_slices', { ...sliceArgs('Items', 'k'), range }],
      ['get_range_slices', { ...sliceArgs('Items', 'k', slice(100, bytes('c'))), range }],
      ['get_paged_slice', { column_family: 'Items', range, start_column: NONE, consistency_level: ONE }],
    ];
    for (const [method, args] of reads)
      expect((await client.attempt(method, args)).why).to.match(/more than 100000 bytes.*--max-reply-size/);
    expect(await client.call('get_slice', sliceArgs('Items', 'k1'))).to.have.length(30);
    expect(gateway.stats()).to.include({ refusals: reads.length, bytesInFlight: 0 });
  });

  it('hold one reply for a client that sends on and never reads, and serve it all once it does', async () => {
    const { gateway, client } = await startInMemory();
    await client.call('insert', large('k', MIB));
    const deaf = await connect(gateway, 'Shop');
    const before = gateway.stats().calls;
    deaf.socket
      .pause()
      .write(Buffer.concat(Array.from({ length: 200 }, () => encodeCall('get_slice', sliceArgs('Items', 'k')))));
    await until('the gateway waits for it', async () => {
      const { calls } = gateway.stats();
      await sleep(100);
      return calls > before && gateway.stats().calls === calls;
    });
    // The kernel takes a few replies before the gateway has to wait.
    expect(gateway.stats().calls - before).to.be.below(20);
    expect(gateway.stats().bytesInFlight).to.be.within(MIB, 1.1 * MIB);
    expect(await client.call('describe_version')).to.equal('20.1.0');
    deaf.socket.resume();
    const replies = await Promise.all(Array.from({ length: 200 }, () => deaf.receive()));
    expect(replies.every(({ value }) => value[0].column.value.length === MIB)).to.equal(true);
  });

  it('answer a large request that finds no room as unavailable, unapplied, and never a small one', async () => {
    const { gateway, client } = await startInMemory({ maxBytesInFlight: MIB });
    expect((await client.attempt('insert', large('k', 2 * MIB))).exception).to.equal('UnavailableException');
    expect(await client.call('get_slice', sliceArgs('Items', 'k'))).to.eql([]);
    for (const key of ['k1', 'k2']) await client.call('insert', large(key, 0.9 * MIB));
    const both = { ...sliceArgs('Items', 'k'), keys: [bytes('k1'), bytes('k2')] };
    expect((await client.attempt('multiget_slice', both)).exception).to.equal('UnavailableException');
    await gateway.reconfigure({ maxBytesInFlight: 1024 });
    await client.call('insert', large('small', 60_000));
    expect(await client.call('get_slice', sliceArgs('Items', 'small'))).to.have.length(1);
    expect(gateway.stats()).to.include({ refusals: 2, bytesInFlight: 0 });
  });

  it('count the elements of a request, which take far more memory than their bytes', async () => {
    const { gateway, client } = await startInMemory({ maxBytesInFlight: MIB });
    const batch = (length: number) => batchArgs('Items', { k: Array.from({ length }, (_, at) => put(`${at}`, '')) });
    expect(encodeCall('batch_mutate', batch(4_000)).length).to.be.below(MIB / 4);
    expect((await client.attempt('batch_mutate', batch(4_000))).exception).to.equal('UnavailableException');
    expect(await client.call('get_slice', sliceArgs('Items', 'k'))).to.eql([]);
    await client.call('batch_mutate', batch(2_000));
    expect(gateway.stats()).to.include({ refusals: 1, bytesInFlight: 0 });
  });

  it('count a compressed statement at its full size', async () => {
    const { gateway, client } = await startInMemory({ maxBytesInFlight: MIB });
    const args = { ...cqlArgs(''), compression: 1, query: deflateSync(`SELECT 1${' '.repeat(2 * MIB)}`) };
    expect((await client.attempt('execute_cql3_query', args)).exception).to.equal('UnavailableException');
    expect(gateway.stats()).to.include({ refusals: 1, bytesInFlight: 0 });
  });

  it('refuse a long statement that the gateway would have to read itself, and a long name', async () => {
    const { client } = await startInMemory();
    const run = async (text: string) => (await client.attempt('execute_cql3_query', cqlArgs(text))).why;
    expect(await run(`USE a${' '.repeat(250_000)}x`)).to.include('USE takes the name of a keyspace');
    for (const verb of ['USE', 'CREATE'])
      expect(await run(`${verb} ${"''".repeat(200_000)}`)).to.include('at most 262144 characters');
    const { exception } = await client.attempt('describe_keyspace', { keyspace: 'k'.repeat(MIB) });
    expect(exception).to.equal('NotFoundException');
  });

  it('count the keys that a count repeats, for a client that leaves them unread', async () => {
    const { gateway } = await startInMemory();
    const deaf = await connect(gateway, 'Shop');
    const keys = Array.from({ length: 200 }, (_, at) => Buffer.alloc(64_000, at));
    deaf.socket.pause().write(encodeCall('multiget_count', { ...sliceArgs('Items', 'k'), keys }));
    await until('it is answered', () => gateway.stats().calls === 4);
    expect(gateway.stats().bytesInFlight).to.be.within(12_800_000, 13 * MIB);
  });

  it('take memory back from a client that stalls, for one that needs it', async () => {
    const { gateway, client } = await startInMemory({ maxBytesInFlight: 3 * MIB });
    const hog = await connect(gateway, 'Shop');
    hog.socket.write(encodeCall('insert', large('hog', 2.5 * MIB)).subarray(0, -1));
    await until('it holds the memory', () => gateway.stats().bytesInFlight > 2.4 * MIB);
    await until(
      'the other client gets through',
      async () => !(await client.attempt('insert', large('k', 2 * MIB))).exception,
    );
    await hog.closed;
    expect(gateway.stats()).to.include({ bytesInFlight: 0, connections: 1 });
  });

  it('take no memory on the word of a length', async () => {
    const { gateway, client } = await startInMemory();
    const claim = encodeCall('insert', large('k', 14 * MIB)).subarray(0, 100);
    for (let count = 0; count < 50; count++) (await connect(gateway)).socket.write(claim);
    await client.call('insert', large('k', 14 * MIB));
    expect(gateway.stats()).to.include({ connections: 51, bytesInFlight: 0, refusals: 0 });
  });

  it('close a connection that drips its request or leaves its reply unread, and no idle one', async () => {
    const { gateway, client } = await startInMemory();
    await client.call('insert', large('k', 14 * MIB));
    await gateway.reconfigure({ stallTimeout: 300 });
    const [dripping, deaf] = [await connect(gateway), await connect(gateway, 'Shop')];
    deaf.socket.pause().write(encodeCall('get_slice', sliceArgs('Items', 'k')));
    dripping.socket.write(Buffer.of(0, 0, 255, 0));
    const timer = setInterval(() => dripping.socket.write('x'), 20);
    await dripping.closed.finally(() => clearInterval(timer));
    await until('both are gone', () => gateway.stats().connections === 1);
    expect(gateway.stats()).to.include({ refusals: 2, bytesInFlight: 0 });
    expect(await client.call('describe_version')).to.equal('20.1.0');
  });

  it('close an idle connection', async () => {
    const { gateway, client } = await startInMemory();
    await gateway.reconfigure({ idleTimeout: 100 });
    expect((await client.receive()).exception).to.equal(CLOSED);
    expect(gateway.log[0]).to.match(/has met the limit idleTimeout of 100$/);
  });

  it('refuse one user too many, and not a further connection of a known one', async () => {
    const { gateway, client } = await startInMemory({ maxLogins: 1 });
    const [second, third] = [await connect(gateway), await connect(gateway)];
    await Promise.all([client, second].map((each) => each.call('login', loginArgs('ann', 'a'))));
    expect(await third.attempt('login', loginArgs('bob', 'b'))).to.include({ exception: 'AuthenticationException' });
    for (const each of [client, second]) each.close();
    await until('she has left', () => gateway.stats().logins === 0);
    await third.call('login', loginArgs('bob', 'b'));
  });

  it('write only a few lines for a flood of refusals', async () => {
    const { gateway } = await startInMemory({ maxConnections: 1 });
    for (let count = 0; count < 40; count++) await (await connect(gateway)).closed;
    expect([gateway.stats().refusals, gateway.log.length]).to.eql([40, 10]);
  });
});
