import { expect } from 'chai';
import { connect } from '../../lib/index.js';
import { failureOf } from '../support/outcomes.js';

describe('db.cql', () => {
  it('says that the values are missing when the options stand in their place', async () => {
    await using db = await connect('memory://cql-arguments/Shop');
    const error = await failureOf(db.cql('SELECT * FROM posts', { consistency: 'ONE' } as never, undefined));
    expect(error.message).to.equal('values: expected an array, which may be empty, got an object');
  });
});
