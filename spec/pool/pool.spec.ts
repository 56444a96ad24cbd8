import { getEventListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { AuthenticationError, InvalidRequestError, NotFoundError } from '../../lib/errors/index.js';
import { failureOf, until } from '../support/outcomes.js';
import { gate, tally, times, describeBothKinds } from './support.js';

const never = () => new Promise(() => {});

describeBothKinds('The pool', (clusterOf, isShared) => {
  /** How many calls run at once for each of `maxPerNode`. */
  const share = isShared ? 8 : 1;

  describe('opening', () => {
    it('starts on a healthy node without waiting for a silent one, and keeps calls away from that', async () => {
      const cluster = clusterOf(['a', 'b'], { pool: { connectTimeout: 600_000 } });
      cluster.server('a').mode = 'frozen';
      await cluster.open();
      expect(await cluster.spread(6)).to.deep.equal({ b: 6 });
    });

    it('says why each node is out of reach', async () => {
      const cluster = clusterOf(['a', 'b'], { pool: { connectTimeout: 10 } });
      cluster.server('a').mode = 'refusing';
      cluster.server('b').mode = 'frozen';
      const error = await failureOf(cluster.open());
      expect(error.code).to.equal('NO_HOST_AVAILABLE');
      expect(error.message).to.include('a is refusing').and.include('b is frozen');
      expect(error.attempts.map(({ node, sent }) => [node, sent])).to.deep.equal([
        ['a:1', false],
        ['b:1', false],
      ]);
    });

    it('fails on wrong credentials at once, and does not try them again', async () => {
      const cluster = clusterOf(['a', 'b'], { pool: { connectTimeout: 600_000 } });
      cluster.server('a').mode = new AuthenticationError('wrong');
      cluster.server('b').mode = 'frozen';
      expect((await failureOf(cluster.open())).code).to.equal('AUTHENTICATION');
      await sleep(50);
      expect(cluster.server('a').dials).to.equal(1);
    });

    it('counts a host that is given twice once', async () => {
      expect((await clusterOf(['a', 'a']).open()).pool.stats().nodes).to.have.length(1);
    });
  });

  describe('choosing a node', () => {
    it('rotates among equals', async () => {
      const cluster = await clusterOf(['a', 'b', 'c']).open();
      expect(await cluster.spread(30)).to.deep.equal({ a: 10, b: 10, c: 10 });
    });

    it('rotates evenly among the nodes that are left', async () => {
      const cluster = clusterOf(['a', 'b', 'c']);
      cluster.server('b').kill();
      await cluster.open();
      expect(await cluster.spread(30)).to.deep.equal({ a: 15, c: 15 });
    });

    it('counts waiting calls as well as running ones', async () => {
      const cluster = await clusterOf(['a', 'b'], { pool: { maxPerNode: 1 } }).open();
      const { open, opened } = gate();
      const held = [...times(3, () => 'a:1'), 'b:1'].map((node) => cluster.run({ prefer: [node], work: () => opened }));
      const next = times(2, () => cluster.run());
      expect([cluster.stats('a').outstanding, cluster.stats('b').outstanding]).to.deep.equal([3, 3]);
      open();
      expect(await Promise.all(next)).to.deep.equal(['b', 'b']);
      await Promise.all(held);
    });
  });

  describe('lending', () => {
    it('opens no more connections than it may, and serves the queue in order', async () => {
      const cluster = await clusterOf(['a'], { pool: { maxPerNode: 3 } }).open();
      const started = [];
      await Promise.all(times(30, (index) => cluster.run({ work: () => sleep(2, started.push(index)) })));
      expect(started).to.deep.equal(times(30, (index) => index));
      expect(cluster.server('a').dials).to.equal(isShared ? 1 : 3);
    });

    it('refuses the call that would overfill the queue, counting over all nodes', async () => {
      const cluster = await clusterOf(['a', 'b'], { pool: { maxPerNode: 2, maxQueue: 5 } }).open();
      const results = await Promise.allSettled(times(12, () => cluster.run()));
      expect(tally(results.map((result) => result.reason?.code ?? 'done'))).to.deep.equal({
        done: 9,
        POOL_EXHAUSTED: 3,
      });
      expect(results.at(-1).reason).to.deep.include({ outcome: 'not-applied', attempts: [] });
    });

    it('keeps a connection after a well-formed refusal', async () => {
      const cluster = await clusterOf(['a']).open();
      for (const error of [new InvalidRequestError('no'), new NotFoundError('none')]) {
        expect(await failureOf(cluster.run({ work: () => Promise.reject(error) }))).to.equal(error);
      }
      expect(cluster.server('a').dials).to.equal(1);
      expect(cluster.stats('a')).to.include({ requests: 2, errors: 1, retries: 0, outstanding: 0 });
    });

    it('has its full capacity after losing a hundred connections', async () => {
      const cluster = await clusterOf(['a'], { pool: { maxPerNode: 2 } }).open();
      for (let round = 0; round < 100; round++) {
        await failureOf(cluster.run({ idempotent: false, work: (_, connection) => connection.close() }));
      }
      let running = 0;
      await Promise.all(
        times(2 * share, () => cluster.run({ work: () => (running++, until('all run', () => running === 2 * share)) })),
      );
      expect(cluster.stats('a')).to.include({ connections: isShared ? 1 : 2, outstanding: 0 });
    });

    it('passes over connections that died while idle, at no cost in attempts', async () => {
      const cluster = await clusterOf(['a'], { retry: { maxAttempts: 1 } }).open();
      await Promise.all(times(10, () => cluster.run({ work: () => sleep(5) })));
      cluster.server('a').kill();
      cluster.server('a').mode = 'up';
      expect(await cluster.run({ idempotent: false })).to.equal('a');
    });

    it('keeps a lone caller on one connection, which a burst shares, and replaces it once it has died', async () => {
      const cluster = await clusterOf(['a'], { pool: { maxPerNode: 2 }, retry: { maxAttempts: 1 } }).open();
      const connectionOfCall = () => cluster.run({ work: (_, connection) => sleep(2, connection) });
      const first = await connectionOfCall();
      expect(await connectionOfCall()).to.equal(first);
      const burst = new Set(await Promise.all(times(6, connectionOfCall)));
      expect([burst.size, burst.has(first)]).to.deep.equal([isShared ? 1 : 2, true]);
      const last = await connectionOfCall();
      last.close();
      expect((await connectionOfCall()).isOpen).to.equal(true);
    });

    it('closes connections that have been idle for idleTimeout', async () => {
      const cluster = await clusterOf(['a'], { pool: { idleTimeout: 20 } }).open();
      await Promise.all(times(5, () => cluster.run({ work: () => sleep(5) })));
      await until('all are closed', () => cluster.connections === 0);
      expect(await cluster.run()).to.equal('a');
    });
  });

  describe('deadline and abort', () => {
    it('closes the connection of a call that runs out of time, unless others share it', async () => {
      const cluster = await clusterOf(['a']).open();
      const [connection] = cluster.server('a').connections;
      const error = await failureOf(cluster.run({ work: never, call: { timeout: 200 } }));
      expect(error).to.include({ code: 'DEADLINE_EXCEEDED', outcome: 'unknown', operation: 'spec' });
      expect(connection.isOpen).to.equal(isShared);
      expect(cluster.events).to.deep.equal([]);
    });

    it('times out a waiting call, which is then never sent, although a later deadline was set first', async () => {
      const cluster = await clusterOf(['a'], { pool: { maxPerNode: 1 } }).open();
      const { open, opened } = gate();
      const holders = times(share, () =>
        cluster.run({ work: () => opened, call: { timeout: 600_000 }, attemptTimeout: 600_000 }),
      );
      const error = await failureOf(cluster.run({ call: { timeout: 20 } }));
      expect(error).to.include({ code: 'DEADLINE_EXCEEDED', outcome: 'not-applied' });
      open();
      await Promise.all(holders);
      expect(cluster.stats('a')).to.include({ requests: share, outstanding: 0 });
    });

    it('sends nothing for a signal that has fired already', async () => {
      const cluster = await clusterOf(['a']).open();
      const error = await failureOf(cluster.run({ call: { signal: AbortSignal.abort('enough') } }));
      expect(error).to.include({ name: 'AbortError', cause: 'enough', outcome: 'not-applied' });
      expect(cluster.stats('a').requests).to.equal(0);
    });

    it('tells an aborted caller at once, and gives its place to another only after the late reply', async () => {
      const cluster = await clusterOf(['a'], { pool: { maxPerNode: 1 } }).open();
      const controller = new AbortController();
      const { open, opened } = gate();
      const others = times(share - 1, () => cluster.run({ work: () => opened }));
      const work = () => (controller.abort(), opened);
      const error = await failureOf(cluster.run({ work, call: { signal: controller.signal } }));
      expect(error).to.include({ code: 'ABORTED', outcome: 'unknown' });

      const next = cluster.run();
      expect(await Promise.race([next, sleep(20, 'waiting')])).to.equal('waiting');
      open();
      expect(await next).to.equal('a');
      await Promise.all(others);
      expect(cluster.server('a').dials).to.equal(1);
    });

    it('gives up on the late reply after the attempt timeout, and does not retry', async () => {
      const cluster = await clusterOf(['a']).open();
      const [connection] = cluster.server('a').connections;
      const controller = new AbortController();
      const work = () => (controller.abort(), never());
      await failureOf(cluster.run({ work, attemptTimeout: 20, call: { signal: controller.signal } }));
      await until('the connection closes', () => !connection.isOpen);
      expect(cluster.stats('a')).to.include({ requests: 1, retries: 0, outstanding: 0 });
    });

    it('frees the places of aborted waiters, and leaves no listener on the signal', async () => {
      const cluster = await clusterOf(['a'], { pool: { maxPerNode: 1, maxQueue: 50 } }).open();
      const controller = new AbortController();
      const { open, opened } = gate();
      const holder = cluster.run({ work: () => opened });
      const waiters = times(50, () => failureOf(cluster.run({ call: { signal: controller.signal } })));
      controller.abort();
      const later = times(50, () => cluster.run());
      open();
      expect(tally((await Promise.all(waiters)).map((error) => error.outcome))).to.deep.equal({ 'not-applied': 50 });
      await Promise.all([holder, ...later]);
      expect(getEventListeners(controller.signal, 'abort')).to.deep.equal([]);
    });
  });

  describe('closing', () => {
    it('fails running, waiting and later calls, and may be repeated', async () => {
      const cluster = await clusterOf(['a'], { pool: { maxPerNode: 1 } }).open();
      const failures = times(share + 1, () => failureOf(cluster.run({ work: never })));
      await sleep(1);
      await cluster.pool.close();
      const errors = await Promise.all([...failures, failureOf(cluster.run())]);
      expect(errors.map(({ code, outcome }) => `${code} ${outcome}`)).to.deep.equal([
        ...times(share, () => 'CLIENT_CLOSED unknown'),
        'CLIENT_CLOSED not-applied',
        'CLIENT_CLOSED not-applied',
      ]);
    });

    it('stops probing', async () => {
      const cluster = clusterOf(['a', 'b']);
      cluster.server('b').kill();
      await (await cluster.open()).pool.close();
      const { dials } = cluster.server('b');
      await sleep(60);
      expect(cluster.server('b').dials).to.equal(dials);
    });
  });
});
