import { expect } from 'chai';
import { SchemaLag } from '../../../../lib/backends/cql/cluster/schema-lag.js';
import { createInternalCall } from '../../../../lib/calls/call.js';
import { DeadlineExceededError, InvalidRequestError, WriteFailureError } from '../../../../lib/errors/index.js';
import { failureOf } from '../../../support/outcomes.js';

const undefinedColumn = () => new InvalidRequestError('Undefined column name age');
const failedWrite = () => Object.assign(new WriteFailureError('A replica failed', {}), { outcome: 'unknown' });

/** Fails with each of the errors in turn, and then gives the number of attempts. */
function run(errors: Error[], hasChanged = true, timeout = 5_000) {
  const lag = new SchemaLag();
  if (hasChanged) lag.noteChange();
  let attempts = 0;
  return lag.run(createInternalCall('spec', timeout), async () => {
    if (++attempts <= errors.length) throw errors[attempts - 1];
    return attempts;
  });
}

describe('a request soon after a change of schema', () => {
  it('is sent again while nodes lack the column', async () => {
    expect(await run([undefinedColumn(), failedWrite()])).to.equal(3);
  });

  it('fails at once for another reason, or if nothing has changed', async () => {
    const [other, missing] = [new InvalidRequestError('Key may not be empty'), undefinedColumn()];
    expect(await failureOf(run([other]))).to.equal(other);
    expect(await failureOf(run([missing], false))).to.equal(missing);
  });

  it('stays uncertain once an attempt may have been applied', async () => {
    expect((await failureOf(run([failedWrite(), new InvalidRequestError('No')]))).outcome).to.equal('unknown');
  });

  it('ends at its deadline', async () => {
    const errors = Array.from({ length: 100 }, undefinedColumn);
    expect(await failureOf(run(errors, true, 150))).to.be.instanceOf(DeadlineExceededError);
  });
});
