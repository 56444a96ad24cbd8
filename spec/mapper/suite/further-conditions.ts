import { expect } from 'chai';
import fc from 'fast-check';
import { expectPages, Money } from '../support.js';

const TESTS = {
  '=': (a, b) => a === b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

export function describeFurtherConditions(on) {
  describe('conditions beside an indexed one', () => {
    let team;
    const names = async (query) =>
      (await query.select('name').toArray())
        .map(({ name }) => name)
        .sort()
        .join(' ');

    before(async () => {
      const batch = on.users.batch().create({ name: 'f-other', team: 'farther', age: 1 });
      batch.create({ name: 'f-bare', team: 'further' }).create({ name: 'f-empty', team: 'further', roles: [] });
      for (let at = 0; at < 8; at++) {
        const roles = at === 0 ? ['b', 'a'] : ['a'];
        batch.create({ name: `f${at}`, team: 'further', age: at % 3, balance: new Money(at - 4), roles });
      }
      await batch.execute();
      team = on.users.where({ team: 'further' });
    });

    it('give what a filter over the index gives, under any limit and in pages', async () => {
      const members = await team.toArray();
      const operators = fc.constantFrom(...Object.keys(TESTS));
      const condition = fc.tuple(fc.constantFrom('age', 'balance'), operators, fc.integer({ min: -2, max: 2 }));
      const cases = [fc.array(condition, { minLength: 1, maxLength: 2 }), fc.integer({ min: 1, max: 9 })] as const;
      const property = fc.asyncProperty(...cases, async (conditions, limit) => {
        let [query, expected] = [team.limit(limit).select('name'), members];
        for (const [field, operator, number] of conditions) {
          query = query.and(field, operator, field === 'age' ? number : new Money(number));
          expected = expected.filter(
            (user) => user[field] !== null && TESTS[operator](user[field].cents ?? user[field], number),
          );
        }
        const whole = expected.slice(0, limit).map(({ name }) => ({ name }));
        expect(await query.toArray({ pageSize: 3 })).to.deep.equal(whole);
        await expectPages(query, 3, whole);
      });
      await fc.assert(property, { seed: 2, numRuns: 25 });
    });

    it('test equality in where, before or after the indexed field', async () => {
      expect(await names(on.users.where({ team: 'further', age: 1 }))).to.equal('f1 f4 f7');
      expect(await names(on.users.where({ age: 1 }).where({ team: 'further' }).in('name', ['f0', 'f4']))).to.equal(
        'f4',
      );
      expect(await team.where({ age: 2 }).count()).to.equal(2);
      expect(await team.where({ balance: new Money(3) }).first()).to.include({ name: 'f7' });
    });

    it('test key fields too, and take a missing collection for an empty one', async () => {
      expect(await names(team.and('name', '>', 'f5'))).to.equal('f6 f7');
      expect(await names(team.where({ roles: ['b', 'a'] }))).to.equal('f0');
      expect(await names(team.where({ roles: [] }))).to.equal('f-bare f-empty');
    });
  });
}
