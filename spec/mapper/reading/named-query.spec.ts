import { expect } from 'chai';
import { InvalidArgumentError, types } from 'teledamus';
import { repository } from 'teledamus/mapper';
import { memoryUrl, modelsFor, QUORUM, useKeyspace } from '../support.js';

describe('a named query', () => {
  const on = useKeyspace(memoryUrl);
  const declaring = (clause, parameters) => () =>
    repository(on.db, modelsFor('table').Post, QUORUM).namedQuery(clause, parameters);

  it('has a type for each parameter, and no parameter to spare', () => {
    expect(declaring('WHERE blog = :blog', {})).to.throw(InvalidArgumentError, 'Parameter "blog": expected a type');
    expect(declaring("WHERE blog = ':blog'", { blog: types.utf8 })).to.throw(InvalidArgumentError, 'not in the clause');
    expect(declaring('WHERE blog = ?', {})).to.throw(InvalidArgumentError, ':name in place of ?');
  });
});
