import { randomUUID } from 'node:crypto';
import { Client as Driver, policies } from 'cassandra-driver';
import { expect } from 'chai';
import { placeReplicas } from '../../lib/cassandra/placement.js';
import { getPartitioner } from '../../lib/cassandra/tokens/partitioners.js';
import { useScriptedCluster } from '../support/scripted-native-server.js';
import fc from 'fast-check';

const { AllowListPolicy, RoundRobinPolicy } = policies.loadBalancing;

/** Four nodes with one token each, of which the first two share a rack. */
const NODES = ['a1', 'a2', 'b1', 'c1'].map((name, index) => ({
  name,
  tokens: [String(index * 10)],
  datacenter: name === 'c1' ? 'west' : 'east',
  rack: name[0],
}));

const place = (replication) =>
  placeReplicas(getPartitioner('Murmur3Partitioner'), NODES, replication).map(({ members }) =>
    members.map(({ name }) => name).join(' '),
  );

describe('Placing replicas', () => {
  it('takes the next nodes of the ring under SimpleStrategy, whatever their racks', () => {
    expect(place(2)).to.deep.equal(['a1 a2', 'a2 b1', 'b1 c1', 'c1 a1']);
  });

  it('repeats a rack only when every rack has a replica', () => {
    expect(place({ east: 2 })).to.deep.equal(['a1 b1', 'a2 b1', 'b1 a1', 'a1 b1']);
    expect(place({ east: 3 })[0]).to.equal('a1 a2 b1');
  });

  it('takes no more than a datacenter has, and none from one that is unknown', () => {
    expect(place({ west: 3, north: 1, east: 0 })).to.deep.equal(['c1', 'c1', 'c1', 'c1']);
  });

  describe("beside cassandra-driver's getReplicas", () => {
    const scripted = useScriptedCluster();
    const peer = fc.record({ datacenter: fc.constantFrom('east', 'west'), rack: fc.constantFrom('r1', 'r2', 'r3') });
    const factor = fc.integer({ min: 1, max: 5 });
    const token = fc.bigInt({ min: -(2n ** 62n), max: 2n ** 62n });
    const clusters = fc.record({
      peers: fc.array(peer, { minLength: 2, maxLength: 11, size: 'max' }),
      tokens: fc.uniqueArray(token, { minLength: 12, maxLength: 48, size: 'max' }),
      simple: factor,
      east: factor,
      west: factor,
    });

    // The driver keeps one list of skipped nodes for all datacenters, and can put a node with several tokens on it twice.
    // So it is no witness where a rack repeats, except in one datacenter with one token for each node.
    const withoutRepeats = clusters.map((shape) => {
      const limit = (name) =>
        Math.min(
          shape[name],
          new Set(shape.peers.flatMap(({ datacenter, rack }) => (datacenter === name ? rack : []))).size,
        );
      return { ...shape, east: limit('east'), west: limit('west') };
    });
    const withRepeats = clusters.map((shape) => ({
      ...shape,
      tokens: shape.tokens.slice(0, shape.peers.length + 1),
      west: 0,
    }));

    /** Lists the peers on addresses of their own. Neither client may dial them, since nothing listens there. */
    async function describeCluster({ peers, tokens, simple, east, west }) {
      const { cluster } = scripted;
      const getTokens = (node) => tokens.filter((_, index) => index % (peers.length + 1) === node).map(String);
      const first = await cluster.add({ tokens: getTokens(0) });
      const listPeer = (each, index) => ({
        ...each,
        id: randomUUID(),
        host: `127.9.9.${index + 1}`,
        port: first.port,
        tokens: getTokens(index + 1),
      });
      cluster.release = '3.11.19';
      cluster.nodes = [first, ...peers.map(listPeer)];
      cluster.keyspaces = {
        ks: { class: 'org.apache.cassandra.locator.SimpleStrategy', replication_factor: `${simple}` },
        racks: { class: 'org.apache.cassandra.locator.NetworkTopologyStrategy', east: `${east}`, west: `${west}` },
      };
      return first;
    }

    it('agrees on random clusters with racks and virtual nodes, under both strategies', async () => {
      const check = async (shape) => {
        const first = await describeCluster(shape);
        const db = await scripted.open(first, { discover: false });
        const driver = new Driver({
          contactPoints: [first.address],
          protocolOptions: { port: first.port, maxVersion: 4 },
          policies: { loadBalancing: new AllowListPolicy(new RoundRobinPolicy(), [first.address]) },
          pooling: { warmup: false },
        });
        try {
          await driver.connect();
          for (const keyspace of ['ks', 'racks']) {
            const ring = await db.keyspace(keyspace).cluster.ring();
            expect(ring).to.have.lengthOf(shape.tokens.length);
            for (const { endToken, replicas } of ring) {
              const theirs = driver.metadata.getReplicas(keyspace, driver.metadata.newToken(endToken));
              expect(replicas).to.have.members(theirs.map(({ address }) => address));
            }
          }
        } finally {
          await driver.shutdown();
        }
      };
      await fc.assert(fc.asyncProperty(fc.oneof(withoutRepeats, withRepeats), check), {
        seed: 15,
        numRuns: 40,
        endOnFailure: true,
      });
    });
  });
});
