import { expect } from 'chai';
import { InvalidArgumentError } from '../../../lib/index.js';
import { toArray } from '../../support/outcomes.js';
import { Mixed, Ring, SuperRing, TOKENS } from '../families.js';
import { keyed, keysOf, once, rejection } from '../support.js';
import type { Workspace } from '../target.js';

const ORDER = [5, 10, 1, 8, 2, 4, 7, 6, 9, 3];
const MIN_TOKEN = '-9223372036854775808';
const token = (key: number) => TOKENS.get(key);

/** Row N has the first N letters as its names, and N as each value. */
const columnsOf = (key: number) => Array.from('abcdefghij'.slice(0, key), (name) => [name, String(key)]);

function standard(work: Workspace) {
  const ring = once(async () => {
    const family = work.family(Ring);
    await family.batchInsert([...ORDER, 11, 12, 13].map((key) => [key, columnsOf(key)]));
    await (work.lacks('removeSlice') ? family.removeRow(12) : family.removeSlice(12, { finish: 'z' }));
    await family
      .batch()
      .removeRow(11)
      .removeColumns(13, [...'abcdefghij'])
      .removeRow(14)
      .execute();
    return family;
  });

  const ranges: Record<string, [object, number[]]> = {
    'all live rows in token order': [{}, ORDER],
    'one row for a limit of 1': [{ limit: 1 }, [5]],
    'no row for a limit of 0': [{ limit: 0 }, []],
    'as many live rows as the limit': [{ limit: 6 }, [5, 10, 1, 8, 2, 4]],
    'the rows from a key': [{ startKey: 6 }, [6, 9, 3]],
    'the rows after a key': [{ startAfterKey: 6 }, [9, 3]],
    'the rows from a deleted key': [{ startKey: 11, limit: 2 }, [1, 8]],
    'the rows between keys, with both': [{ startKey: 8, endKey: 7, tokenOrder: true }, [8, 2, 4, 7]],
    'the rows up to a key': [{ endKey: 1, tokenOrder: true }, [5, 10, 1]],
    'one row between equal keys': [{ startKey: 4, endKey: 4, tokenOrder: true }, [4]],
    'the rows between tokens, without the first': [{ startToken: token(8), endToken: token(7) }, [2, 4, 7]],
    'the rows up to the end of the ring': [{ startToken: token(6), endToken: MIN_TOKEN }, [9, 3]],
    'the rows from a key to a token': [{ startKey: 2, endToken: token(7) }, [2, 4, 7]],
    'the rows around the end of the ring': [{ startToken: token(6), endToken: token(10) }, [9, 3, 5, 10]],
    'the rows around the end of the ring, from a key': [{ startKey: 3, endToken: token(1), limit: 3 }, [3, 5, 10]],
    'the whole ring between equal tokens': [
      { startToken: token(4), endToken: token(4) },
      [7, 6, 9, 3, 5, 10, 1, 8, 2, 4],
    ],
    'only rows in which something is selected': [{ columns: { start: 'h' }, limit: 3 }, [10, 8, 9]],
    'only rows that have one of the names': [{ columns: { names: ['i', 'z'] } }, [10, 9]],
    'the rows that pass a filter': [{ where: [['b', '=', '4']] }, [4]],
    'the rows that pass a filter and have its column': [{ where: [['c', '<', '5']] }, [10, 4, 3]],
    'the rows that pass several filters': [
      {
        where: [
          ['a', '>=', '6'],
          ['g', '<=', '8'],
        ],
      },
      [8, 7],
    ],
    'the rows that pass a filter on a column not selected': [
      { where: [['e', '>', '7']], columns: { count: 1 } },
      [8, 9],
    ],
  };
  for (const [title, [range, keys]] of Object.entries(ranges)) {
    it(`gives ${title}, at any page size`, async () => {
      const family = await ring();
      for (const pageSize of [1, 2, 5, undefined]) {
        expect(await keysOf(family.getRange({ ...range, pageSize })), `pages of ${pageSize}`).to.eql(keys);
      }
    });
  }

  it('never cuts a row that is wider than a page', async () => {
    await ring();
    const selector = work.db.selector();
    const whole = ORDER.map((key) => [key, columnsOf(key)]);
    for (const options of [{ pageSize: 3, columnPageSize: 1 }, { columnPageSize: 5 }]) {
      expect(keyed(await toArray(selector.iterateColumnsFromRange(Ring, {}, {}, work.level, options)))).to.eql(whole);
      expect(keyed(await selector.getColumnsFromRange('Ring', {}, {}, work.level, options))).to.eql(whole);
    }
  });

  it('applies the predicate to each row, and leaves out the columns of filters', async () => {
    const family = await ring();
    const lastTwo = family.getRange({ limit: 3, columns: { reversed: true, count: 2 } });
    expect((await toArray<any>(lastTwo)).map((row) => row.names().join(''))).to.eql(['ed', 'ji', 'a']);
    const filtered = family.getRange({ where: [['b', '=', '3']], columns: { names: ['c'] } });
    expect(keyed(await toArray(filtered))).to.eql([[3, [['c', '3']]]]);
  });

  it('leaves out a row whose filtered column is deleted', async () => {
    const [family, key] = [work.family(Mixed), work.key()];
    await family.insert(key, { a: 'x', b: 1, c: 'x', e: 'x' });
    await family.batch().removeColumns(key, ['a', 'b']).removeSlice(key, { start: 'c', finish: 'd' }).execute();
    const find = (condition) =>
      keysOf(family.getRange({ startKey: key, endKey: key, tokenOrder: true, where: [condition] }));
    const conditions = [
      ['a', '>', ''],
      ['b', '>', 0],
      ['c', '=', 'x'],
      ['e', '=', 'x'],
    ];
    expect(await Promise.all(conditions.map(find))).to.eql([[], [], [], [key]]);
  });

  it('gives only the keys of live rows', async () => {
    const rows = await toArray((await ring()).getRange({ keysOnly: true, pageSize: 2 }));
    expect(keyed(rows)).to.eql(ORDER.map((key) => [key, []]));
  });

  it('is covered exactly once by the ring, and by the splits of the family', async () => {
    const family = await ring();
    for (const parts of [await work.db.cluster.ring(), await work.db.cluster.splits(Ring, { rowsPerSplit: 3 })]) {
      const found = [];
      for (const { startToken, endToken } of parts)
        found.push(...(await keysOf(family.getRange({ startToken, endToken }))));
      expect(found).to.have.members(ORDER);
    }
  });

  it('is refused with an endKey that is not confirmed or comes first, or with a malformed token', async () => {
    const refused = [{ endKey: 3 }, { startKey: 3, endKey: 5, tokenOrder: true }, { startToken: 'abc' }];
    for (const range of refused) await rejection(toArray(work.family(Ring).getRange(range)), InvalidArgumentError);
  });
}

function ofSuperColumns(work: Workspace) {
  const ring = once(async () => {
    const family = work.superFamily(SuperRing);
    await family.batchInsert([1, 2, 3, 4, 5].map((key) => [key, { s: columnsOf(key), t: columnsOf(1) }]));
    await family.batch().removeRow(4).removeSuperColumn(1, 's').execute();
    return family;
  });

  it('gives whole super columns', async () => {
    const family = await ring();
    const [s, t] = [(key) => ['s', columnsOf(key)], ['t', columnsOf(1)]];
    const rows = await toArray(family.getRange({ pageSize: 1, columnPageSize: 1, columns: { reversed: true } }));
    expect(keyed(rows)).to.eql([
      [5, [t, s(5)]],
      [1, [t]],
      [2, [t, s(2)]],
      [3, [t, s(3)]],
    ]);
    expect(await keysOf(family.getRange({ keysOnly: true, columns: { names: ['s'] } }))).to.eql([5, 2, 3]);
  });

  it('gives the sub-columns of one super column', async () => {
    await ring();
    const options = { pageSize: 2, columnPageSize: 2 };
    const rows = await work.db
      .selector()
      .getSubColumnsFromRange(SuperRing, {}, 's', { startAfter: 'b' }, work.level, options);
    expect(keyed(rows)).to.eql([5, 3].map((key) => [key, columnsOf(key).slice(2)]));
  });
}

export function ranges(work: Workspace) {
  describe('a range', () => standard(work));
  describe('a range of a super family', () => ofSuperColumns(work));
}
