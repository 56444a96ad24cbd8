import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { connect } from '../../lib/index.js';
import { until } from '../support/outcomes.js';
import { withDriver } from '../support/query.js';
import { useCluster } from '../support/servers.js';
import { Notes, Tallies, useKeyspace } from './families.js';
import { times } from './support.js';

const CALLERS = 6;
/** Rows that each caller writes and reads at once, so that those calls are merged over Thrift. */
const BURST = 4;
const PATIENCE = 180_000;

/** Writers, readers and incrementers at QUORUM, who keep count of what they were told. */
function startLoad(db, name) {
  const notes = db.columnFamily(Notes, { consistency: 'QUORUM' });
  const tallies = db.columnFamily(Tallies, { consistency: 'QUORUM' });
  const keys = times(CALLERS, (index) => `${name}-${index}`);
  const written = [];
  const failures = [];
  const increments = Object.fromEntries(keys.map((key) => [key, { acknowledged: 0, unknown: 0, 'not-applied': 0 }]));
  let running = true;

  async function writeAndRead(key) {
    await notes.insert(key, { value: key });
    written.push(key);
    if ((await notes.get(key)).get('value') !== key) failures.push(`${key} was not read back`);
  }

  async function repeat(step) {
    for (let round = 0; running; round++) await Promise.all([step(round), sleep(10)]);
  }

  const describe = (error) => error.attempts?.map(({ node, error }) => `${node} ${error.code}`).join() || error.stack;
  const callers = keys.flatMap((key) => [
    repeat((round) =>
      Promise.all(
        times(BURST, (index) =>
          writeAndRead(`${key}-${round}-${index}`).catch((error) => failures.push(describe(error))),
        ),
      ),
    ),
    repeat(
      async () =>
        increments[key][
          await tallies.add(key, 'n', 1).then(
            () => 'acknowledged',
            (error) => error.outcome,
          )
        ]++,
    ),
  ]);

  return {
    async goOn() {
      const goal = written.length + 150 * BURST;
      await until('more writes are acknowledged', () => written.length >= goal, PATIENCE);
    },
    async stop() {
      running = false;
      await Promise.all(callers);
    },
    async verify() {
      expect(failures).to.deep.equal([]);
      const rows = await notes.multiget(written);
      expect(written.filter((key) => rows.get(key)?.get('value') !== key)).to.deep.equal([]);
      for (const [key, { acknowledged, unknown }] of Object.entries(increments)) {
        const total = (await tallies.get(key, { consistency: 'ALL' })).get('n');
        expect(acknowledged).to.be.above(0);
        expect(Number(total)).to.be.within(acknowledged, acknowledged + unknown);
      }
    },
  };
}

const PROTOCOLS = ['thrift', 'cql'];
const getAddress = (node, protocol) => `${node.host}:${node[`${protocol}Port`]}`;

/** A client that records its events, with what the specs ask of it about a node. */
async function watch(seed, protocol, keyspace, options = {}) {
  const db = await connect(seed[`${protocol}Url`](keyspace), options);
  const events = [];
  for (const event of ['nodeDown', 'nodeUp']) db.on(event, ({ node }) => events.push(`${event} ${node}`));
  await until('all are connected', () => db.stats().nodes.every((node) => node.connections > 0));
  const statsOf = (node) => db.stats().nodes.find(({ address }) => address === getAddress(node, protocol));
  return { protocol, db, events, statsOf };
}

describe('Clients of three nodes in two racks, one over each protocol', function () {
  this.timeout(600_000);
  const cluster = useCluster({ nodes: ['a', 'a', 'b'].map((rack) => ({ rack })), numTokens: 8, durable: true });
  const keyspace = useKeyspace((name) => cluster().nodes[0].thriftUrl(name), 3);
  let clients;

  const forEachClient = (step) => Promise.all(clients.map(step));

  beforeEach(async () => {
    clients = await Promise.all(PROTOCOLS.map((protocol) => watch(cluster().nodes[0], protocol, keyspace.name)));
  });
  afterEach(() => forEachClient(({ db }) => db.close()));

  it('find them all from one, with or without a keyspace', async () => {
    for (const { protocol, db } of clients) {
      await using bare = await connect(cluster().nodes[1][`${protocol}Url`]());
      const expected = cluster().nodes.map((node) => getAddress(node, protocol));
      for (const each of [db, bare]) expect(each.stats().nodes.map(({ address }) => address)).to.have.members(expected);
    }
  });

  it('send each call to the node that Cassandra names as its replica', async () => {
    await keyspace.db.schema.createKeyspace('Single', { replication: 1 });
    await keyspace.db.keyspace('Single').schema.createFamily(Notes);
    await forEachClient(({ db }) => db.keyspace('Single').cluster.ring());
    for (const key of ['ann', 'bob', 'cy', 'dee']) {
      const replica = (await cluster().nodes[0].nodetool('getendpoints', 'Single', 'Notes', key)).trim();
      const node = cluster().nodes.find(({ host }) => host === replica);
      for (const { db, statsOf } of clients) {
        const notes = db.keyspace('Single').columnFamily(Notes, { consistency: 'ONE' });
        const before = statsOf(node).requests;
        for (let round = 0; round < 20; round++) await notes.get(key);
        expect(statsOf(node).requests - before).to.be.at.least(20);
      }
    }
  });

  for (const [name, replication] of Object.entries({ Simple: 2, Racks: { datacenter1: 2 } })) {
    it(`place the replicas of ${JSON.stringify(replication)} over CQL as describe_ring and cassandra-driver do`, async () => {
      await keyspace.db.schema.createKeyspace(name, { replication });
      const toHosts = (addresses) => addresses.map((address) => address.split(':')[0]).sort();
      const [described, placed] = await forEachClient(async ({ db }) =>
        (await db.keyspace(name).cluster.ring()).map((range) => ({ ...range, replicas: toHosts(range.replicas) })),
      );
      expect(placed).to.have.lengthOf(24).and.deep.equal(described);

      await withDriver(cluster().nodes[0], {}, ({ metadata }) => {
        for (const { endToken, replicas } of placed) {
          const theirs = metadata.getReplicas(name, metadata.newToken(endToken));
          expect(replicas).to.deep.equal(toHosts(theirs.map(({ address }) => address)));
        }
      });
    });
  }

  const countRequests = (db) => db.stats().nodes.reduce((sum, node) => sum + node.requests + node.outstanding, 0);

  it('send many rows in a few requests', async () => {
    await keyspace.db.schema.createKeyspace('Spread', { replication: 1 });
    await keyspace.db.keyspace('Spread').schema.createFamily(Notes);
    const rows = times(300, (index) => [`row ${index}`, { value: `${index}` }]);
    for (const { db, protocol } of clients) {
      const spread = db.keyspace('Spread');
      const notes = spread.columnFamily(Notes, { consistency: 'ONE' });
      await Promise.all([spread.cluster.ring(), notes.truncate()]);
      await until('the client is idle', () => db.stats().nodes.every(({ outstanding }) => outstanding === 0));
      await notes.get('any');
      const before = countRequests(db);
      // Over Thrift single calls are merged, and over CQL the rows of one batch are grouped.
      const writing =
        protocol === 'cql' ? notes.batchInsert(rows) : Promise.all(rows.map((row) => notes.insert(...row)));
      // They are counted as they leave, since a slow server would have the merged calls sent alone too.
      await nextTurn();
      expect(countRequests(db) - before).to.be.within(...(protocol === 'cql' ? [30, 34] : [5, 9]));
      await writing;
      expect((await notes.multiget(rows.map(([key]) => key))).size).to.equal(300);
    }
  });

  it('read past a frozen node under speculate, without waiting for any attempt to fail', async () => {
    const [seed, victim] = cluster().nodes;
    const options = { speculate: { after: 50 }, attemptTimeout: 60_000, timeout: 60_000 };
    const speculating = await Promise.all(PROTOCOLS.map((protocol) => watch(seed, protocol, keyspace.name, options)));
    const keys = times(12, (index) => `speculated ${index}`);
    await keyspace.db.columnFamily(Notes, { consistency: 'ALL' }).batchInsert(keys.map((key) => [key, { value: key }]));
    const readAll = ({ db }) => Promise.all(keys.map((key) => db.columnFamily(Notes, { consistency: 'ONE' }).get(key)));
    try {
      await Promise.all(speculating.map(readAll));
      victim.freeze();
      for (const client of speculating) {
        expect((await readAll(client)).map((row) => row.get('value'))).to.deep.equal(keys);
        expect(client.statsOf(victim)).to.include({ errors: 0, state: 'up' });
        expect(client.statsOf(victim).outstanding).to.be.above(0);
      }
    } finally {
      victim.thaw();
      await Promise.all(speculating.map(({ db }) => db.close()));
    }
  });

  async function survives(name, victim, harm, heal) {
    const loads = clients.map(({ db, protocol }) => startLoad(db, `${name}-${protocol}`));
    const goOn = () => Promise.all(loads.map((load) => load.goOn()));
    const becomes = (state) =>
      forEachClient(({ statsOf }) =>
        until(`${victim.host} is ${state}`, () => statsOf(victim).state === state, PATIENCE),
      );
    try {
      await goOn();
      await harm();
      await becomes('down');
      await goOn();
      await heal();
      await becomes('up');
      const before = clients.map(({ statsOf }) => statsOf(victim).requests);
      await goOn();
      await forEachClient(({ statsOf }, index) => {
        // A restarted server can take longer over its first answers than the others take over all of these.
        expect(statsOf(victim).requests + statsOf(victim).outstanding).to.be.above(before[index]);
        return until('it has answered', () => statsOf(victim).requests > before[index]);
      });
    } finally {
      victim.thaw();
      await Promise.all(loads.map((load) => load.stop()));
    }
    await cluster().settled();
    for (const load of loads) await load.verify();
    for (const { events, protocol } of clients) {
      const address = getAddress(victim, protocol);
      expect(events).to.include.members([`nodeDown ${address}`, `nodeUp ${address}`]);
    }
  }

  it('lose no idempotent call, no acknowledged write and no count when their seed is killed and restarted', async () => {
    const [seed] = cluster().nodes;
    await survives(
      'killed',
      seed,
      () => seed.kill(),
      () => seed.restart(),
    );
  });

  it('lose none when a node is frozen and thawed', async () => {
    const victim = cluster().nodes[1];
    await survives(
      'frozen',
      victim,
      () => victim.freeze(),
      () => victim.thaw(),
    );
  });
});
