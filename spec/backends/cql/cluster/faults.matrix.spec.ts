import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { connect, defineFamily, types } from 'teledamus';
import { FaultProxy } from '../../../support/fault-proxy.js';
import { failureOf, until } from '../../../support/outcomes.js';
import { runExample } from '../../../support/programs.js';
import { useServer } from '../../../support/servers.js';
import { run, useKeyspace } from '../support/keyspace.js';

const TEXT = { key: types.utf8, name: types.utf8, value: types.utf8 };
const Notes = defineFamily('Notes', TEXT);
const Hits = defineFamily('Hits', { ...TEXT, value: types.counter });
const ONE = { consistency: 'ONE' } as const;

describe('cql:// behind a faulty network', () => {
  const server = useServer('5.0');
  const direct = useKeyspace(server);
  let proxies;
  let clients;
  let keys = 0;

  /** A new key, which a rule can tell in a request. */
  const newKey = () => `key-${++keys}-end`;
  const about = (key) => (request) => request.bytes.includes(key);
  const hitsOf = async (key) => (await direct.cql.columnFamily(Hits, ONE).get(key)).get('n');

  async function open(options = {}, count = 1) {
    proxies = await Promise.all(Array.from({ length: count }, () => FaultProxy.before(server, 'cql')));
    const url = `cql://${proxies.map(({ address }) => address).join()}/${direct.name}`;
    const db = await connect(url, { schemaMaxAge: 600_000, timeout: 30_000, ...options });
    clients.push(db);
    const [notes, hits] = [db.columnFamily(Notes, ONE), db.columnFamily(Hits, ONE)];
    await Promise.all([notes.insert('warm', { a: 'b' }), notes.get('warm'), hits.add('warm', 'n', 1)]);
    return { db, notes, hits, proxy: proxies[0] };
  }

  before(async () => {
    for (const family of [Notes, Hits]) await direct.cql.schema.createFamily(family);
  });
  beforeEach(() => {
    [clients, proxies] = [[], []];
  });
  afterEach(async () => {
    await Promise.all(clients.map((db) => db.close()));
    await Promise.all(proxies.map((proxy) => proxy.stop()));
  });

  for (const [fault, code] of [
    ['reset-after', 'CONNECTION_LOST'],
    ['lose-reply', 'DEADLINE_EXCEEDED'],
  ]) {
    it(`does not repeat a counter after ${fault}, and calls its outcome unknown`, async () => {
      const { hits, proxy } = await open({ attemptTimeout: 2_000 });
      const key = newKey();
      proxy.add({ when: about(key), times: 1, fault });
      const error = await failureOf(hits.add(key, 'n', 5));
      expect(error).to.include({ code, outcome: 'unknown', operation: 'add' });
      expect(error.attempts.map(({ node, sent }) => [node, sent])).to.deep.equal([[proxy.address, true]]);
      await hits.add(key, 'n', 1);
      expect([await hitsOf(key), proxy.count(about(key))]).to.deep.equal([6n, 2]);
    });

    it(`repeats a plain write after ${fault}`, async () => {
      const { db, notes, proxy } = await open({ attemptTimeout: 2_000 });
      const key = newKey();
      proxy.add({ when: about(key), times: 1, fault });
      await notes.insert(key, { a: 'b' });
      expect(proxy.count(about(key))).to.equal(2);
      expect(db.stats().nodes[0]).to.include({ errors: 1, retries: 1, outstanding: 0, state: 'up' });
    });
  }

  it('repeats neither a compare-and-set nor a statement that is not marked idempotent', async () => {
    const { db, notes, proxy } = await open();
    const calls = [
      (key) => notes.compareAndSet(key, { a: 'b' }, { a: 'c' }),
      (key) => run(db, 'UPDATE "Hits" SET value = value + 1 WHERE key = ? AND column1 = ?', [key, 'n']),
    ];
    for (const call of calls) {
      const key = newKey();
      proxy.add({ when: about(key), times: 1, fault: 'reset-after' });
      expect(await failureOf(call(key))).to.include({ code: 'CONNECTION_LOST', outcome: 'unknown' });
      expect(proxy.count(about(key))).to.equal(1);
    }
  });

  it('stops at retry.maxAttempts, and lists each attempt', async () => {
    const { notes, proxy } = await open({ retry: { maxAttempts: 2, delay: 500 } });
    const key = newKey();
    proxy.add({ when: about(key), fault: 'reset-before' });
    const error = await failureOf(notes.get(key));
    expect(error.attempts.map((attempt) => attempt.error.code)).to.deep.equal(['CONNECTION_LOST', 'CONNECTION_LOST']);
  });

  it('calls the outcome of a batch unknown when one of its rows was applied', async () => {
    const { db } = await open();
    const bytes = defineFamily('Notes');
    // A row of this size travels alone.
    const batch = db.mutator().writeColumn(bytes, newKey(), 'a', 'b'.repeat(6_000));
    const invalid = Buffer.from([0xff]);
    const error = await failureOf(batch.writeColumn(bytes, newKey(), 'a', invalid).execute('ONE'));
    expect(error).to.include({ code: 'INVALID_REQUEST', outcome: 'unknown' });
    const alone = await failureOf(db.mutator().writeColumn(bytes, newKey(), 'a', invalid).execute('ONE'));
    expect(alone).to.include({ code: 'INVALID_REQUEST', outcome: 'not-applied' });
  });

  it('applies none of the rows that travel with one that the server refuses', async () => {
    const { db, notes } = await open();
    const [bytes, key] = [defineFamily('Notes'), newKey()];
    const batch = db.mutator().writeColumn(bytes, key, 'a', 'b').writeColumn(bytes, newKey(), 'a', Buffer.of(0xff));
    expect(await failureOf(batch.execute('ONE'))).to.include({ code: 'INVALID_REQUEST', outcome: 'not-applied' });
    expect((await notes.get(key)).size).to.equal(0);
  });

  it('gives the replica counts of an unavailable level', async () => {
    const { notes } = await open({ retry: { maxAttempts: 1 } });
    const error = await failureOf(notes.insert(newKey(), { a: 'b' }, { consistency: 'THREE' }));
    expect(error).to.include({ code: 'UNAVAILABLE', required: 3, alive: 1, outcome: 'not-applied' });
  });

  it('keeps its deadline on a connection that has gone silent, and then replaces that connection', async () => {
    const { db, notes, proxy } = await open({ pool: { connectTimeout: 2_000 } });
    proxy.forgetConnections('silently');
    const backUp = new Promise((resolve) => db.on('nodeUp', resolve));
    expect(await failureOf(notes.get('warm', { timeout: 200 }))).to.include({ code: 'DEADLINE_EXCEEDED' });
    await backUp;
    expect((await notes.get('warm')).get('a')).to.equal('b');
  });

  it('obeys a signal while it waits for a reply', async () => {
    const { hits, proxy } = await open();
    const [key, controller] = [newKey(), new AbortController()];
    proxy.add({ when: (request) => about(key)(request) && (controller.abort('enough'), true), fault: 'lose-reply' });
    const error = await failureOf(hits.add(key, 'n', 1, { signal: controller.signal }));
    expect(error).to.include({ name: 'AbortError', cause: 'enough', outcome: 'unknown' });
  });

  it('does not write a request that is aborted before its turn', async () => {
    const { hits, proxy } = await open();
    const [key, controller] = [newKey(), new AbortController()];
    const adding = failureOf(hits.add(key, 'n', 1, { signal: controller.signal }));
    controller.abort();
    expect(await adding).to.include({ name: 'AbortError', outcome: 'not-applied' });
    await hits.add('warm', 'n', 1);
    expect(proxy.count(about(key))).to.equal(0);
  });

  it('tells when its node goes and comes back, and applies nothing in between', async () => {
    const { db, hits, proxy } = await open();
    const events = [];
    for (const event of ['nodeDown', 'nodeUp']) db.on(event, ({ node }) => events.push([event, node]));
    const down = new Promise((resolve) => db.on('nodeDown', resolve));
    await Promise.all([proxy.stop(), down]);
    const key = newKey();
    expect(await failureOf(hits.add(key, 'n', 1))).to.include({ code: 'NO_HOST_AVAILABLE', outcome: 'not-applied' });
    expect(db.stats().nodes[0]).to.include({ state: 'down', connections: 0 });

    await proxy.start();
    await hits.add(key, 'n', 2);
    expect(await hitsOf(key)).to.equal(2n);
    expect(events.slice(0, 2)).to.deep.equal([
      ['nodeDown', proxy.address],
      ['nodeUp', proxy.address],
    ]);
  });

  it('gathers no connections however often it loses them all', async () => {
    const { db, notes, proxy } = await open({ retry: { maxAttempts: 10 } });
    for (let round = 0; round < 8; round++) {
      proxy.resetAll();
      await notes.get('warm');
      await sleep(100);
    }
    await until('only the counted connections remain', () => proxy.connections === db.stats().nodes[0].connections);
    expect(proxy.connections).to.be.within(1, 2);
    await db.close();
    await until('no connection remains', () => proxy.connections === 0);
  });

  it('uses each given host without discovery, and fails over between them', async () => {
    const { db, notes } = await open({ discover: false }, 2);
    while (db.stats().nodes.some(({ requests }) => requests === 0)) await notes.get('warm');
    await proxies[0].stop();
    for (let left = 5; left > 0; left--) expect((await notes.get('warm')).size).to.equal(1);
  });

  it('refuses a request or a reply above its limits, and goes on', async () => {
    const { notes } = await open({ maxRequestSize: 10_000, maxResponseSize: 10_000 });
    const [key, large] = [newKey(), { a: 'x'.repeat(200_000) }];
    expect(await failureOf(notes.insert(key, large))).to.include({ code: 'REQUEST_TOO_LARGE', outcome: 'not-applied' });
    await direct.cql.columnFamily(Notes, ONE).insert(key, large);
    expect(await failureOf(notes.get(key))).to.include({ code: 'RESPONSE_TOO_LARGE' });
    expect((await notes.get('warm')).size).to.equal(1);
  });

  it('turns a damaged reply into an error of its own', async () => {
    const { notes, proxy } = await open({ retry: { maxAttempts: 1 } });
    const key = newKey();
    await notes.insert(key, { a: 'b' });
    proxy.add({ when: about(key), times: 1, fault: { rewrite: (reply) => reply.fill(0x7f, 21) } });
    expect(await failureOf(notes.get(key))).to.include({ code: 'PROTOCOL' });
  });

  it('turns away calls beyond pool.maxQueue', async () => {
    const { notes } = await open({ pool: { maxQueue: 20, maxPerNode: 1 } });
    const results = await Promise.allSettled(Array.from({ length: 50 }, () => notes.get('warm')));
    const codes = results.flatMap(({ reason }) => reason?.code ?? []);
    expect(codes).to.deep.equal(Array(29).fill('POOL_EXHAUSTED'));
  });

  it('counts a batch as one call, however many rows it has', async () => {
    const { notes } = await open({ pool: { maxQueue: 4, maxPerNode: 1 } });
    const batches = Array.from({ length: 6 }, () => Array.from({ length: 100 }, newKey));
    const write = (keys) => notes.batchInsert(keys.map((key) => [key, { a: 'b' }]));
    const results = await Promise.allSettled(batches.map(write));
    expect(results.flatMap(({ reason }) => (reason ? [reason.code, reason.outcome] : []))).to.deep.equal([
      'POOL_EXHAUSTED',
      'not-applied',
    ]);
    expect((await notes.multiget(batches.flat())).size).to.equal(500);
  });

  it('names a host that refuses, and leaves no connection open after close', async () => {
    const { db, proxy } = await open();
    await run(db, 'SELECT key FROM "Notes" LIMIT 1');
    await db.close();
    await until('no connection remains', () => proxy.connections === 0);
    await proxy.stop();
    const error = await failureOf(connect(proxy.url()));
    expect(error.code).to.equal('NO_HOST_AVAILABLE');
    expect(error.message).to.include(proxy.address).and.include('ECONNREFUSED');
  });

  it('has the server trace a call', async () => {
    const sessions = [];
    await direct.cql.columnFamily(Notes, ONE).get('warm', { onTrace: (id) => sessions.push(id) });
    expect(sessions).to.have.lengthOf(1);
    const find = () => run(direct.cql, 'SELECT request FROM system_traces.sessions WHERE session_id = ?', sessions);
    await until('the row is found', async () => (await find()).rows.length > 0);
    expect((await find()).rows).to.deep.equal([{ request: 'Execute CQL3 prepared query' }]);
  });

  it('runs the example behind npm start, which ends by itself', async () => {
    const output = await runExample('support-tickets', server.cqlUrl(direct.name));
    expect(output).to.include(`Connected to Cassandra ${server.release}`).and.include('acme: 4 open');
  });
});
