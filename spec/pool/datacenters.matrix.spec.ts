import { expect } from 'chai';
import { connect, defineFamily, types } from '../../lib/index.js';
import { describeSeveralReplicas } from '../backends/thrift/suites/several-replicas.js';
import { FaultProxy } from '../support/fault-proxy.js';
import { failureOf, toArray, until } from '../support/outcomes.js';
import { useCluster } from '../support/servers.js';
import { Notes } from './families.js';
import { times } from './support.js';

const PATIENCE = 120_000;
const KEYS = times(300, (index) => `key${index}`);
const People = defineFamily('People', {
  ...Notes.types,
  columns: { city: types.utf8, team: types.utf8 },
  declareColumns: true,
});

describe('A client of two datacenters', function () {
  this.timeout(600_000);
  const cluster = useCluster({ nodes: ['east', 'east', 'west'].map((datacenter) => ({ datacenter })) });
  // Each node is reached through a proxy alone, which records what it is asked.
  let proxies, db, people;

  const open = (options) =>
    connect(proxies[0].url('Spread'), {
      translateAddress: ({ host }) => proxies[cluster().nodes.findIndex((node) => node.host === host)].address,
      ...options,
    });
  const allConnected = (client) =>
    until('all are connected', () => client.stats().nodes.every((node) => node.connections > 0), PATIENCE);
  const counts = (when) => proxies.map((proxy) => proxy.count(when));
  const asksForIndex = ({ bytes }) => bytes.includes('IndexInfo');
  const keysWhere = async (name, value, consistency) =>
    (await toArray(people.getIndexedSlices([[name, '=', value]], { consistency }))).map(({ key }) => key);

  before(async () => {
    proxies = await Promise.all(cluster().nodes.map(({ host, thriftPort: port }) => FaultProxy.start({ host, port })));
    db = await open({ createKeyspace: { replication: { east: 1, west: 1 } }, timeout: PATIENCE });
    await db.schema.createFamily(People);
    people = db.columnFamily(People, { consistency: 'LOCAL_QUORUM' });
    await people.batchInsert(
      KEYS.map((key) => [key, { city: key, team: key }]),
      { consistency: 'ALL' },
    );
    await db.cluster.ring();
    await allConnected(db);
  });
  beforeEach(() => {
    for (const proxy of proxies) proxy.clear();
  });
  after(async () => {
    await db?.close();
    await Promise.all(proxies?.map((proxy) => proxy.stop()) ?? []);
  });

  it('knows each node by its translated address and its datacenter', () => {
    const expected = ['east', 'east', 'west'].map((datacenter, index) => `${proxies[index].address} ${datacenter}`);
    expect(db.stats().nodes.map(({ address, datacenter }) => `${address} ${datacenter}`)).to.have.members(expected);
  });

  it('asks for each key of a large multiget at its local replica', async () => {
    expect((await people.multiget(KEYS)).keys()).to.deep.equal(KEYS);
    expect(counts('multiget_slice')[2]).to.equal(0);
    for (const { address, requests } of proxies) {
      const multigets = requests.filter(({ method }) => method === 'multiget_slice');
      for (const key of multigets.flatMap(({ bytes }) => bytes.toString('latin1').match(/key\d+/g))) {
        expect(await db.cluster.replicasOf(People, key), key).to.include(address);
      }
    }
  });

  it('takes the size of a range from its replica, in another datacenter too', async () => {
    await db.schema.createKeyspace('Western', { replication: { west: 1 } });
    await db.keyspace('Western').schema.createFamily(Notes);
    const splits = await db.keyspace('Western').cluster.splits(Notes);
    expect(counts('describe_splits_ex')).to.deep.equal([0, 0, splits.length]);
  });

  it('waits for a new index in every datacenter', async () => {
    await db.schema.createIndex(People, 'city');
    expect(Math.min(...counts(asksForIndex))).to.be.above(0);
    expect(await keysWhere('city', 'key7', 'ALL')).to.deep.equal(['key7']);
  });

  it('leaves a datacenter that is out of reach at a global level, and never at a LOCAL one', async () => {
    await using western = await open({ localDatacenter: 'west' });
    await allConnected(western);
    const family = western.columnFamily(People, { consistency: 'LOCAL_ONE' });
    await family.get('key1');
    await proxies[2].stop();
    try {
      const error = await failureOf(family.get('key1'));
      expect(new Set(error.attempts.map(({ node }) => node))).to.deep.equal(new Set([proxies[2].address]));
      expect(counts('get_slice')).to.deep.equal([0, 0, 1]);
      expect((await family.get('key1', { consistency: 'ONE' })).get('city')).to.equal('key1');
    } finally {
      await proxies[2].start();
    }
  });

  it('places replicas over CQL as describe_ring does, and keeps calls in the local datacenter', async () => {
    const [thrift, cql] = await Promise.all(
      ['thriftUrl', 'cqlUrl'].map((url) => connect(cluster().nodes[0][url]('Spread'), { localDatacenter: 'west' })),
    );
    try {
      const readRing = async (client) =>
        (await client.cluster.ring()).map(({ endToken, replicas }) => [
          endToken,
          replicas.map((address) => address.split(':')[0]).sort(),
        ]);
      expect(await readRing(cql)).to.deep.equal(await readRing(thrift));

      await allConnected(cql);
      const family = cql.columnFamily(People, { consistency: 'ONE' });
      await family.get('key0');
      const countEast = () =>
        cql.stats().nodes.flatMap(({ datacenter, requests }) => (datacenter === 'east' ? requests : []));
      const before = countEast();
      expect((await family.multiget(KEYS)).keys()).to.deep.equal(KEYS);
      expect(countEast()).to.have.lengthOf(2).and.deep.equal(before);
    } finally {
      await Promise.all([thrift.close(), cql.close()]);
    }
  });

  describeSeveralReplicas((keyspace) => cluster().nodes[0].thriftUrl(keyspace));

  describe('with a node down', () => {
    before(() => cluster().nodes[2].stop());

    it('changes the schema and builds an index', async () => {
      await db.schema.createFamily(Notes);
      await db.schema.createIndex(People, 'team');
      const { UNREACHABLE, ...live } = (await db.cluster.describe()).schemaVersions;
      expect([UNREACHABLE, Object.keys(live).length]).to.deep.equal([[cluster().nodes[2].host], 1]);
      expect(await keysWhere('team', 'key7', 'LOCAL_QUORUM')).to.deep.equal(['key7']);
    });
  });
});
