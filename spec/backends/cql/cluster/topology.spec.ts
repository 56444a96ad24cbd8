import { expect } from 'chai';
import { tally, times } from '../../../pool/support.js';
import * as native from '../../../support/native-protocol.js';
import { failureOf, until } from '../../../support/outcomes.js';
import { ask, useScriptedCluster } from '../../../support/scripted-native-server.js';

const NO_PROBES = { probeDelay: 600_000, maxProbeDelay: 600_000 };

const listNodes = (db) => db.stats().nodes.map(({ address }) => address);
const getState = (db, node) => db.stats().nodes.find(({ address }) => address === node.address).state;
const awaitNodes = (db, nodes) =>
  until(
    'the nodes are connected',
    () => db.stats().nodes.filter(({ connections }) => connections > 0).length === nodes.length,
  );

/** How many of some calls, made one after another, each node got. */
async function spread(db, count, options = {}) {
  const nodes = [];
  while (nodes.length < count) nodes.push((await ask(db, 'hello', options)).node);
  return tally(nodes);
}

describe('Following a cluster over CQL', () => {
  const scripted = useScriptedCluster();
  const add = (options?) => scripted.cluster.add(options);

  it('dials each node on the port that peers_v2 gives it', async () => {
    const nodes = await Promise.all(times(3, (index) => add({ tokens: [String(index)] })));
    const db = await scripted.open(nodes[0]);
    await awaitNodes(db, nodes);
    expect(await spread(db, 9)).to.deep.equal(Object.fromEntries(nodes.map(({ address }) => [address, 3])));
  });

  it('reads peers on Cassandra 3, where all nodes have the given port', async () => {
    scripted.cluster.release = '3.11.19';
    const [first, second] = [await add(), await add()];
    const reported = [];
    const translateAddress = (address) => (reported.push(address), second.address);
    const db = await scripted.open(first, { translateAddress });
    expect(reported[0]).to.deep.equal({ host: second.host, port: first.port });
    expect(listNodes(db)).to.deep.equal([first.address, second.address]);
    expect(first.requests.filter(({ text }) => text.includes('peers_v2'))).to.deep.equal([]);
  });

  it('leaves out a peer that has no tokens yet', async () => {
    const [first] = [await add(), await add({ tokens: null })];
    expect(listNodes(await scripted.open(first))).to.deep.equal([first.address]);
  });

  it('uses a node as soon as it is announced', async () => {
    const first = await add();
    const db = await scripted.open(first, { pool: { discoveryInterval: 600_000 } });
    const joined = await add();
    first.announce(native.nodeEvent('TOPOLOGY_CHANGE', 'NEW_NODE', joined));
    await awaitNodes(db, [first, joined]);
    expect(await spread(db, 4)).to.deep.equal({ [first.address]: 2, [joined.address]: 2 });
    expect(await db.cluster.ring()).to.have.lengthOf(2);
  });

  it('finds a node that was never announced, after pool.discoveryInterval', async () => {
    const first = await add();
    const db = await scripted.open(first, { pool: { discoveryInterval: 300 } });
    const joined = await add();
    await awaitNodes(db, [first, joined]);
    expect(listNodes(db)).to.deep.equal([first.address, joined.address]);
  });

  it('lets the calls on a node that leaves finish, and then closes its sockets', async () => {
    const [first, leaving] = [await add(), await add()];
    const db = await scripted.open(first, { pool: { discoveryInterval: 600_000 } });
    await awaitNodes(db, [first, leaving]);
    const waiting = [];
    leaving.script = ({ kind }) => (kind === 'EXECUTE' ? new Promise((resolve) => waiting.push(resolve)) : undefined);
    const calls = times(2, () => ask(db, 'running', { idempotent: false }));
    await until('one runs on the leaving node', () => waiting.length === 1);

    scripted.cluster.nodes = [first];
    first.announce(native.nodeEvent('TOPOLOGY_CHANGE', 'REMOVED_NODE', leaving));
    await until('it has left', () => listNodes(db).length === 1);
    expect(await spread(db, 4)).to.deep.equal({ [first.address]: 4 });
    waiting[0]();
    expect((await Promise.all(calls)).map(({ node }) => node)).to.have.members([first.address, leaving.address]);
    await until('its sockets are closed', () => leaving.connections === 0);
  });

  it('keeps a node that a peer reports down if it answers a probe', async () => {
    const [first, second] = [await add(), await add()];
    const db = await scripted.open(first);
    await awaitNodes(db, [first, second]);
    first.announce(native.nodeEvent('STATUS_CHANGE', 'DOWN', second));
    await until('it was probed', () => second.received('OPTIONS').length > 0);
    await until('it gets calls', async () => (await ask(db)).node === second.address);
    expect(getState(db, second)).to.equal('up');
  });

  it('notices without a call that a node has stopped, and takes it back as soon as a peer reports it up', async () => {
    const [first, second] = [await add(), await add()];
    const db = await scripted.open(first, { pool: NO_PROBES });
    await awaitNodes(db, [first, second]);
    await second.stop();
    await until('it is down', () => getState(db, second) === 'down');
    await second.start();
    first.announce(native.nodeEvent('STATUS_CHANGE', 'UP', second));
    await until('it is up', () => getState(db, second) === 'up');
    expect(await spread(db, 2)).to.deep.equal({ [first.address]: 1, [second.address]: 1 });
  });

  describe('of two datacenters', () => {
    let east, west;
    beforeEach(
      async () => void ([east, west] = [await add({ datacenter: 'east' }), await add({ datacenter: 'west' })]),
    );

    it("keeps to the given host's datacenter, or to localDatacenter", async () => {
      for (const [options, node] of [
        [{}, east],
        [{ localDatacenter: 'west' }, west],
      ]) {
        const db = await scripted.open(east, options);
        await awaitNodes(db, [east, west]);
        expect(await spread(db, 4)).to.deep.equal({ [node.address]: 4 });
      }
    });

    it('leaves a datacenter that is down, except at a LOCAL level', async () => {
      const db = await scripted.open(east);
      await awaitNodes(db, [east, west]);
      await east.stop();
      expect(await spread(db, 2)).to.deep.equal({ [west.address]: 2 });
      const error = await failureOf(ask(db, 'local', { consistency: 'LOCAL_QUORUM' }));
      expect(new Set(error.attempts.map(({ node }) => node))).to.deep.equal(new Set([east.address]));
    });

    it('refuses a localDatacenter that is neither', async () => {
      const error = await failureOf(scripted.open(east, { localDatacenter: 'moon' }));
      expect([error.code, error.message]).to.deep.equal([
        'CONFIGURATION',
        'localDatacenter is "moon", but the cluster has only "east", "west"',
      ]);
    });
  });
});
