import { expect } from 'chai';
import { Server } from '../../tools/cassandra/index.js';

describe('the spec loader', () => {
  it('gives import statements and import() the same classes', async () => {
    const loadedLater = await import('../../tools/cassandra/index.js');
    expect(loadedLater.Server).to.equal(Server);
  });
});
