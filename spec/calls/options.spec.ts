import { expect } from 'chai';
import { InvalidArgumentError } from '../../lib/errors/index.js';
import { checkOptions, checkPairs } from '../../lib/calls/options.js';

describe('checking options', () => {
  const known = new Set(['timeout', 'ttl', 'count', 'reversed']);
  const check = (options) => () => checkOptions(options, known);

  for (const [slip, meant] of Object.entries({
    timout: 'timeout',
    TTL: 'ttl',
    tll: 'ttl',
    reverse: 'reversed',
    cuont: 'count',
    Conut: 'count',
  })) {
    it(`takes ${slip} for a slip of ${meant}`, () => {
      expect(check({ [slip]: 1 })).to.throw(InvalidArgumentError, `did you mean "${meant}"?`);
    });
  }

  for (const name of ['limit', 'columns', 'username']) {
    it(`lists the known names for ${name}, which resembles none`, () => {
      expect(check({ [name]: 1 })).to.throw(InvalidArgumentError, /; it takes timeout, ttl, count, reversed$/);
    });
  }

  it('asks whether an await is missing where a promise came', () => {
    expect(check(Promise.resolve({}))).to.throw(InvalidArgumentError, 'is an await missing?');
    expect(() => checkPairs(Promise.resolve({}), 'columns')).to.throw(InvalidArgumentError, 'is an await missing?');
  });
});
