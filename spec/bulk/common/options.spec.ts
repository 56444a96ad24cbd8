import { expect } from 'chai';
import { bulkWrite, copy, exportRows, importRows, scan, upgradeCheck, verify } from '../../../lib/bulk/index.js';
import { connect, InvalidArgumentError } from '../../../lib/index.js';
import { failureOf, toArray } from '../../support/outcomes.js';

describe('the arguments of bulk work', () => {
  const ONE = { consistency: 'ONE' } as const;
  let db;
  before(async () => (db = await connect('memory://bulk-arguments/Shop')));
  after(() => db.close());

  const CALLS = {
    scan: (client) => toArray(scan(client, 'Users', ONE)),
    bulkWrite: (client) => bulkWrite(client, 'Users', [], ONE),
    exportRows: (client) => toArray(exportRows(client, ONE)),
    importRows: (client) => importRows(client, [], ONE),
    upgradeCheck: (client) => upgradeCheck(client, ONE),
    'copy, as its source,': (client) => copy(client, db, ONE),
    'copy, as its target,': (client) => copy(db, client, ONE),
    'verify, as its source,': (client) => verify(client, db, ONE),
    'verify, as its target,': (client) => verify(db, client, ONE),
  };

  for (const [name, call] of Object.entries(CALLS)) {
    it(`${name} refuses a URL or a promise in place of a client`, async () => {
      const error = await failureOf(call('memory://bulk-arguments/Shop'));
      expect(error).to.be.instanceOf(InvalidArgumentError);
      expect(error.message).to.include('expected a client from connect, got a string');
      expect((await failureOf(call(Promise.resolve(db)))).message).to.include('is an await missing?');
    });
  }

  it('names a level that is none', async () => {
    const error = await failureOf(copy(db, db, { consistency: 'quorum' as never }));
    expect(error.message).to.match(/one of .*QUORUM.*, got "quorum"/);
  });
});
