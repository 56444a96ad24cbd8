import { expect } from 'chai';
import { types, UnsupportedError } from '../../../../lib/index.js';
import { isBefore, type Version } from '../../../../tools/cassandra/index.js';
import { toArray } from '../../../support/outcomes.js';
import { columnsNamed, expectRefusal, lettersOf, namesOf } from './fixture.js';

const DECLARED = { columns: { b: types.utf8, e: types.utf8, z: types.utf8 }, declareColumns: true };
const NAMES_AROUND_THE_SIGN_BIT = [
  [types.utf8, ['a', 'b', 'z', 'Ä', 'é', '😀']],
  [types.long, [-4n, -3n, -1n, 0n, 2n, 3n]],
  [types.reversed(types.long), [3n, 2n, 0n, -1n, -3n, -4n]],
] as const;
const numbered = (count) => Array.from({ length: count }, (_, index) => `n${index}`);

export function describeReads(fixture, isCassandra2: boolean, version: Version): void {
  describe('reads of a family with declared columns', () => {
    let family;
    before(async () => {
      family = await fixture.family({ ...DECLARED, indexes: ['b'] });
      await family.insert('k', columnsNamed('abcdefgz'));
    });

    it('give a reversed slice in order, and cut it at the right end', async () => {
      const cases = [
        [{}, 'zgfedcba'],
        [{ count: 1 }, 'z'],
        [{ count: 4 }, 'zgfe'],
        [{ start: 'f', finish: 'b', count: 2 }, 'fe'],
        [{ startAfter: 'e', finishBefore: 'b' }, 'dc'],
        [{ pageSize: 1 }, 'zgfedcba'],
      ] as const;
      for (const [slice, letters] of cases) {
        expect(lettersOf(await family.get('k', { ...slice, reversed: true }))).to.equal(letters);
      }
    });

    it('do so in multigets and ranges too', async () => {
      const columns = { reversed: true, count: 2 };
      expect(lettersOf((await family.multiget(['none', 'k'], columns)).get('k'))).to.equal('zg');
      const [row] = await toArray(family.getRange({ startKey: 'k', limit: 1, columns }));
      expect(lettersOf(row)).to.equal('zg');
    });

    it('count each declared column once in a row of several pages', async () => {
      await family.insert('wide', columnsNamed(['b', 'z', ...numbered(2_500)]));
      expect(await family.getCount('wide')).to.equal(2_502);
    });

    it('leave excluded bounds out of a count', async () => {
      expect(await family.getCount('k', { startAfter: 'b', finishBefore: 'f' })).to.equal(3);
      expect(await family.getCount('k', { startAfter: 'bb', finishBefore: 'f', count: 2 })).to.equal(2);
    });

    it('filter on columns that are not selected, with an index or without', async () => {
      await family.batchInsert({ hit: { a: '1', b: 'yes', y: 'yes' }, miss: { a: '1', b: 'no', y: 'no' } });
      for (const name of ['b', 'y']) {
        for (const columns of [{ names: ['a'] }, { finish: 'a' }, { count: 1 }]) {
          const rows = await toArray(family.getRange({ where: [[name, '=', 'yes']], columns }));
          expect(rows.map((row) => [row.key, lettersOf(row)])).to.deep.equal([['hit', 'a']]);
        }
      }
    });
  });

  for (const [name, names] of NAMES_AROUND_THE_SIGN_BIT) {
    describe(`declared columns on both sides of the sign bit, under ${name}`, () => {
      let family;
      const declared = [names[1], names[2], names[4]];
      before(async () => {
        family = await fixture.family({
          name,
          columns: declared.map((each) => [each, types.utf8]),
          declareColumns: true,
        });
        await family.insert('k', columnsNamed(names));
      });

      it('are read in order, by slice and by name, and counted', async () => {
        for (const predicate of [{ pageSize: 1 }, { pageSize: 2 }, {}, { names }]) {
          expect(namesOf(await family.get('k', predicate))).to.deep.equal(names);
        }
        expect(await family.getCount('k', { start: names[2] })).to.equal(4);
      });

      it('leave compare-and-set of another column to a server that reads them in order', async () => {
        const setting = family.compareAndSet('k', [[names[0], 'v']], [[names[0], 'v']]);
        if (isCassandra2 || name === types.long) expect((await setting).applied).to.equal(true);
        else await expectRefusal(setting, UnsupportedError, 'because of their order');
      });

      it('are found by filters and by compare-and-set', async () => {
        for (const each of declared) {
          expect(await toArray(family.getRange({ where: [[each, '=', 'v']] }))).to.have.length(1);
          expect((await family.compareAndSet('k', [[each, 'v']], [[each, 'v']])).applied).to.equal(true);
        }
      });
    });
  }

  describe('filters', () => {
    it("take any name, CQL's own and those that are not text, and pass no row that lacks it", async () => {
      const family = await fixture.family({ name: types.bytes });
      const names = ['key', 'column1', 'value', 'plain', Buffer.of(0x80)];
      await family.batchInsert({ has: columnsNamed(names), lacks: { other: 'v' } });
      for (const name of names) {
        const rows = await toArray(
          family.getRange({ where: [[name, '<', 'w']], columns: { names: ['other', 'plain'] } }),
        );
        expect(rows.map(({ key }) => key)).to.deep.equal(['has']);
      }
    });
  });

  describe('an excluded prefix at the high end of a composite slice', () => {
    it('leaves out all names under it', async () => {
      const family = await fixture.family({ name: types.composite(types.utf8, types.int) });
      await family.insert(
        'k',
        columnsNamed([
          ['a', 1],
          ['b', 1],
          ['b', 2],
          ['b', 3],
        ]),
      );
      expect(namesOf(await family.get('k', { startAfter: ['b'], reversed: true, count: 1 }))).to.deep.equal([['a', 1]]);
      expect(await family.getCount('k', { finishBefore: ['b'] })).to.equal(1);
    });
  });

  describe('reads of a plain family', () => {
    let family;
    const keys = numbered(700);
    before(async () => {
      family = await fixture.family();
      await family.batchInsert(keys.map((key) => [key, { a: key }]));
    });

    it('give a large multiget in the order asked, from several requests', async () => {
      const requests = () => fixture.db.stats().nodes[0].requests;
      const before = requests();
      const rows = await family.multiget(['missing', ...keys]);
      expect([...rows].map((row) => row.get('a'))).to.deep.equal(keys);
      expect(requests() - before).to.be.at.least(6);
    });

    it('answer a multiget of no keys', async () => {
      expect((await family.multiget([])).size).to.equal(0);
    });

    it('cover the ring exactly once with splits', async () => {
      const splits = await fixture.db.cluster.splits(family.as);
      const found = [];
      for (const { startToken, endToken } of splits)
        found.push(...(await toArray(family.getRange({ startToken, endToken }))));
      expect(found.map(({ key }) => key).sort()).to.deep.equal(keys.toSorted());
    });
  });

  describe('reads of super columns', () => {
    let family;
    before(async () => {
      family = await fixture.family({ subName: types.utf8, ...DECLARED });
      await family.insert('k', { s: columnsNamed('abcdefgz'), t: columnsNamed('ac') });
    });

    it('keep sub-columns ascending in a reversed slice', async () => {
      const row = await family.get('k', { reversed: true });
      expect([...row].map(({ name, value }) => `${name}:${lettersOf(value)}`)).to.deep.equal(['t:ac', 's:abcdefgz']);
    });

    it('do so for counters', async () => {
      const counters = await fixture.family({ subName: types.utf8, value: types.counter });
      const mutator = fixture.db.mutator();
      for (const [top, sub] of ['sa', 'sb', 'ta', 'tb']) mutator.incrementSubColumn(counters.as, 'k', top, sub, 1);
      await mutator.execute('ONE');
      const row = await counters.get('k', { reversed: true });
      expect([...row].map(({ name, value }) => name + lettersOf(value))).to.deep.equal(['tab', 'sab']);
    });

    it('apply bounds to declared sub-columns', async () => {
      const read = (slice) => family.getSuperColumn('k', 's', slice);
      expect(lettersOf(await read({ start: 'b', finish: 'f' }))).to.equal('bcdef');
      expect(lettersOf(await read({ start: 'f', finish: 'b', reversed: true, count: 3 }))).to.equal('fed');
      expect(lettersOf(await read({ pageSize: 2 }))).to.equal('abcdefgz');
      expect(await family.getSubColumnCount('k', 's', { start: 'b', finish: 'f' })).to.equal(5);
    });

    it('find declared sub-columns by name', async () => {
      expect(lettersOf(await family.getSuperColumn('k', 's', { names: ['b', 'e'] }))).to.equal('be');
    });

    it('count a super column that is larger than the count', async () => {
      expect(await family.getSubColumnCount('k', 's', { count: 2 })).to.equal(2);
    });
  });

  describe('reads under a comparator that refuses an empty bound', () => {
    const cases = [
      [types.list(types.int), [[], [-1], [2 ** 31 - 1, 2 ** 31 - 1]]],
      [types.tinyint, [-128, 0, 127]],
      [types.reversed(types.smallint), [32_767, 0, -32_768]],
    ] as const;
    for (const [name, names] of cases.slice(0, isBefore(version, '2.2') ? 1 : undefined)) {
      it(`take open slices of ${name}`, async () => {
        const family = await fixture.family({ name });
        await family.insert('k', columnsNamed(names));
        expect(namesOf(await family.get('k'))).to.deep.equal(names);
        expect(namesOf(await family.get('k', { reversed: true }))).to.deep.equal(names.toReversed());
        await family.removeSlice('k', { start: names[1] });
        expect(namesOf(await family.get('k'))).to.deep.equal([names[0]]);
      });
    }
  });
}
