import { expect } from 'chai';
import { ConnectionLostError, UnknownKeyspaceError } from '../../lib/errors/index.js';
import { failureOf, until } from '../support/outcomes.js';
import { describeBothKinds } from './support.js';

const member = (endpoint, others = {}) => ({
  id: endpoint,
  endpoint,
  rpcEndpoint: endpoint,
  datacenter: 'east',
  rack: 'r',
  ...others,
});
const range = (startToken, endToken, ...members) => ({
  startToken,
  endToken,
  members: members.map((each) => (typeof each === 'string' ? member(each) : each)),
});
const key = (hex) => Buffer.from(hex, 'hex');
const addresses = (cluster) => cluster.pool.stats().nodes.map((node) => node.address);

const THREE = [range('80', 'c0', 'c', 'a'), range('c0', '40', 'a', 'b'), range('40', '80', 'b', 'c')];

describeBothKinds('Discovery', (clusterOf) => {
  const discovering = (seeds, rings, options = {}) =>
    Object.assign(clusterOf(seeds, { discover: true, ...options }), { rings });

  it('finds every node for a client without a keyspace', async () => {
    const cluster = await discovering(['a'], { '': THREE }).open();
    expect(await cluster.spread(9)).to.deep.equal({ a: 3, b: 3, c: 3 });
    expect(cluster.pool.nodes()).to.deep.include({ address: 'b:1', datacenter: 'east', rack: 'r' });
  });

  it('keeps to the given hosts when it is off', async () => {
    const cluster = await discovering(['a'], { '': THREE }, { discover: false }).open();
    expect(cluster.pool.learnRing('ks', THREE).ranges.map((each) => each.endToken)).to.deep.equal(['40', '80', 'c0']);
    expect(cluster.dialled).to.deep.equal(['a']);
  });

  it('starts although the ring cannot be had', async () => {
    const cluster = await discovering(['a'], { '': new ConnectionLostError('lost') }).open();
    expect(await cluster.run()).to.equal('a');
  });

  it('dials RPC addresses, falls back to the listen address for a wildcard, and never dials the wildcard', async () => {
    const rpcEndpoints = { b: 'b-rpc', c: '0.0.0.0', d: '0:0:0:0:0:0:0:0', e: undefined, '0.0.0.0': '::' };
    const members = Object.entries(rpcEndpoints).map(([endpoint, rpcEndpoint]) => member(endpoint, { rpcEndpoint }));
    const cluster = await discovering(['a'], { '': [range('00', '00', ...members)] }).open();
    expect(cluster.dialled).to.have.members(['a', 'b-rpc', 'c', 'd', 'e']);
  });

  it('translates addresses, and leaves out the nodes that the translation drops', async () => {
    const translateAddress = ({ host, port }) =>
      host === 'c' ? undefined : { host: `public-${host}`, port: port + 1 };
    const cluster = await discovering(['seed'], { '': THREE, ks: THREE }, { translateAddress }).open('ks');
    expect(addresses(cluster)).to.have.members(['seed:1', 'public-a:2', 'public-b:2']);
    expect(cluster.pool.findReplicas('ks', key('50'))).to.deep.equal(['public-b:2']);
  });

  it('keeps a working seed, and lets no call wait for discovered nodes that cannot be reached', async () => {
    const cluster = discovering(['seed'], { '': THREE, ks: THREE }, { pool: { connectTimeout: 600_000 } });
    for (const host of 'abc') cluster.server(host).mode = 'unreachable';
    await cluster.open('ks');
    expect(await cluster.spread(5, { keyspace: 'ks', key: key('50') })).to.deep.equal({ seed: 5 });
  });

  it('recognises a seed that the ring knows by another address, however many names it was given under', async () => {
    const cluster = discovering(['tunnel', 'alias'], { '': THREE, ks: THREE });
    cluster.server('tunnel').endpoint = cluster.server('alias').endpoint = 'b';
    await cluster.open('ks');
    expect(cluster.dialled).to.not.include('b');
    expect(cluster.pool.nodes().map((node) => node.address)).to.have.members(['tunnel:1', 'a:1', 'c:1']);
    expect(await cluster.spread(6, { keyspace: 'ks', key: key('50') })).to.deep.equal({ tunnel: 2, alias: 2, c: 2 });
  });

  it('follows the ring on a timer, closing what leaves it and keeping the given hosts', async () => {
    const cluster = await discovering(['a'], { '': THREE }, { pool: { discoveryInterval: 10 } }).open();
    cluster.rings[''] = [range('00', '00', 'c', 'd')];
    await until('d has joined', () => cluster.stats('d')?.connections === 1);
    expect(addresses(cluster)).to.have.members(['a:1', 'c:1', 'd:1']);
    expect(cluster.server('b').connections.size).to.equal(0);
  });

  it('reads the ring again after a node fails', async () => {
    const cluster = await discovering(['a', 'b'], { '': THREE }).open();
    await new Promise((resolve) => setTimeout(resolve, 150));
    cluster.rings[''] = [range('00', '00', 'a', 'd')];
    cluster.server('b').kill();
    await cluster.spread(3);
    await until('d has joined', () => cluster.stats('d'));
  });

  describe('routing', () => {
    it("shares a key's calls among its replicas, a range including its end and the last one wrapping", async () => {
      const cluster = await discovering(['a'], { '': THREE, ks: THREE }).open('ks');
      const spread = (hex) => cluster.spread(4, { keyspace: 'ks', key: key(hex) });
      expect(await spread('80')).to.deep.equal({ b: 2, c: 2 });
      expect(await spread('8000')).to.deep.equal({ c: 2, a: 2 });
      expect(await spread('ff')).to.deep.equal({ a: 2, b: 2 });
      expect(await spread('01')).to.deep.equal({ a: 2, b: 2 });
    });

    it('uses the other nodes when the replicas are down', async () => {
      const cluster = await discovering(['a'], { '': THREE, ks: THREE }).open('ks');
      for (const host of 'bc') cluster.server(host).kill();
      expect(await cluster.spread(3, { keyspace: 'ks', key: key('50') })).to.deep.equal({ a: 3 });
    });

    it('learns the ring of each keyspace that comes into use, and anew when it is dropped and made again', async () => {
      const cluster = await discovering(['a'], { '': THREE, other: [range('00', '00', 'b')] }).open();
      const replicas = () => cluster.pool.findReplicas('other', key('50'));
      await until('the ring is known', replicas);
      expect(replicas()).to.deep.equal(['b:1']);

      cluster.rings.other = new UnknownKeyspaceError('gone');
      cluster.pool.refreshRings();
      await until('the ring is forgotten', () => replicas() === undefined);
      cluster.rings.other = [range('00', '00', 'c')];
      cluster.pool.refreshRings();
      await until('the ring is known again', replicas);
      expect(replicas()).to.deep.equal(['c:1']);
    });
  });

  describe('datacenters', () => {
    const west = member('w', { datacenter: 'west' });
    const RINGS = { '': [range('00', '00', 'a', 'b', west)], ks: [range('00', '00', west)] };

    it("prefers the first given host's datacenter, even to a remote replica", async () => {
      const cluster = await discovering(['a', 'w'], RINGS).open('ks');
      expect(await cluster.spread(4, { keyspace: 'ks', key: key('50') })).to.deep.equal({ a: 2, b: 2 });
    });

    it('prefers localDatacenter when that is given', async () => {
      const cluster = await discovering(['a'], RINGS, { localDatacenter: 'west' }).open();
      expect(await cluster.spread(4)).to.deep.equal({ w: 4 });
    });

    it('leaves a datacenter that is down, except at a LOCAL level', async () => {
      const cluster = await discovering(['a'], RINGS).open();
      for (const host of 'ab') cluster.server(host).kill();
      expect(await cluster.run({ call: { consistency: 'QUORUM' } })).to.equal('w');
      for (const consistency of ['LOCAL_ONE', 'LOCAL_QUORUM', 'LOCAL_SERIAL']) {
        const error = await failureOf(cluster.run({ call: { consistency } }));
        expect(error.code).to.equal('NO_HOST_AVAILABLE');
        expect([...new Set(error.attempts.map((attempt) => attempt.node))]).to.have.members(['a:1', 'b:1']);
      }
    });

    it('names the known datacenters when localDatacenter is none of them', async () => {
      const cluster = await discovering(['a'], RINGS, { localDatacenter: 'East' }).open();
      const error = await failureOf(cluster.run({ call: { consistency: 'LOCAL_ONE' } }));
      expect(error.message).to.include('"East"').and.include('"east", "west"');
    });
  });
});
