import { expect } from 'chai';
import { InvalidArgumentError, NotFoundError } from '../../../lib/index.js';
import { toArray } from '../../support/outcomes.js';
import { Super, Text } from '../families.js';
import { keyed, once, pagesOf, pairs, rejection } from '../support.js';
import type { Workspace } from '../target.js';

const [A, B, C] = Object.entries({ a: '1', b: '2', c: '3' });
const [S, T, U] = Object.entries({ s: [A, B, C], t: [B], u: [C] });

/** The Selector's methods come in three sets of twins. `depth` is the word that tells them apart. */
function twins(work: Workspace, depth: string, family, rowOf: (columns) => unknown, [first, second, third]: any[]) {
  const superName = depth === 'Sub' ? ['s'] : [];
  const call = (method: string, where, what, options?) =>
    work.db
      .selector()
      [method.replace('Column', `${depth}Column`)](family, where, ...superName, what, work.level, options);
  const rows = once(async () => {
    const [full, short] = [work.key(), work.key()];
    const writer = depth ? work.superFamily(family) : work.family(family);
    await writer.batchInsert([
      [full, rowOf([first, second, third])],
      [short, rowOf([second])],
    ]);
    return { full, short };
  });

  it('reads one, or rejects with NotFoundError', async () => {
    const { full, short } = await rows();
    expect(pairs([await call('getColumnFromRow', full, first[0])])).to.eql([first]);
    const error = await rejection(call('getColumnFromRow', short, first[0]), NotFoundError);
    expect(error).to.include({ code: 'NOT_FOUND', operation: `get${depth}ColumnFromRow` });
    await rejection(call('getColumnFromRow', work.key(), first[0]), NotFoundError);
  });

  it('reads a row, which is empty if there is none', async () => {
    const { full } = await rows();
    expect(keyed([await call('getColumnsFromRow', full, {})])).to.eql([[full, [first, second, third]]]);
    expect(pairs(await call('getColumnsFromRow', full, { reversed: true, count: 2 }))).to.eql([third, second]);
    expect(pairs(await call('getColumnsFromRow', full, { names: [third[0], 'z', first[0]] }))).to.eql([first, third]);
    expect(keyed([await call('getColumnsFromRow', 'nobody', {})])).to.eql([['nobody', []]]);
  });

  it('reads rows in the order asked, each once, without empty ones', async () => {
    const { full, short } = await rows();
    const found = await call('getColumnsFromRows', [short, 'nobody', full, short], {}, { pageSize: 2 });
    expect(keyed(found)).to.eql([
      [short, [second]],
      [full, [first, second, third]],
    ]);
    expect([found.size, found.get(full).size, found.get('nobody')]).to.eql([2, 3, undefined]);
    expect((await call('getColumnsFromRows', [full, short], {})).keys()).to.eql([full, short]);
    expect(keyed(await call('getColumnsFromRows', [short, full], { start: third[0] }))).to.eql([[full, [third]]]);
  });

  it('reads a range of rows', async () => {
    const { full } = await rows();
    const found = await call('getColumnsFromRange', { startKey: full, limit: 1 }, { startAfter: first[0] });
    expect(keyed(found)).to.eql([[full, [second, third]]]);
  });

  it('counts', async () => {
    const { full } = await rows();
    const predicates = [{}, { count: 2 }, { startAfter: second[0] }, { names: [first[0], 'z'] }];
    expect(await Promise.all(predicates.map((each) => call('getColumnCount', full, each)))).to.eql([3, 2, 1, 1]);
    expect(await call('getColumnCount', 'nobody', {})).to.equal(0);
  });

  it('iterates', async () => {
    const { full } = await rows();
    for (const pageSize of [1, 2, 3]) {
      const iterate = async (predicate) =>
        pairs(await toArray(call('iterateColumnsFromRow', full, predicate, { pageSize })));
      expect(await iterate({})).to.eql([first, second, third]);
      expect(await iterate({ reversed: true, count: 2 })).to.eql([third, second]);
    }
  });

  if (depth === 'Sub') return;
  it('gives pages, with a URL-safe cursor that suits only its own row', async () => {
    const { full, short } = await rows();
    const page = (predicate, key = full) => call('getPageOfColumnsFromRow', key, predicate);
    expect(await pagesOf((cursor) => page({ count: 2, cursor }))).to.eql([[first, second], [third]]);
    expect(await pagesOf((cursor) => page({ count: 3, cursor }))).to.eql([[first, second, third]]);
    const backwards = { count: 1, reversed: true, finish: second[0] };
    expect(await pagesOf((cursor) => page({ ...backwards, cursor }))).to.eql([[third], [second]]);
    const { next } = await page({ count: 1 });
    expect(next).to.match(/^[\w-]+$/);
    await rejection(page({ count: 1, cursor: next }, short), InvalidArgumentError);
  });
}

export function selector(work: Workspace) {
  describe('a Selector', () => {
    describe('on columns', () => twins(work, '', Text, (columns) => columns, [A, B, C]));
    describe('on super columns', () => twins(work, 'Super', Super, (columns) => columns, [S, T, U]));
    describe('on sub-columns', () => twins(work, 'Sub', Super, (s) => ({ r: [A], s, t: [A, C] }), [A, B, C]));
  });
}
