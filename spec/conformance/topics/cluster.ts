import { expect } from 'chai';
import { PairKeyed, Raw, Ring, TOKENS } from '../families.js';
import type { Workspace } from '../target.js';

export function cluster(work: Workspace) {
  const address = () => work.db.stats().nodes[0].address;

  describe('db.cluster', () => {
    it('describes its one node, on one version of the schema', async () => {
      const { name, partitioner, nodes, schemaVersions } = await work.db.cluster.describe();
      expect(name).to.be.a('string').and.not.equal('');
      expect(partitioner).to.equal('Murmur3Partitioner');
      expect(nodes).to.eql([{ address: address(), datacenter: 'datacenter1', rack: 'rack1' }]);
      // Thrift names nodes by their listen address here, which has no port.
      const hosts = Object.values(schemaVersions).map((each) => each.map((node) => node.split(':')[0]));
      expect(hosts).to.eql([[address().split(':')[0]]]);
    });

    it('gives a ring whose ranges join up, ordered by end token', async () => {
      const ring = await work.db.cluster.ring();
      const ends = ring.map(({ endToken }) => endToken);
      expect(ends).to.eql(ends.toSorted((a, b) => Number(BigInt(a) - BigInt(b))));
      expect(ring.map(({ startToken }) => startToken)).to.eql([ends.at(-1), ...ends.slice(0, -1)]);
      expect(ring.map(({ replicas }) => replicas)).to.eql(ends.map(() => [address()]));
    });

    it('gives splits as plain JSON', async () => {
      const splits = await work.db.cluster.splits('Ring');
      expect(JSON.parse(JSON.stringify(splits))).to.eql(splits).and.not.be.empty;
      for (const split of splits) expect(split).to.have.all.keys('startToken', 'endToken', 'replicas', 'estimatedRows');
    });

    it('gives the token of the stored bytes of a key, and its replicas', async () => {
      for (const [key, token] of TOKENS) expect(await work.db.cluster.tokenOf(Ring, key)).to.equal(token);
      const stored = Buffer.from('0001610000040000000100', 'hex');
      expect(await work.db.cluster.tokenOf(PairKeyed, ['a', 1])).to.equal(await work.db.cluster.tokenOf(Raw, stored));
      expect(await work.db.cluster.replicasOf('Ring', 3)).to.eql([address()]);
    });
  });
}
