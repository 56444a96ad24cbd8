import { expect } from 'chai';
import { MAX_PREPARED, PreparedCache } from '../../../../lib/backends/cql/cluster/prepared-cache.js';
import { failureOf } from '../../../support/outcomes.js';

describe('the cache of prepared statements', () => {
  it('prepares a text once for callers that ask together', async () => {
    const cache = new PreparedCache();
    let prepared = 0;
    const load = () => cache.load('text', async () => ({ id: ++prepared }));
    expect(await Promise.all([load(), load()])).to.deep.equal([{ id: 1 }, { id: 1 }]);
  });

  it('does not remember a failure', async () => {
    const cache = new PreparedCache();
    await failureOf(cache.load('text', () => Promise.reject(new Error('refused'))));
    expect(await cache.load('text', async () => ({ id: 2 }))).to.deep.equal({ id: 2 });
  });

  it('lets the oldest go when it is full', async () => {
    const cache = new PreparedCache();
    for (let id = 0; id <= MAX_PREPARED; id++) await cache.load(`text ${id}`, async () => ({ id }));
    expect([cache.get('text 0'), cache.get('text 1')]).to.deep.equal([undefined, { id: 1 }]);
  });
});
