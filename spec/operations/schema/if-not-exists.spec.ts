import { expect } from 'chai';
import { defineFamily, NoHostAvailableError, types } from 'teledamus';
import { failureOf } from '../../support/outcomes.js';
import { spiedClient } from '../../facades/support.js';

describe('createFamily that adds indexes to an existing family, and fails', () => {
  const base = { key: types.utf8, name: types.utf8, value: types.utf8 };
  const Before = defineFamily('Users', { ...base, indexes: ['age'] });
  const After = defineFamily('Users', { ...base, indexes: ['age', 'city', 'team'] });
  const CASES = [
    ['at its first index', 'createIndex', 1, 'not-applied'],
    ['at its second index', 'createIndex', 2, 'unknown'],
    ['to read the family after an index', 'describeFamily', 2, 'unknown'],
  ] as const;

  for (const [when, operation, failingCall, outcome] of CASES) {
    it(`${when}, has the outcome ${outcome}`, async () => {
      const { db, hooks, count } = await spiedClient([Before]);
      hooks[operation] = (real) =>
        count(operation) === failingCall ? Promise.reject(new NoHostAvailableError('down')) : real();
      expect(await failureOf(db.schema.createFamily(After, { ifNotExists: true }))).to.include({
        code: 'NO_HOST_AVAILABLE',
        outcome,
      });
    });
  }
});
