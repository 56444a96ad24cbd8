import { expect } from 'chai';
import { InvalidRequestError } from '../../../lib/index.js';
import { toArray } from '../../support/outcomes.js';
import { Indexed, People } from '../families.js';
import { keyed, keysOf, once, rejection } from '../support.js';
import type { Workspace } from '../target.js';

const RED = ['team', '=', 'red'];

export function indexes(work: Workspace) {
  /** In token order the keys are 5, 10, 1, 8, 2, 4, 7, 6, 9, 3. The odd ones are red, and the age is key - 4. */
  const people = once(async () => {
    const family = work.family(People);
    const person = (key) => ({
      team: key % 2 ? 'red' : 'blue',
      age: key - 4,
      city: key < 6 ? 'Oslo' : 'Rome',
      zip: 'z',
    });
    await family.batchInsert([1, 2, 3, 4, 5, 6, 7, 8, 9, 10].map((key) => [key, person(key)]));
    return family;
  });

  describe('an index query', () => {
    const queries: Record<string, [unknown[], object, number[]]> = {
      'the rows with a value, in token order': [[RED], {}, [5, 1, 7, 9, 3]],
      'nothing for a value that no row has': [[['team', '=', 'green']], {}, []],
      'rows from a key, up to a limit': [[RED], { startKey: 1, limit: 3 }, [1, 7, 9]],
      'rows by a further declared column, in the order of its type': [[RED, ['age', '<', 3]], {}, [5, 1, 3]],
      'rows between two values': [[['age', '>', -3], RED, ['age', '<=', 3]], {}, [5, 7, 3]],
      'rows by a further undeclared column': [[RED, ['city', '=', 'Rome']], {}, [7, 9]],
      'rows by columns that are not selected': [[RED, ['age', '>=', 3]], { columns: { names: ['zip'] } }, [7, 9]],
      'keys alone': [[RED], { keysOnly: true }, [5, 1, 7, 9, 3]],
    };
    for (const [title, [conditions, options, keys]] of Object.entries(queries)) {
      it(`finds ${title}, at any page size`, async () => {
        const family = await people();
        for (const pageSize of [1, 2, 5]) {
          expect(await keysOf(family.getIndexedSlices(conditions, { ...options, pageSize }))).to.eql(keys);
        }
      });
    }

    it('gives whole rows, or what the predicate selects', async () => {
      await people();
      const query: any = { where: [RED], limit: 1 };
      const find = (predicate) =>
        work.db.selector().getIndexedColumns('People', query, predicate, 'ONE', { columnPageSize: 2 });
      expect(keyed(await find({}))).to.eql([[5, Object.entries({ age: 1, city: 'Oslo', team: 'red', zip: 'z' })]]);
      expect(keyed(await find({ reversed: true, count: 1 }))).to.eql([[5, [['zip', 'z']]]]);
    });

    it('follows changes and deletions', async () => {
      const family = work.family(Indexed);
      const [kept, moved, cleared, sliced, removed, value, other] = Array.from({ length: 7 }, () => work.key());
      await family.batchInsert([kept, moved, cleared, sliced, removed].map((key) => [key, { a: 'x', e: value }]));
      const batch = family.batch().insert(moved, { e: other }).removeColumns(cleared, ['e']);
      await batch.removeSlice(sliced, { start: 'd', finish: 'f' }).removeRow(removed).execute();
      expect(await keysOf(family.getIndexedSlices([['e', '=', value]], { pageSize: 1 }))).to.eql([kept]);
      expect(await keysOf(family.getIndexedSlices([['e', '=', other]]))).to.eql([moved]);
    });

    it('is refused without an = on an indexed column', async () => {
      for (const condition of [
        ['age', '=', 1],
        ['team', '>', 'a'],
      ]) {
        const error = await rejection(toArray(work.family(People).getIndexedSlices([condition])), InvalidRequestError);
        expect(error.operation).to.equal('getIndexedSlices');
      }
    });
  });
}
