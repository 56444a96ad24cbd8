import { expect } from 'chai';
import { StatementCache } from '../../../../lib/backends/thrift/cql/prepared.js';

describe('the cache of prepared statements', () => {
  it('keeps the thousand that were used last', () => {
    const cache = new StatementCache();
    const [used, unused] = [cache.get('k', 'used'), cache.get('k', 'unused')];
    for (let index = 0; index < 999; index++) {
      cache.get('k', `SELECT ${index}`);
      expect(cache.get('k', 'used')).to.equal(used);
    }
    expect(cache.get('k', 'unused')).not.to.equal(unused);
  });

  it('keeps keyspaces apart', () => {
    const cache = new StatementCache();
    expect(cache.get('a', 'text')).not.to.equal(cache.get('b', 'text'));
  });
});
