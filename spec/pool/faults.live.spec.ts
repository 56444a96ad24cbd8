import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { connect } from '../../lib/index.js';
import { FaultProxy, type Protocol } from '../support/fault-proxy.js';
import { failureOf, until } from '../support/outcomes.js';
import { uniqueName, useServer } from '../support/servers.js';
import { Notes, Tallies, useKeyspace } from './families.js';
import { gate, times } from './support.js';

/** What the specs must know of a protocol's frames. `handshake` is the last step before a connection is ready. */
const PROTOCOLS = {
  thrift: {
    WRITES: /^(insert|add|batch_mutate|cas)$/,
    READ: 'get_slice',
    handshake: 'set_keyspace',
    headerSize: 4,
    getBody: ({ method, bytes }) => bytes.subarray(16 + method.length),
  },
  cql: {
    WRITES: /^(INSERT|UPDATE|BATCH)$/,
    READ: 'SELECT',
    handshake: 'REGISTER',
    headerSize: 9,
    getBody: ({ bytes }) => bytes.subarray(9),
  },
};

describe('A Thrift client behind a faulty network', () => behindFaultyNetwork('thrift', false));
describe('A merging Thrift client behind a faulty network', () => behindFaultyNetwork('thrift', true));
describe('A CQL client behind a faulty network', () => behindFaultyNetwork('cql', false));

function behindFaultyNetwork(protocol: Protocol, merge: boolean) {
  const { WRITES, READ, handshake, headerSize, getBody } = PROTOCOLS[protocol];
  const isThrift = protocol === 'thrift';
  const server = useServer('3.11');
  const keyspace = useKeyspace((name) => server.thriftUrl(name));
  const cleanUps = [];
  let proxy, key;

  async function startProxy() {
    const started = await FaultProxy.before(server, protocol);
    cleanUps.push(() => started.stop());
    return started;
  }

  /** With the schema read already, so that faults hit the call in question. */
  async function client(options = {}, proxies = [proxy]) {
    const hosts = proxies.map((each) => each.address);
    const db = await connect({ protocol, hosts, keyspace: keyspace.name, schemaMaxAge: 600_000, merge, ...options });
    cleanUps.push(() => db.close());
    await Promise.all([read(db), total(db)]);
    for (const each of proxies) each.clear();
    return db;
  }

  const write = (db, value, options?) => db.mutator().writeColumn(Notes, key, 'note', value).execute('ONE', options);
  const read = async (db, options?) =>
    (await db.selector().getColumnsFromRow(Notes, key, {}, 'ONE', options)).get('note');
  const increment = (db) => db.mutator().increment(Tallies, key, 'n', 1).execute('ONE');
  const total = async (db) => (await db.selector().getColumnsFromRow(Tallies, key, {}, 'ONE')).get('n');

  beforeEach(async () => {
    proxy = await startProxy();
    key = uniqueName('key');
  });
  afterEach(async () => {
    for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
  });

  const FAULTS = {
    'reset-before': { code: 'CONNECTION_LOST', applied: undefined },
    'reset-after': { code: 'CONNECTION_LOST', applied: 1n },
    'black-hole': { code: 'DEADLINE_EXCEEDED', applied: undefined },
    'lose-reply': { code: 'DEADLINE_EXCEEDED', applied: 1n },
  };
  for (const [fault, { code, applied }] of Object.entries(FAULTS)) {
    const options = code === 'DEADLINE_EXCEEDED' ? { attemptTimeout: 1000 } : {};

    it(`repeats a write, byte for byte, after ${fault}`, async () => {
      const db = await client(options);
      proxy.add({ when: WRITES, times: 1, fault });
      await write(db, 'kept');
      const [first, second] = proxy.requests.filter(({ method }) => WRITES.test(method));
      expect(getBody(second)).to.deep.equal(getBody(first));
      expect(await read(keyspace.db)).to.equal('kept');
    });

    it(`never repeats an increment after ${fault}, and calls its outcome unknown`, async () => {
      const db = await client(options);
      proxy.add({ when: WRITES, times: 1, fault });
      expect(await failureOf(increment(db))).to.include({ code, outcome: 'unknown' });
      await until('the server has caught up', async () => (await total(db)) === applied);
      expect(proxy.count(WRITES)).to.equal(1);
    });
  }

  it('never repeats a batch with one counter in it, or a compare-and-set', async () => {
    const db = await client();
    await write(db, 'old');
    proxy.clear();
    proxy.add({ when: WRITES, fault: 'reset-after' });
    const errors = [
      await failureOf(
        db.columnFamily(Notes, { consistency: 'QUORUM' }).compareAndSet(key, { note: 'old' }, { note: 'new' }),
      ),
      await failureOf(
        db.mutator().writeColumn(Notes, 'other', 'a', 'b').increment(Tallies, key, 'n', 1).execute('ONE'),
      ),
    ];
    expect(errors.map((error) => error.outcome)).to.deep.equal(['unknown', 'unknown']);
    await until('the server has caught up', async () => (await total(db)) !== undefined);
    const sentForKey = proxy.count(({ method, bytes }) => WRITES.test(method) && bytes.includes(key));
    expect([sentForKey, await read(db), await total(db)]).to.deep.equal([2, 'new', 1n]);
  });

  it('sends an increment once although the link drops twice while it waits for a connection', async () => {
    const db = await client();
    proxy.add({ when: handshake, times: 2, fault: 'reset-before' });
    proxy.resetAll();
    await until('the client has noticed', () => db.stats().nodes[0].connections === 0);
    await increment(db);
    expect([proxy.count(handshake), proxy.count(WRITES), await total(db)]).to.deep.equal([3, 1, 1n]);
  });

  it('reads the same from a reply that is split at any offset, and retries one that is cut off at any', async () => {
    const db = await client({ retry: { delay: 0, budget: 1 } });
    await write(db, 'é€');
    await read(db);
    const size = proxy.lastReplySize;
    for (let offset = 1; offset < size; offset++) {
      proxy.clear();
      proxy.add({ when: READ, times: 1, fault: { cutAt: offset } });
      proxy.add({ when: READ, times: 1, fault: { splitAt: offset } });
      expect([await read(db), proxy.count(READ)]).to.deep.equal(['é€', 2]);
    }
  });

  it('fails with a typed error on a forged length, and then works again', async () => {
    const db = await client({ retry: false });
    await write(db, 'kept');
    await read(db);
    const size = proxy.lastReplySize - headerSize;
    const expected = [
      [0x7fffffff, 'RESPONSE_TOO_LARGE'],
      [-1, 'PROTOCOL'],
      [-4, 'PROTOCOL'],
      [0, 'PROTOCOL'],
      [size - 1, 'PROTOCOL'],
      [size + 1, 'DEADLINE_EXCEEDED'],
    ];
    for (const [forgeLength, code] of expected) {
      proxy.add({ when: READ, fault: { forgeLength } });
      expect((await failureOf(read(db, { timeout: 1500 }))).code).to.equal(code);
      proxy.clear();
      expect(await read(db)).to.equal('kept');
    }
  });

  for (const [excess, size] of Object.entries({ '1 MiB': 2 ** 20, '1 GiB': 2 ** 30 })) {
    it(`replaces the connection after a reply whose length is ${excess} too long`, async () => {
      const db = await client({ attemptTimeout: 500 });
      await write(db, 'kept');
      await read(db);
      const countClosed = () => proxy.accepted - proxy.connections;
      const closedBefore = countClosed();
      proxy.add({ when: READ, times: 1, fault: { forgeLength: proxy.lastReplySize - headerSize + size } });
      expect(await read(db).catch((error) => error.code)).to.equal(size > 2 ** 28 ? 'RESPONSE_TOO_LARGE' : 'kept');
      const { errors } = db.stats().nodes[0];
      expect([await read(db), db.stats().nodes[0].errors]).to.deep.equal(['kept', errors]);
      await until('that connection is closed', () => countClosed() > closedBefore);
    });
  }

  it('replaces connections that have gone silent although every caller gives up by its signal', async () => {
    const db = await client({ attemptTimeout: 500 });
    await write(db, 'kept');
    proxy.forgetConnections('silently');
    const tryToRead = () => read(db, { signal: AbortSignal.timeout(100) }).catch((error) => error.code);
    expect(await tryToRead()).to.equal('ABORTED');
    await until('a read succeeds', async () => (await tryToRead()) === 'kept');
    await until('the silent ones are closed', () => db.stats().nodes[0].outstanding === 0);
    await until('the proxy has noticed', () => proxy.connections === db.stats().nodes[0].connections);
  });

  it("keeps an aborted call's connection, and gives its late reply to nobody", async () => {
    const db = await client({ pool: { maxPerNode: 1 } });
    await write(db, 'first');
    const { open, opened } = gate();
    const controller = new AbortController();
    proxy.add({ when: READ, times: 1, fault: { delay: opened } });
    const aborted = failureOf(read(db, { signal: controller.signal }));
    await until('the request is out', () => proxy.count(READ) === 1);
    controller.abort();
    expect((await aborted).name).to.equal('AbortError');

    key = uniqueName('key');
    const next = read(db);
    open();
    expect([await next, proxy.accepted]).to.deep.equal([undefined, 1]);
  });

  for (const how of ['silently', 'loudly']) {
    it(`spends no retry on idle connections that a firewall forgot ${how}`, async () => {
      const db = await client({ retry: false, attemptTimeout: 1000 });
      // Atomic batches are never merged, so each takes a connection.
      const wanted = isThrift ? 10 : 1;
      await until('enough are open', () =>
        Promise.all(times(10, () => write(db, 'kept', { atomic: true }))).then(() => proxy.connections >= wanted),
      );
      await sleep(300);
      proxy.forgetConnections(how);
      expect(await read(db)).to.equal('kept');
      await increment(db);
    });
  }

  it('does not use a connection that is older than idleTimeout', async () => {
    const db = await client({ pool: { idleTimeout: 200 } });
    await sleep(300);
    proxy.forgetConnections('silently');
    await increment(db);
    expect(await total(db)).to.equal(1n);
  });

  it('uses its only node again as soon as that has restarted', async () => {
    const db = await client({ pool: { probeDelay: 600_000, maxProbeDelay: 600_000 } });
    const events = [];
    db.on('nodeDown', ({ node, error }) => events.push(`down ${node} ${error.code}`));
    db.on('nodeUp', ({ node }) => events.push(`up ${node}`));
    await Promise.all(times(10, () => write(db, 'kept')));
    await proxy.stop();
    await until('the client has noticed', () => db.stats().nodes[0].connections === 0);
    expect(await failureOf(increment(db))).to.include({ code: 'NO_HOST_AVAILABLE', outcome: 'not-applied' });
    await proxy.start();
    await increment(db);
    expect(events).to.deep.equal([`down ${proxy.address} NO_HOST_AVAILABLE`, `up ${proxy.address}`]);
  });

  it('gives a slow node a small share of the calls', async () => {
    const slow = await startProxy();
    const db = await client({}, [slow, proxy]);
    slow.add({ when: new RegExp(READ), fault: { delay: 300 } });
    let left = 1000;
    await Promise.all(
      times(8, async () => {
        while (left-- > 0) await read(db);
      }),
    );
    const readsAt = ({ requests }) => requests.flatMap(({ bytes }) => String(bytes).split(key).slice(1)).length;
    expect(readsAt(slow) + readsAt(proxy)).to.equal(1000);
    expect(readsAt(slow)).to.be.within(1, 150);
  });

  it('refuses a request above the frame limit before sending, and holds nothing against the node', async () => {
    const db = await client();
    const error = await failureOf(write(db, 'x'.repeat(16 * 2 ** 20)));
    expect(error).to.include({ code: 'REQUEST_TOO_LARGE', outcome: 'not-applied' });
    expect(proxy.count(WRITES)).to.equal(0);
    expect(db.stats().nodes[0]).to.include({ state: 'up', errors: 0 });
  });

  it('reads a value of 3 MB, unless maxResponseSize forbids, which is not retried', async () => {
    const [roomy, strict] = [await client(), await client({ maxResponseSize: 2 ** 20 })];
    const value = times(300_000, (index) => String(index).padStart(10)).join('');
    await write(roomy, value);
    expect((await read(roomy)) === value).to.equal(true);
    const error = await failureOf(read(strict));
    expect([error.code, error.attempts.length]).to.deep.equal(['RESPONSE_TOO_LARGE', 1]);
  });

  it('leaves no socket open after connecting to a missing keyspace', async () => {
    for (let round = 0; round < 20; round++) {
      expect((await failureOf(connect(proxy.url('no_such_keyspace')))).code).to.equal('UNKNOWN_KEYSPACE');
    }
    await until('all are closed', () => proxy.connections === 0);
  });
}
