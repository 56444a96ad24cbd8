import { once } from 'node:events';
import { expect } from 'chai';
import { createInternalCall, findInterruption } from '../../../lib/calls/call.js';
import { AbortedError, defineFamily, UnauthorizedError } from '../../../lib/index.js';
import { toLayout } from '../../../lib/model/definition-layout.js';
import { createInTurn } from '../../../lib/operations/schema/creation-turns.js';
import { failureOf } from '../../support/outcomes.js';

/** A schema of names alone. As a real one does, it refuses a call that was cut off. */
function createSchema() {
  const names = new Set<string>();
  const serve = (work) => async (subject, call) => {
    const interruption = findInterruption(call);
    if (interruption) throw interruption;
    work(subject);
  };
  const schema = {
    describeKeyspace: async () => ({ families: [...names] }),
    createFamily: serve(({ name }) => names.add(name)),
    dropFamily: serve((name) => names.delete(name)),
  };
  const create = (families: string[], signal?: AbortSignal, onCreated = () => {}) => {
    const layouts = families.map((name) => toLayout(defineFamily(name)));
    return createInTurn(schema, layouts, onCreated, createInternalCall('sync', 5_000, signal));
  };
  return { names, schema, create };
}

describe('a turn to create families', () => {
  it('ends when its call is aborted, so that others need not wait', async () => {
    const { names, create } = createSchema();
    const controller = new AbortController();
    const creating = create(['A', 'B'], controller.signal, () => controller.abort());
    expect(await failureOf(creating)).to.be.instanceOf(AbortedError);
    expect([...names]).to.eql(['A']);
  });

  it('does not hold up the next one of a process that may not drop its flag', async () => {
    const { names, schema, create } = createSchema();
    schema.dropFamily = () => Promise.reject(new UnauthorizedError('No DROP permission'));
    for (const name of ['A', 'B']) {
      const [[warning]] = await Promise.all([once(process, 'warning'), create([name])]);
      expect(warning.code).to.equal('TELEDAMUS_SYNC_FLAG_LEFT');
    }
    expect([...names]).to.include.members(['A', 'B']);
  });
});
