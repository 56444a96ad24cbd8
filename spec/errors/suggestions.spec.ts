import { expect } from 'chai';
import { suggestName } from '../../lib/errors/suggestions.js';

describe('Suggesting a name', () => {
  const KNOWN = ['Users', 'UserEvents', 'Orders', 'ttl'];
  const MEANT = { Usres: 'Users', users: 'Users', sUERS: 'Users', User: 'Users', UsreEvent: 'UserEvents', tlt: 'ttl' };

  for (const [typed, meant] of Object.entries(MEANT)) {
    it(`takes ${typed} for ${meant}`, () => expect(suggestName(typed, KNOWN)).to.equal(meant));
  }

  it('offers nothing for a name that resembles none, and never the name itself', () => {
    for (const typed of ['Posts', '', 'x'.repeat(100_000), 'Users'])
      expect(suggestName(typed, KNOWN)).to.equal(undefined);
  });
});
