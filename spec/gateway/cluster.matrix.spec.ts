import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { expect } from 'chai';
import { freePort } from '../../tools/cassandra/ports.js';
import { own } from '../../tools/process/ownership.js';
import { until } from '../support/outcomes.js';
import { beforeOrSkip } from '../support/prerequisites.js';
import { query, withDriver } from '../support/query.js';
import { useCluster } from '../support/servers.js';
import { compileAstyanaxApp } from './clients/programs.js';
import { useServeCommand } from './command.js';
import {
  batchArgs,
  bytes,
  column,
  keyspaceDefinition,
  long,
  microseconds,
  NONE,
  put,
  QUORUM,
  SERIAL,
  slice,
  sliceArgs,
  textOf,
  useGateways,
} from './support.js';

const TEXTS = { key_validation_class: 'UTF8Type', comparator_type: 'UTF8Type' };
const FAMILIES = [{ name: 'Rows', ...TEXTS }, { name: 'Claims' }, { name: 'People', ...TEXTS }, { name: 'Wide' }];

describe('two gateways before three nodes of Cassandra 5.0, at QUORUM,', function () {
  this.timeout(300_000);
  const cluster = useCluster({ version: '5.0', durable: true });
  const { start, connect } = useGateways();
  const runServe = useServeCommand();
  const url = () => cluster().nodes[0].cqlUrl();
  const atQuorum = (args) => ({ ...args, consistency_level: QUORUM });
  let astyanax;

  beforeOrSkip('compile the client', async () => (astyanax = await compileAstyanaxApp()));
  before(async () =>
    (await connect(await start(url()))).call('system_add_keyspace', {
      ks_def: keyspaceDefinition('Shop', FAMILIES, 3),
    }),
  );

  const connectToBoth = async () => [
    await connect(await start(url()), 'Shop'),
    await connect(await start(url()), 'Shop'),
  ];

  it("name themselves in the ring, with the nodes' tokens", async () => {
    const client = await connect(await start(url(), { advertise: ['gw1', 'gw2'] }));
    const ring = await client.call('describe_ring', { keyspace: 'Shop' });
    const rows = await query(cluster().nodes[0], ['SELECT tokens FROM system.local']);
    expect(ring.map(({ end_token }) => end_token))
      .to.have.length(12)
      .and.include.members(rows[0].tokens);
    for (const [index, range] of ring.entries()) {
      expect(range.start_token).to.equal(ring.at(index - 1).end_token);
      expect(range.endpoint_details).to.eql(
        ['gw1', 'gw2'].map((host) => ({ host, datacenter: 'datacenter1', rack: 'rack1' })),
      );
    }
  });

  it('let at most one of several rivals fill an empty row, even with different names', async () => {
    const clients = [...(await connectToBoth()), ...(await connectToBoth())];
    let decided = 0;
    for (let round = 0; round < 25; round++) {
      const key = `claim ${round}`;
      const claim = (client, index) =>
        client.attempt('cas', {
          key: bytes(key),
          column_family: 'Claims',
          expected: [],
          updates: [column(`rival ${index}`, 'v')],
          serial_consistency_level: SERIAL,
          commit_consistency_level: QUORUM,
        });
      const replies = await Promise.all(clients.map(claim));
      const winners = replies.flatMap(({ value }, index) => (value?.success ? `rival ${index}=v` : []));
      expect(winners.length).to.be.below(2);
      // Contended Paxos may time out, and what such a rival did is unknown.
      if (replies.some(({ exception }) => exception)) continue;
      expect(textOf(await clients[0].call('get_slice', atQuorum(sliceArgs('Claims', key)))))
        .to.eql(winners)
        .and.have.length(1);
      decided++;
    }
    expect(decided).to.be.above(10);
  });

  it('fill an index that one of them adds, while the other writes and deletes', async () => {
    const [changing, writing] = await connectToBoth();
    const expected = new Map(Array.from({ length: 1500 }, (_, index) => [`person ${index}`, index % 3]));
    const stamp = microseconds();
    await writing.call(
      'batch_mutate',
      batchArgs(
        'People',
        Object.fromEntries(
          [...expected].map(([key, team]) => [
            key,
            [put('team', long(team), stamp, team === 1 ? 86_400 : undefined), put('zip', 'v')],
          ]),
        ),
        QUORUM,
      ),
    );
    let isChanging = true;
    const churn = (async () => {
      for (let index = 100; isChanging; index = 100 + ((index + 7) % 1400)) {
        const [key, timestamp] = [`person ${index}`, microseconds()];
        const deletes = expected.get(key) === 0;
        await writing.call(
          'batch_mutate',
          batchArgs(
            'People',
            {
              [key]: [
                deletes
                  ? { deletion: { timestamp, predicate: { column_names: [bytes('team')] } } }
                  : put('team', long(0), timestamp),
              ],
            },
            QUORUM,
          ),
        );
        expected.set(key, deletes ? -1 : 0);
      }
    })();
    const column_metadata = [{ name: bytes('team'), validation_class: 'LongType', index_type: 0 }];
    const update = changing.call('system_update_column_family', {
      cf_def: { keyspace: 'Shop', ...FAMILIES[2], column_metadata },
    });
    await Promise.all([update.finally(() => (isChanging = false)), churn]);

    for (const team of [0, 1, 2]) {
      const index_clause = {
        expressions: [{ column_name: bytes('team'), op: 0, value: long(team) }],
        start_key: NONE,
        count: 5000,
      };
      const rows = await writing.call(
        'get_indexed_slices',
        atQuorum({
          column_parent: { column_family: 'People' },
          index_clause,
          column_predicate: { column_names: [bytes('zip')] },
        }),
      );
      expect(rows.map(({ key }) => String(key)).sort()).to.eql(
        [...expected.keys()].filter((key) => expected.get(key) === team).sort(),
      );
    }
    const [{ column: moved }] = await writing.call('get_slice', atQuorum(sliceArgs('People', 'person 1')));
    expect(moved.timestamp).to.equal(stamp);
    expect(moved.ttl).to.be.within(86_399, 86_410);
  });

  it('fill pages past thousands of deleted rows, and read large values', async () => {
    const [writing, reading] = await connectToBoth();
    const keys = Array.from({ length: 3000 }, (_, index) => `row ${index}`);
    const mutate = (some, mutations) =>
      writing.call('batch_mutate', batchArgs('Wide', Object.fromEntries(some.map((key) => [key, mutations])), QUORUM));
    await mutate(keys, [put('a', 'v')]);
    await mutate(keys.slice(30), [{ deletion: { timestamp: 2n } }]);
    for (let index = 0; index < 20; index++)
      await mutate([keys[0]], [put(`large ${index}`, Buffer.alloc(1_000_000, index))]);
    for (const predicate of [slice(0), slice(1), { column_names: [bytes('absent')] }]) {
      const page = await reading.call(
        'get_range_slices',
        atQuorum({ ...sliceArgs('Wide', '', predicate as any), range: { start_key: NONE, end_key: NONE, count: 25 } }),
      );
      expect(page).to.have.length(25);
    }
    const rows = await reading.call(
      'get_range_slices',
      atQuorum({ ...sliceArgs('Wide', ''), range: { start_token: '0', end_token: '0', count: 100 } }),
    );
    expect(rows.map(({ columns }) => columns.length).sort()).to.eql([...new Array(29).fill(1), 21]);
  });

  it('lose no write of a discovering Astyanax that was acknowledged, when one of them and one node are killed', async () => {
    const hosts = ['127.0.0.1', '127.0.0.2'];
    const port = await freePort(hosts);
    const gateways = await Promise.all(
      hosts.map((host) => runServe([url(), '--listen', `${host}:${port}`, '--advertise', hosts.join()])),
    );
    // It is told only of the gateway that will die.
    const client = spawn(astyanax.java, [...astyanax.args, gateways[0].address, 'Shop', 'write'], {
      stdio: ['pipe', 'pipe', 'ignore'],
    });
    own(client);
    const said = { hosts: [], acknowledged: [], failed: [] };
    createInterface({ input: client.stdout }).on('line', (line) =>
      said[line.split(': ')[0]]?.push(line.split(': ')[1]),
    );
    const awaitMore = async (count: number) => {
      const wanted = said.acknowledged.length + count;
      await until(`${count} more writes are acknowledged`, () => said.acknowledged.length >= wanted, 90_000);
    };
    try {
      await awaitMore(500);
      gateways[0].child.kill('SIGKILL');
      await awaitMore(500);
      // The one that the gateways were given.
      await cluster().nodes[0].kill();
      await awaitMore(1000);
    } finally {
      client.stdin.end();
      await once(client, 'close');
    }

    expect(said.hosts).to.eql(['2']);
    expect(said.failed.length).to.be.below(said.acknowledged.length / 20);
    // Until a coordinator knows of the death, a range read waits for the dead node and times out.
    await cluster().nodes[1].waitForLog(/is now DOWN/);
    const stored = await withDriver(cluster().nodes[1], {}, async (driver) => {
      const { rows } = await driver.execute('SELECT key, value FROM "Shop"."Rows"', [], {
        consistency: 4,
        fetchSize: 100_000,
      });
      return new Map(rows.map(({ key, value }) => [key, String(value)]));
    });
    expect(said.acknowledged.filter((key) => (stored as Map<string, string>).get(key) !== key)).to.eql([]);
  });
});
