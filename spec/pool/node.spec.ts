import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { AuthenticationError } from '../../lib/errors/index.js';
import { failureOf, until } from '../support/outcomes.js';
import { times, describeBothKinds } from './support.js';

const NO_PROBES = { probeDelay: 600_000, maxProbeDelay: 600_000 };

describeBothKinds("A node's health", (clusterOf, isShared) => {
  it('is suspended when it refuses, and readmitted by a probe, with one event each', async () => {
    const cluster = await clusterOf(['a', 'b']).open();
    cluster.server('a').kill();
    expect(await cluster.spread(4)).to.deep.equal({ b: 4 });
    expect(cluster.stats('a').state).to.equal('down');
    await until('it was probed several times', () => cluster.server('a').dials > 4);

    cluster.server('a').mode = 'up';
    await until('it is back', () => cluster.stats('a').state === 'up');
    expect(cluster.events).to.deep.equal(['nodeDown a:1', 'nodeUp a:1']);
    expect(await cluster.spread(4)).to.deep.equal({ a: 2, b: 2 });
  });

  it('is suspended when it hangs, even if every call gives up before its attempt would', async () => {
    const cluster = await clusterOf(['a', 'b'], { pool: { connectTimeout: 50 } }).open();
    cluster.server('a').mode = 'frozen';
    await failureOf(cluster.run({ prefer: ['a:1'], call: { timeout: 100 } }));
    expect(await cluster.spread(4)).to.deep.equal({ b: 4 });
    await until('it is suspended', () => cluster.stats('a').state === 'down');
  });

  it('is suspended when it answers probes and lets three calls in a row hang', async () => {
    const cluster = await clusterOf(['a', 'b'], { pool: NO_PROBES }).open();
    const work = (host) => (host === 'a' ? new Promise(() => {}) : host);
    for (let round = 0; round < 3; round++) {
      expect(cluster.events).to.deep.equal([]);
      expect(await cluster.run({ prefer: ['a:1'], work, attemptTimeout: 50 })).to.equal('b');
      await sleep(5);
    }
    expect(cluster.events).to.deep.equal(['nodeDown a:1']);
  });

  it('survives a request that makes every server drop the connection', async () => {
    const cluster = await clusterOf(['a', 'b', 'c']).open();
    for (let round = 0; round < 20; round++) {
      const error = await failureOf(cluster.run({ work: (_, connection) => connection.close() }));
      expect(error.code).to.equal('CONNECTION_LOST');
    }
    await sleep(5);
    expect(await cluster.spread(6)).to.deep.equal({ a: 2, b: 2, c: 2 });
    expect(cluster.events).to.deep.equal([]);
  });

  it('is tried while suspended if there is no other, so that a restarted node is used at once', async () => {
    const cluster = await clusterOf(['a'], { pool: NO_PROBES }).open();
    cluster.server('a').kill();
    expect((await failureOf(cluster.run())).code).to.equal('NO_HOST_AVAILABLE');
    cluster.server('a').mode = 'up';
    expect(await cluster.run()).to.equal('a');
    expect(cluster.events).to.deep.equal(['nodeDown a:1', 'nodeUp a:1']);
  });

  // A shared connection serves any number of calls, so no second one is dialled.
  if (!isShared)
    it('stays in service while its old connections answer and new ones are ignored', async () => {
      const cluster = await clusterOf(['a'], { pool: { connectTimeout: 400, maxPerNode: 2 } }).open();
      const server = cluster.server('a');
      server.mode = 'unreachable';
      await Promise.all(
        times(2, async () => {
          while (server.dials < 3) await cluster.run({ work: () => sleep(1) });
        }),
      );
      expect(cluster.events).to.deep.equal([]);
    });

  it('is not held to blame for a password that has changed', async () => {
    const cluster = await clusterOf(['a']).open();
    cluster.server('a').kill();
    cluster.server('a').mode = new AuthenticationError('wrong');
    expect((await failureOf(cluster.run())).code).to.equal('AUTHENTICATION');
    await sleep(50);
    expect(cluster.server('a').dials).to.equal(2);
    expect(cluster.events).to.deep.equal([]);
  });

  it('is not dialled for an idle client if dialling hangs, since that would keep the process alive', async () => {
    const cluster = clusterOf(['a', 'b'], { pool: { connectTimeout: 10 } });
    cluster.server('a').mode = 'unreachable';
    await cluster.open();
    await until('it is suspended', () => cluster.stats('a').state === 'down');
    cluster.server('a').mode = 'up';
    await sleep(80);
    expect(cluster.server('a').dials).to.equal(1);

    await cluster.run();
    await until('it is back', () => cluster.stats('a').state === 'up');
  });
});
