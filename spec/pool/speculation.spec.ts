import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { InvalidRequestError, ReadTimeoutError, UnavailableError } from '../../lib/errors/index.js';
import { RETRY_RESERVE } from '../../lib/pool/retry.js';
import { failureOf, until } from '../support/outcomes.js';
import { callWith, describeBothKinds, gate, tally, times } from './support.js';

const hang = () => new Promise(() => {});
const member = (id, datacenter = 'east') => ({ id, endpoint: id, rpcEndpoint: id, datacenter, rack: 'r' });
const key = Buffer.of(1);

/** Work that does something else on each attempt, and notes the hosts that it ran on. */
function inTurn(...steps) {
  const hosts = [];
  const work = (host) => {
    hosts.push(host);
    return steps.shift()(host);
  };
  return { hosts, work };
}
const answer = (host) => host;
const slowly = (step) => (host) => sleep(40).then(() => step(host));
const failWith = (error) => () => Promise.reject(error);

describeBothKinds('Speculation', (clusterOf) => {
  const open = (hosts, options = {}) => clusterOf(hosts, { speculate: { after: 5 }, ...options }).open();
  const read = (cluster, work, route = {}) => cluster.run({ kind: 'read', work, ...route });
  const countSpeculations = ({ pool }) => pool.stats().nodes.reduce((sum, { speculations }) => sum + speculations, 0);

  it('gives the answer of a second node, and lets the first request end by itself', async () => {
    const cluster = await open(['a', 'b', 'c']);
    const { open: reply, opened } = gate();
    const { hosts, work } = inTurn(() => opened, answer);
    expect(await read(cluster, work)).to.equal(hosts[1]);
    expect(cluster.stats(hosts[1])).to.include({ speculations: 1, requests: 1, retries: 0 });
    expect(cluster.stats(hosts[0])).to.include({ speculations: 0, outstanding: 1 });
    reply();
    await until('the late reply has come', () => cluster.stats(hosts[0]).outstanding === 0);
    expect(cluster.stats(hosts[0])).to.include({ requests: 1, errors: 0, connections: 1 });
  });

  it("notes the node that answered, which may be the first one's after all", async () => {
    const cluster = await open(['a', 'b']);
    const call = callWith();
    const { hosts, work } = inTurn(slowly(answer), hang);
    const perform = (connection, receiver) =>
      void Promise.resolve(work(connection.server.host)).then((host) => receiver.resolve(host));
    const route = { kind: 'read', idempotent: true };
    expect(await cluster.pool.execute({ call, route, perform })).to.equal(hosts[0]);
    expect([hosts.length, call.node.host]).to.deep.equal([2, hosts[0]]);
  });

  const NEVER = {
    'a write': { kind: 'write' },
    'a compare-and-set': { kind: 'cas', idempotent: false },
    'a read that may not be repeated': { idempotent: false },
    'a SERIAL read': { call: { consistency: 'SERIAL' } },
    'a LOCAL_SERIAL read': { call: { consistency: 'LOCAL_SERIAL' } },
    'a traced read': { call: { onTrace() {} } },
    'a question for one node': { node: 'a:1' },
  };
  for (const [what, route] of Object.entries(NEVER)) {
    it(`never repeats ${what}`, async () => {
      const cluster = await open(['a', 'b']);
      await read(cluster, slowly(answer), route);
      expect(countSpeculations(cluster)).to.equal(0);
    });
  }

  it('is off by default, and then has no count', async () => {
    const cluster = await clusterOf(['a', 'b']).open();
    const { hosts, work } = inTurn(slowly(answer));
    await read(cluster, work);
    expect(hosts).to.have.length(1);
    expect(cluster.stats('a')).not.to.have.property('speculations');
  });

  for (const [what, replicas, expected] of [
    ['another replica', [member('a'), member('c')], ['a', 'c']],
    ['no node that is not a replica', [member('a')], ['a']],
    ['no other datacenter', [member('a'), member('d', 'west')], ['a']],
  ]) {
    it(`goes to ${what}`, async () => {
      const everyNode = [member('a'), member('b'), member('c'), member('d', 'west')];
      const ringOf = (members) => [{ startToken: '00', endToken: '00', members }];
      const cluster = clusterOf(['a'], { speculate: { after: 5 }, discover: true, localDatacenter: 'east' });
      await Object.assign(cluster, { rings: { '': ringOf(everyNode), ks: ringOf(replicas) } }).open('ks');
      const { hosts, work } = inTurn(slowly(answer), answer);
      await read(cluster, work, { keyspace: 'ks', key });
      expect(hosts).to.have.members(expected);
    });
  }

  it('ignores a failure of the second request, which it does not retry', async () => {
    const cluster = await open(['a', 'b', 'c']);
    const { hosts, work } = inTurn(slowly(answer), failWith(new UnavailableError('few')));
    expect([await read(cluster, work), hosts.length]).to.deep.equal([hosts[0], 2]);
  });

  it('waits for the second request if the first times out, and otherwise gives the error of the first', async () => {
    const cluster = await open(['a', 'b'], { retry: { maxAttempts: 1 } });
    const timeOut = () => slowly(failWith(new ReadTimeoutError('slow')));
    const { hosts, work } = inTurn(timeOut(), slowly(slowly(answer)));
    expect(await read(cluster, work)).to.equal(hosts[1]);
    const failing = inTurn(timeOut(), slowly(slowly(failWith(new UnavailableError('few')))));
    expect(await failureOf(read(cluster, failing.work))).to.include({ code: 'READ_TIMEOUT' });
  });

  it('does not wait for the second request after a refusal', async () => {
    const cluster = await open(['a', 'b']);
    const { work } = inTurn(slowly(failWith(new InvalidRequestError('no'))), hang);
    expect(await failureOf(read(cluster, work))).to.include({ code: 'INVALID_REQUEST' });
  });

  it('ends at the deadline, on an abort and when the pool closes, while both requests hang', async () => {
    const cluster = await open(['a', 'b']);
    const controller = new AbortController();
    const calls = [{ timeout: 200 }, { signal: controller.signal }, {}];
    const errors = calls.map((call) => failureOf(read(cluster, hang, { call })));
    await until('each has two requests', () => countSpeculations(cluster) === 3);
    await errors[0];
    controller.abort();
    await errors[1];
    await cluster.pool.close();
    expect((await Promise.all(errors)).map(({ code }) => code)).to.deep.equal([
      'DEADLINE_EXCEEDED',
      'ABORTED',
      'CLIENT_CLOSED',
    ]);
    expect(cluster.pool.watchdog.watched).to.deep.equal([]);
  });

  it('reports an abort, or that the pool has closed, while only the second request is left', async () => {
    const cluster = await open(['a', 'b'], { retry: { maxAttempts: 1 } });
    const controller = new AbortController();
    const errors = [{ signal: controller.signal }, {}].map((call) =>
      failureOf(read(cluster, inTurn(slowly(failWith(new ReadTimeoutError('slow'))), hang).work, { call })),
    );
    await until('both first requests have failed', () => cluster.stats('a').errors + cluster.stats('b').errors === 2);
    controller.abort();
    await cluster.pool.close();
    expect((await Promise.all(errors)).map(({ code }) => code)).to.deep.equal(['ABORTED', 'CLIENT_CLOSED']);
  });

  it('stops when the retry budget is spent', async () => {
    const cluster = await open(['a', 'b'], { retry: { budget: 0 }, pool: { maxPerNode: 200 } });
    const { open: reply, opened } = gate();
    const reads = times(RETRY_RESERVE + 50, () => read(cluster, () => opened));
    await until('the budget is spent', () => countSpeculations(cluster) >= RETRY_RESERVE);
    await sleep(20);
    reply();
    await Promise.all(reads);
    expect(countSpeculations(cluster)).to.equal(RETRY_RESERVE);
  });

  it('follows the recent reads of each kind under p99', async () => {
    const cluster = await open(['a', 'b'], { speculate: { after: 'p99' }, pool: { maxPerNode: 64 } });
    await Promise.all(times(32, () => read(cluster, () => sleep(400), { kind: 'range' })));
    for (let index = 0; index < 256; index++) await read(cluster, answer);
    const attemptsOf = async (kind, milliseconds) => {
      const { hosts, work } = inTurn(() => sleep(milliseconds), answer);
      await read(cluster, work, { kind });
      return tally(hosts);
    };
    // Before there are samples the delay is 100 ms, so neither result could come from that.
    expect(await attemptsOf('read', 60)).to.deep.equal({ a: 1, b: 1 });
    expect(Object.values(await attemptsOf('range', 150))).to.deep.equal([1]);
  });
});
