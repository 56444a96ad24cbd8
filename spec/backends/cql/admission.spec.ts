import { setImmediate as turn } from 'node:timers/promises';
import { expect } from 'chai';
import { Admission } from '../../../lib/backends/cql/admission.js';
import { PoolExhaustedError } from '../../../lib/index.js';
import { createInternalCall } from '../../../lib/calls/call.js';
import { DEFAULT_POOL } from '../../../lib/model/settings.js';
import { failureOf, until } from '../../support/outcomes.js';

const newCall = (signal?) => createInternalCall('get', 60_000, signal);

/** One in which a single call has filled all eight places. */
function full(maxQueue = 100) {
  const admission = new Admission({ ...DEFAULT_POOL, maxPerNode: 1, maxQueue }, () => 1);
  const first = newCall();
  for (let left = 8; left > 0; left--) expect(admission.enter(first)).to.equal(undefined);
  return { admission, first };
}

describe('Admission', () => {
  it('lets waiting requests go in order, one for each that ends', async () => {
    const { admission, first } = full();
    const started = [];
    const waiting = ['a', 'b'].map((name) => admission.enter(newCall()).then(() => started.push(name)));
    admission.leave(first);
    await turn();
    expect(started).to.deep.equal(['a']);
    admission.leave(first);
    await Promise.all(waiting);
    expect(started).to.deep.equal(['a', 'b']);
  });

  for (const when of ['before', 'just as']) {
    it(`loses no place to a request that is aborted ${when} its turn comes`, async () => {
      const { admission, first } = full(1);
      const controller = new AbortController();
      const failing = failureOf(admission.enter(newCall(controller.signal)));
      controller.abort();
      if (when === 'before') await failing;
      admission.leave(first);
      expect(await failing).to.include({ code: 'ABORTED' });
      expect(admission.enter(newCall())).to.equal(undefined);
    });
  }

  it('ends each wait at its own deadline, and gives the place to the next in line', async () => {
    const { admission, first } = full();
    const [patient, ...hasty] = [60_000, 30, 10].map((timeout) => admission.enter(createInternalCall('get', timeout)));
    const codes = [];
    for (const waiting of hasty) waiting.catch((error) => codes.push(error.code));
    await until('both have given up', () => codes.length === 2);
    expect(codes).to.deep.equal(['DEADLINE_EXCEEDED', 'DEADLINE_EXCEEDED']);
    admission.leave(first);
    await patient;
    admission.leave(first);
    expect(admission.enter(newCall())).to.equal(undefined);
  });

  it('turns away a new call beyond the queue, but no request of one that has begun', async () => {
    const { admission, first } = full(0);
    expect(() => admission.enter(newCall())).to.throw(PoolExhaustedError);
    const waiting = admission.enter(first);
    admission.leave(first);
    await waiting;
  });
});
