import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { InvalidRequestError, UnavailableError, WriteTimeoutError } from '../../lib/errors/index.js';
import { RETRY_RESERVE } from '../../lib/pool/retry.js';
import { failureOf, until } from '../support/outcomes.js';
import { tally, times, describeBothKinds } from './support.js';

const timeOut = () => Promise.reject(new WriteTimeoutError('slow'));
const drop = (_host, connection) => connection.close();
const history = (error) =>
  error.attempts.map(({ node, error, sent }) => `${node} ${error.code}${sent ? '' : ' unsent'}`);

/** Work that does something else on each attempt. */
function inTurn(...steps) {
  return (host, connection) => steps.shift()(host, connection);
}

describeBothKinds('Failover', (clusterOf, isShared) => {
  it('tries each node before any twice, and lists every attempt on an error of the last class', async () => {
    const cluster = await clusterOf(['a', 'b']).open();
    const work = inTurn(timeOut, () => Promise.reject(new UnavailableError('few')), timeOut);
    const error = await failureOf(cluster.run({ work }));
    expect(error).to.be.instanceOf(WriteTimeoutError);
    expect(history(error)).to.deep.equal(['a:1 WRITE_TIMEOUT', 'b:1 UNAVAILABLE', 'a:1 WRITE_TIMEOUT']);
    expect(cluster.stats('a')).to.include({ requests: 2, errors: 2, retries: 1 });
  });

  it('keeps an outcome unknown when a later attempt is refused', async () => {
    const cluster = await clusterOf(['a']).open();
    const error = await failureOf(
      cluster.run({ work: inTurn(drop, () => Promise.reject(new InvalidRequestError('no'))) }),
    );
    expect(error).to.include({ code: 'INVALID_REQUEST', outcome: 'unknown' });
  });

  for (const [how, work] of Object.entries({
    'times out': timeOut,
    'loses its connection': drop,
    hangs: () => new Promise(() => {}),
  })) {
    it(`sends a counter update once if it ${how}`, async () => {
      const cluster = await clusterOf(['a', 'b']).open();
      const error = await failureOf(cluster.run({ idempotent: false, work, attemptTimeout: 50 }));
      expect(error.outcome).to.equal('unknown');
      expect(error.attempts).to.have.length(1);
    });
  }

  it('moves a request that was never sent past any number of dead nodes, for free', async () => {
    const cluster = await clusterOf(['a', 'b', 'c', 'd', 'e'], { retry: { maxAttempts: 1 } }).open();
    for (const host of 'abcd') cluster.server(host).kill();
    expect(await cluster.run({ idempotent: false })).to.equal('e');
  });

  it("costs no idempotent call when a node dies under load, even with the budget spent and the others' queues full", async () => {
    const options = { pool: { maxPerNode: 150, maxQueue: 100 }, retry: { budget: 0 } };
    const cluster = await clusterOf(['a', 'b'], options).open();
    for (let round = 0; round < RETRY_RESERVE / 2; round++) await failureOf(cluster.run({ work: timeOut }));

    let started = 0;
    const calls = times(400, () =>
      cluster.run({ work: (host) => (host === 'a' ? new Promise(() => started++) : sleep(1, host)) }),
    );
    await until('a is saturated', () => started === (isShared ? 200 : 150));
    cluster.server('a').kill();
    expect(tally(await Promise.all(calls))).to.deep.equal({ b: 400 });
  });

  it('holds retries to the budget when every call times out', async () => {
    const cluster = await clusterOf(['a', 'b'], { retry: { budget: 0.25 } }).open();
    let sent = 0;
    for (let call = 0; call < 1000; call++) await failureOf(cluster.run({ work: () => (sent++, timeOut()) }));
    expect(sent - 1000).to.be.within(RETRY_RESERVE + 245, RETRY_RESERVE + 250);
  });

  it('gives the real error instead of pausing past the deadline', async () => {
    const cluster = await clusterOf(['a'], { retry: { delay: 600_000, maxDelay: 600_000 } }).open();
    expect(history(await failureOf(cluster.run({ work: timeOut })))).to.deep.equal(['a:1 WRITE_TIMEOUT']);
  });

  it('obeys an abort during a pause', async () => {
    const cluster = await clusterOf(['a'], { retry: { delay: 20_000, maxDelay: 20_000 } }).open();
    const error = await failureOf(cluster.run({ work: timeOut, call: { signal: AbortSignal.timeout(100) } }));
    expect(error).to.include({ code: 'ABORTED', outcome: 'unknown' });
    expect(history(error)).to.deep.equal(['a:1 WRITE_TIMEOUT']);
  });

  it('gives each call that waited for a refused connection an error of its own, without spinning', async () => {
    const cluster = await clusterOf(['a'], {
      pool: { maxPerNode: 2, probeDelay: 600_000, maxProbeDelay: 600_000 },
    }).open();
    cluster.server('a').kill();
    const errors = await Promise.all(times(20, () => failureOf(cluster.run())));
    expect(new Set(errors).size).to.equal(20);
    for (const error of errors) expect(history(error)).to.deep.equal(times(3, () => 'a:1 NO_HOST_AVAILABLE unsent'));
    expect(cluster.server('a').dials).to.be.at.most(1 + 20 * 3);
  });

  it('leaves a queue that stands still for a node that answers', async () => {
    const cluster = await clusterOf(['a', 'b'], { pool: { connectTimeout: 600_000 } }).open();
    cluster.server('a').kill();
    cluster.server('a').mode = 'frozen';
    await sleep(30);
    expect(await cluster.run({ prefer: ['a:1'], idempotent: false, attemptTimeout: 20 })).to.equal('b');
  });

  it('stays in the queue of the only node for longer than an attempt', async () => {
    const cluster = await clusterOf(['a'], { pool: { maxPerNode: 1 }, retry: { maxAttempts: 1 } }).open();
    const calls = [cluster.run({ work: () => sleep(300) }), cluster.run({ attemptTimeout: 50 })];
    expect((await Promise.all(calls))[1]).to.equal('a');
  });

  it('does not count the loss of a connection that had lain idle', async () => {
    const cluster = await clusterOf(['a'], { retry: { maxAttempts: 1 } }).open();
    await sleep(150);
    expect(await cluster.run({ work: inTurn(drop, (host) => host) })).to.equal('a');
  });
});
