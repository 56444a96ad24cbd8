import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { parseNodePolicy } from '../../lib/client/pool-options.js';
import { UnavailableError } from '../../lib/errors/index.js';
import { AverageLatency } from '../../lib/pool/latency.js';
import { until } from '../support/outcomes.js';
import { describeBothKinds, gate } from './support.js';

const preferring = (host) => ({
  compare: (a, b) => Number(b.address === `${host}:1`) - Number(a.address === `${host}:1`),
});

describeBothKinds('The node policy', (clusterOf) => {
  const open = (policy, hosts = ['a', 'b', 'c']) => clusterOf(hosts, { nodePolicy: parseNodePolicy(policy) }).open();

  /** How calls spread while one request is running on `a`. */
  async function spreadBesideBusyNode(cluster) {
    const { open: reply, opened } = gate();
    const busy = cluster.run({ node: 'a:1', work: () => opened });
    const spread = await cluster.spread(6);
    reply();
    await busy;
    return spread;
  }

  it('avoids a busy node by default', async () => {
    expect(await spreadBesideBusyNode(await open(undefined))).to.deep.equal({ b: 3, c: 3 });
  });

  it('takes turns whatever the load, as round-robin', async () => {
    expect(await spreadBesideBusyNode(await open('round-robin'))).to.deep.equal({ a: 2, b: 2, c: 2 });
  });

  it('keeps even a lone caller from a slow node, as latency-aware', async () => {
    const cluster = await open('latency-aware', ['a', 'b']);
    const work = (host) => (host === 'a' ? sleep(200, host) : host);
    expect(await cluster.spread(20, { work })).to.deep.equal({ a: 1, b: 19 });
  });

  it('gives a node without a figure one request at a time, as latency-aware', async () => {
    expect(await spreadBesideBusyNode(await open('latency-aware'))).not.to.have.property('a');
  });

  it("lets a user's comparator choose, and shows it the nodes and the request", async () => {
    const seen = [];
    const compare = (...args) => seen.push(args) && preferring('c').compare(...args);
    const cluster = await open({ compare });
    const key = Buffer.from('k');
    expect(await cluster.spread(4, { keyspace: 'ks', key, call: { consistency: 'ONE' } })).to.deep.equal({ c: 4 });
    const [a, b, request] = seen.at(-1);
    expect(request).to.deep.equal({ operation: 'spec', keyspace: 'ks', key, consistency: 'ONE', isWrite: true });
    expect([a.address, typeof a.averageLatency]).to.deep.equal(['c:1', 'number']);
    expect(b).to.have.all.keys('address', 'datacenter', 'rack', 'outstanding', 'averageLatency');
  });

  it('ranks only the nodes that health, earlier attempts and replicas leave tied', async () => {
    const cluster = await open(preferring('c'));
    expect(await cluster.spread(4, { prefer: ['a:1', 'b:1'] })).to.deep.equal({ a: 2, b: 2 });
    const work = (host) => (host === 'c' ? Promise.reject(new UnavailableError('few')) : host);
    expect(await cluster.run({ work })).to.be.oneOf(['a', 'b']);
    cluster.server('c').kill();
    await cluster.run();
    await until('it is down', () => cluster.stats('c').state === 'down');
    expect(await cluster.spread(4)).to.deep.equal({ a: 2, b: 2 });
  });

  for (const [what, compare] of Object.entries({
    throws: () => expect.fail('broken'),
    'returns no number': () => true,
    rejects: async () => expect.fail('broken'),
  })) {
    it(`falls back to the fewest outstanding requests, and warns once, if the comparator ${what}`, async () => {
      const warnings = [];
      const { emitWarning } = process;
      process.emitWarning = (message) => warnings.push(message);
      try {
        expect(await spreadBesideBusyNode(await open({ compare }))).to.deep.equal({ b: 3, c: 3 });
      } finally {
        process.emitWarning = emitWarning;
      }
      expect(warnings).to.deep.equal(['Teledamus: nodePolicy.compare threw']);
    });
  }
});

describe("A node's average latency", () => {
  it('moves a tenth of the way to each sample, and rises with a quick failure', () => {
    const latency = new AverageLatency();
    latency.record(10, false, 0);
    latency.record(20, false, 1);
    expect(latency.getAverage(2)).to.equal(11);
    latency.record(0, true, 3);
    expect(latency.getAverage(4)).to.be.closeTo(12.1, 1e-9);
  });

  it('is forgotten after two seconds without a sample, so that the node is tried again', () => {
    const latency = new AverageLatency();
    latency.record(500, false, 0);
    expect([latency.getAverage(1_999), latency.getAverage(2_000)]).to.deep.equal([500, undefined]);
    latency.record(1, false, 2_001);
    expect(latency.getAverage(2_002)).to.equal(1);
  });
});
