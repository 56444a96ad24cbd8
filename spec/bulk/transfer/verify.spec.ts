import { expect } from 'chai';
import { defineFamily, types } from 'teledamus';
import { copy, verify } from 'teledamus/bulk';
import { failureOf } from '../../support/outcomes.js';
import { Hits, memory, ONE, Supers, upTo, Wide } from '../support.js';

describe('verify', () => {
  const AT = { timestamp: 10 };
  let from;
  let to;
  beforeEach(async () => ([from, to] = [await memory(Wide), await memory(Wide)]));
  const write = (db, key, columns) => db.columnFamily(Wide, ONE).insert(key, columns, AT);
  const found = async (options = {}) =>
    (await verify(from, to, { ...ONE, ...options })).differences.map(
      ({ key, column, kind }) => `${key}/${column} ${kind}`,
    );

  it('names each column that differs, and how', async () => {
    await write(from, 'k', [
      [1, 'same'],
      [2, 'a'],
      [3, 'a'],
      [4, 'a', { ttl: 100 }],
      [5, 'a', { ttl: 100 }],
      [6, 'a'],
    ]);
    await write(to, 'k', [
      [1, 'same'],
      [2, 'b'],
      [3, 'a', { timestamp: 11 }],
      [4, 'a', { ttl: 900 }],
      [5, 'a'],
      [7, 'a'],
    ]);
    await write(from, 'lost', [[1, '']]);
    await write(to, 'new', [[1, '']]);
    const inRow = ['k/2 value', 'k/3 timestamp', 'k/4 expiry', 'k/5 expiry', 'k/6 missing', 'k/7 extra'];
    expect(await found()).to.have.members([...inRow, 'lost/1 missing', 'new/1 extra']);
    expect(await found({ expiryTolerance: 1_000 })).not.to.include('k/4 expiry');
  });

  it('passes over the empty family with which a sync takes its turn', async () => {
    await from.schema.createFamily(defineFamily('teledamus_sync_1790000000000_0badf00d'));
    expect(await verify(from, to, ONE)).to.deep.include({ equal: true, warnings: [] });
  });

  it('finds one column in a wide row, and a narrow row within a wide one', async () => {
    await write(
      from,
      'wide',
      upTo(3_000).map((n) => [n, 'v']),
    );
    await write(
      to,
      'wide',
      upTo(3_000).map((n) => [n, n === 2_345 ? 'w' : 'v']),
    );
    await write(from, 'narrow', [[99, 'v']]);
    await write(
      to,
      'narrow',
      upTo(100).map((n) => [n, 'v']),
    );
    expect(await found()).to.have.members(['wide/2345 value', ...upTo(99).map((n) => `narrow/${n} extra`)]);
  });

  it('finds each difference among many narrow rows, however they fall into pages and splits', async () => {
    const expected: string[] = [];
    for (const n of upTo(300)) {
      const kind = ['missing', 'extra', 'value'][n % 20];
      if (kind) expected.push(`k${n}/1 ${kind}`);
      if (kind !== 'extra')
        await write(
          from,
          `k${n}`,
          upTo(n % 50 === 7 ? 30 : 1).map((at) => [at + 1, 'v']),
        );
      if (kind !== 'missing')
        await write(
          to,
          `k${n}`,
          upTo(n % 50 === 7 ? 30 : 1).map((at) => [at + 1, kind ?? 'v']),
        );
    }
    for (const paging of [{}, { rowsPerSplit: 40 }, { pageSize: 9, columnPageSize: 7 }]) {
      expect(await found(paging)).to.have.members(expected);
    }
  });

  it('names super columns, counters and missing families', async () => {
    for (const family of [Supers, Hits]) await from.schema.createFamily(family);
    await from.mutator().writeSubColumn(Supers, 'k', 's', 1n, 'v').increment(Hits, 'k', 'n').execute('ONE');
    await copy(from, to, { ...ONE, create: true });
    await to.mutator().deleteSubColumn(Supers, 'k', 's', 1n).increment(Hits, 'k', 'n').execute('ONE');
    await to.schema.dropFamily(Wide);
    expect((await verify(from, to, ONE)).differences).to.eql([
      { family: 'Hits', kind: 'value', key: 'k', column: 'n' },
      { family: 'Supers', kind: 'missing', key: 'k', superColumn: 's', column: '1' },
      { family: 'Wide', kind: 'missing-family' },
    ]);
  });

  it('excuses no missing column because it expires within the tolerance', async () => {
    await write(from, 'lost', [[1, 'a', { ttl: 600 }]]);
    await write(to, 'new', [[1, 'a', { ttl: 600 }]]);
    expect(await found({ expiryTolerance: 3_600 })).to.eql(['lost/1 missing', 'new/1 extra']);
  });

  it('warns of families that only the target has, and refuses to compare none', async () => {
    await to.schema.createFamily(Hits);
    expect((await verify(from, to, ONE)).warnings).to.eql(['Only in the target, and not compared: "Hits"']);
    expect((await verify(from, to, { ...ONE, family: Wide })).warnings).to.eql([]);
    expect((await failureOf(verify(await memory(), to, ONE))).message).to.include('no column families');
  });

  it('needs no common order of names', async () => {
    await to.schema.createFamily(defineFamily('ByBytes', { key: types.utf8 }));
    await write(
      from,
      'k',
      upTo(200).map((n) => [n - 100, 'v']),
    );
    const choice = { family: 'Wide', as: 'ByBytes', columnPageSize: 70 };
    await copy(from, to, { ...ONE, ...choice });
    expect(await found(choice)).to.eql([]);
  });

  it('keeps the first thousand differences, and counts and tells all', async () => {
    await write(
      from,
      'k',
      upTo(1_200).map((n) => [n, 'v']),
    );
    let told = 0;
    const report = await verify(from, to, { ...ONE, onDifference: () => told++ });
    expect([report.equal, report.differences.length, report.families[0].differences, told]).to.eql([
      false,
      1_000,
      1_200,
      1_200,
    ]);
  });
});
