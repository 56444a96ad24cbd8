import { expect } from 'chai';
import { useServer } from '../../support/servers.js';
import { QUORUM, useKeyspace } from '../support.js';

describe('what the mapper needs of db.cql', () => {
  const server = useServer('3.11');
  const on = useKeyspace((keyspace) => server.thriftUrl(keyspace));
  before(() => on.db.cql('CREATE TABLE cells (id int PRIMARY KEY, value int, other int)', [], QUORUM));

  it('gives raw rows as bytes and nulls, and still tells whether a condition held', async () => {
    const insert = () =>
      on.db.cql('INSERT INTO cells (id, value) VALUES (1, 258) IF NOT EXISTS', [], { ...QUORUM, raw: true });
    expect([(await insert()).applied, (await insert()).applied]).to.deep.equal([true, false]);
    const { rows } = await on.db.cql('SELECT value, other FROM cells WHERE id = 1', [], { ...QUORUM, raw: true });
    expect(rows).to.deep.equal([[Buffer.from([0, 0, 1, 2]), null]]);
  });

  it('stamps after a conditional statement in a later millisecond', async () => {
    const options = { ...QUORUM, serialConsistency: 'SERIAL' };
    for (let round = 0; round < 20; round++) {
      const before = on.db.nextTimestamp();
      await on.db.cql('UPDATE cells SET value = ? WHERE id = 2 IF other = null', [round], options);
      const after = on.db.nextTimestamp();
      const [{ at }] = (await on.db.cql('SELECT WRITETIME(value) AS at FROM cells WHERE id = 2', [], QUORUM)).rows;
      expect([before < at, at < after]).to.deep.equal([true, true]);
    }
  });
});
