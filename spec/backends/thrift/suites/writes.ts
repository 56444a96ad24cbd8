import { expect } from 'chai';
import { ABSENT, types, UnsupportedError } from '../../../../lib/index.js';
import { isBefore, type Version } from '../../../../tools/cassandra/index.js';
import { columnsNamed, expectRefusal, lettersOf, namesOf, ONE } from './fixture.js';

const bytes = (...hex) => hex.map((each) => Buffer.from(each, 'hex'));

/** Five names of each type, in its order, and as close together as they can be. */
const CLOSE_NAMES = [
  [types.utf8, ['a', 'a\u{10ffff}\u{10ffff}', 'b', 'b\0', '\u{10ffff}']],
  [types.bytes, bytes('00', `01${'ff'.repeat(2_000)}`, '02', '0200', 'ffffffff')],
  [types.reversed(types.long), [2n ** 63n - 1n, 0n, -1n, -2n, -(2n ** 63n)]],
  [
    types.timeuuid,
    [
      '00000000-0000-1000-8080-808080808080',
      'ffffffff-0000-1000-7f7f-7f7f7f7f7f7f',
      '00000000-0001-1000-8080-808080808080',
      '00000000-0001-1000-8080-808080808081',
      'ffffffff-ffff-1fff-7f7f-7f7f7f7f7f7f',
    ],
  ],
  [types.composite(types.reversed(types.int), types.utf8), [3, 2, 1, 0, -(2 ** 31)].map((first) => [first, 'x'])],
] as const;

export function describeWrites(fixture, isCassandra2: boolean, version: Version): void {
  describe('slice deletions', () => {
    for (const [name, names] of CLOSE_NAMES) {
      it(`take exclusive and open bounds under ${name}`, async () => {
        const family = await fixture.family({ name });
        const cases = [
          [{ finishBefore: names[2] }, [2, 3, 4]],
          [{ startAfter: names[2] }, [0, 1, 2]],
          [{ startAfter: names[1], finishBefore: names[3] }, [0, 1, 3, 4]],
          [{ startAfter: names[2], finishBefore: names[3] }, [0, 1, 2, 3, 4]],
          [{ finishBefore: names[0] }, [0, 1, 2, 3, 4]],
        ] as const;
        for (const [index, [bounds, left]] of cases.entries()) {
          await family.insert(`k${index}`, columnsNamed(names));
          await family.removeSlice(`k${index}`, bounds);
          expect(namesOf(await family.get(`k${index}`))).to.deep.equal(left.map((each) => names[each]));
        }
      });
    }

    it('refuse an exclusive bound that has no neighbour, and delete nothing', async () => {
      const family = await fixture.family({ name: types.decimal });
      await family.insert('k', columnsNamed(['1', '2']));
      const removal = family.removeSlice('k', { start: '0', finishBefore: '2' });
      expect(await expectRefusal(removal, UnsupportedError, 'by name')).to.include({ outcome: 'not-applied' });
      expect(await family.getCount('k')).to.equal(2);
    });

    it('reach the declared columns in their range, and no others', async () => {
      const family = await fixture.family({ columns: { b: types.utf8, d: types.utf8 }, declareColumns: true });
      await family.insert('k', columnsNamed('abcde'));
      await family.removeSlice('k', { finishBefore: 'd' });
      expect(lettersOf(await family.get('k'))).to.equal('de');
    });

    it('reach their start where they overlap an older one', async () => {
      const family = await fixture.family();
      for (const start of 'ab') {
        await family.insert('k', columnsNamed('abcd'));
        await family.removeSlice('k', { start, finish: 'c' });
      }
      expect(lettersOf(await family.get('k'))).to.equal('ad');
    });

    it('leave a composite name alone that both bounds merely touch', async () => {
      const family = await fixture.family({ name: types.composite(types.utf8, types.int) });
      await family.insert('k', columnsNamed([['a', 1]]));
      await family.removeSlice('k', { startAfter: ['a', 1], finish: ['a', 1] });
      expect(await family.getCount('k')).to.equal(1);
    });
  });

  describe('TTLs', () => {
    let family;
    const ttlOf = async (key) => (await family.getColumn(key, 'a')).ttl;
    before(async () => {
      family = await fixture.family({}, { defaultTtl: 5_000 });
    });

    it("follow the family's default in batches, atomic batches and compare-and-set", async () => {
      await family.batchInsert({ batch: { a: 'v' }, cas: { b: 'v' } });
      await fixture.db.mutator().writeColumn(family.as, 'atomic', 'a', 'v').execute('ONE', { atomic: true });
      await family.compareAndSet('cas', { b: 'v' }, { a: 'v' });
      await family.compareAndSet('absent', { a: ABSENT }, { a: 'v' });
      for (const key of ['batch', 'atomic', 'cas', 'absent']) expect(await ttlOf(key), key).to.equal(5_000);
    });

    it(`${isBefore(version, '3.11') ? 'refuse' : 'take'} 0 against a default beside ABSENT, which goes through CQL`, async () => {
      const claim = family.compareAndSet('exempt', { a: ABSENT }, { a: 'v' }, { ttl: 0 });
      if (isBefore(version, '3.11')) await expectRefusal(claim, UnsupportedError, 'default TTL');
      else expect(await claim.then(() => ttlOf('exempt'))).to.equal(undefined);
    });

    it('take 0 for never where there is no default', async () => {
      const plain = await fixture.family();
      await plain.insert('k', { a: 'v' }, { ttl: 0 });
      expect(await plain.getColumn('k', 'a')).to.include({ value: 'v', ttl: undefined });
    });

    it(`${isCassandra2 ? 'refuse' : 'take'} 0 against a default`, async () => {
      const write = family.insert('never', { a: 'v' }, { ttl: 0 });
      if (isCassandra2) await expectRefusal(write, UnsupportedError, 'default TTL');
      else expect(await write.then(() => ttlOf('never'))).to.equal(undefined);
    });
  });

  describe('a counter under a prefix of a composite name', () => {
    it(isCassandra2 ? 'counts' : 'is refused before anything is sent', async () => {
      const family = await fixture.family({
        name: types.composite(types.utf8, types.int).partial(),
        value: types.counter,
      });
      const add = family.add('k', ['a'], 2);
      if (isCassandra2) expect((await add.then(() => family.get('k'))).get(['a'])).to.equal(2n);
      else expect(await expectRefusal(add, UnsupportedError, 'prefix')).to.include({ outcome: 'not-applied' });
    });
  });

  describe("sub-columns that are called as CQL's own columns", () => {
    const names = ['column1', 'column2', 'key', 'value'];

    if (version === '3.0') {
      it('are refused before anything is sent, whether written, counted or deleted', async () => {
        const family = await fixture.family({ subName: types.utf8 });
        const counters = await fixture.family({ subName: types.utf8, value: types.counter });
        for (const name of names) {
          const changes = [
            () => family.insert('k', { s: { a: 'v', [name]: 'v' } }),
            () => family.removeSubColumns('k', 's', [name]),
            () => counters.add('k', 's', name, 1),
          ];
          for (const change of changes) {
            expect(await expectRefusal(change(), UnsupportedError, `"${name}"`)).to.include({ outcome: 'not-applied' });
          }
        }
        expect(await family.getCount('k')).to.equal(0);
      });
    } else {
      it('are written, found by name, counted and deleted', async () => {
        const family = await fixture.family({ subName: types.utf8 });
        await family.insert('k', { s: columnsNamed([...names, 'other']) });
        expect(namesOf(await family.getSuperColumn('k', 's', { names }))).to.deep.equal(names);
        expect(await family.getSubColumnCount('k', 's', { startAfter: 'key', finishBefore: 'value' })).to.equal(1);
        await family.removeSubColumns('k', 's', names);
        expect(namesOf(await family.getSuperColumn('k', 's'))).to.deep.equal(['other']);
      });
    }

    it('follow a renaming in CQL, and are not confused with similar names', async () => {
      const definition = fixture.define({ subName: types.utf8 });
      await fixture.db.schema.createFamily(definition);
      await fixture.cql(`ALTER TABLE "${definition.name}" RENAME key TO id`);
      const family = fixture.db.superColumnFamily(definition, ONE);
      await family.insert('k', { s: columnsNamed(['column7', 'key']) });
      const write = family.insert('k', { s: { id: 'v' } });
      await (version === '3.0' ? expectRefusal(write, UnsupportedError, '"id"') : write);
      expect(namesOf(await family.getSuperColumn('k', 's', { names: ['id'] }))).to.deep.equal(
        version === '3.0' ? [] : ['id'],
      );
      expect(namesOf(await family.getSuperColumn('k', 's', { names: ['column7', 'key'] }))).to.deep.equal([
        'column7',
        'key',
      ]);
    });
  });

  describe('truncation', () => {
    it('empties a counter family', async () => {
      const family = await fixture.family({ value: types.counter });
      await family.add('k', 'a', 2);
      expect(await family.getCount('k')).to.equal(1);
      await family.truncate();
      expect(await family.getCount('k')).to.equal(0);
    });
  });

  describe('compare-and-set with ABSENT', () => {
    let family;
    before(async () => {
      family = await fixture.family();
    });

    it('lets one of many rivals win, and shows the others the winner', async () => {
      const results = await Promise.all(
        [...'abc'].map((me) => family.compareAndSet('lock', { owner: ABSENT }, { owner: me })),
      );
      const owner = await family.getColumn('lock', 'owner');
      expect(results.map(({ applied }) => applied)).to.deep.equal([...'abc'].map((me) => me === owner.value));
      for (const { current } of results.filter(({ applied }) => !applied)) {
        expect(current.column('owner')).to.include({ value: owner.value, timestamp: owner.timestamp });
      }
    });

    const large = 'x'.repeat(100_000);

    it('sets one value of 100 KB, and several declared ones', async () => {
      const fixed = await fixture.family({
        columns: { a: types.utf8, b: types.utf8, c: types.utf8 },
        declareColumns: true,
      });
      for (const [handle, updates] of [
        [family, { a: large }],
        [fixed, { a: large, b: large }],
      ]) {
        await handle.insert('large', { c: 'v' });
        expect((await handle.compareAndSet('large', { a: ABSENT }, updates)).applied).to.equal(true);
        expect((await handle.get('large')).toObject()).to.deep.equal({ ...updates, c: 'v' });
      }
    });

    it('sets several large columns in an empty row', async () => {
      const claim = () => family.compareAndSet('vacant', { a: ABSENT }, { a: large, b: large });
      expect([(await claim()).applied, (await claim()).applied]).to.deep.equal([true, false]);
      expect((await family.get('vacant')).toObject()).to.deep.equal({ a: large, b: large });
    });

    const limitsBatches = version === '2.2' || version === '3.0';
    it(`${limitsBatches ? 'refuses' : 'sets'} several large columns beside others`, async () => {
      await family.insert('occupied', { c: 'v' });
      const claim = family.compareAndSet('occupied', { a: ABSENT }, { a: large, b: large });
      if (!limitsBatches) expect((await claim).applied).to.equal(true);
      else
        expect(await expectRefusal(claim, UnsupportedError, 'batch_size_fail')).to.include({ outcome: 'not-applied' });
      expect(lettersOf(await family.get('occupied'))).to.equal(limitsBatches ? 'c' : 'abc');
    });

    it('gives each declared column its own TTL', async () => {
      const fixed = await fixture.family({
        columns: { a: types.utf8, b: types.utf8, c: types.utf8 },
        declareColumns: true,
      });
      await fixed.compareAndSet('k', { a: ABSENT }, [
        ['a', 'v', { ttl: 500 }],
        ['b', 'v'],
        ['c', 'v', { ttl: 500 }],
      ]);
      expect(Array.from(await fixed.get('k'), ({ ttl }) => ttl)).to.deep.equal([500, undefined, 500]);
    });

    it('tells an empty value from an absent one', async () => {
      await family.insert('empty', { a: '' });
      expect((await family.compareAndSet('empty', { a: ABSENT }, { a: 'v' })).applied).to.equal(false);
    });

    it('keeps the value and the expiry of a column that is only expected', async () => {
      await family.insert('mixed', { a: 'old' }, { ttl: 1_000, timestamp: BigInt(Date.now() - 400_000) * 1000n });
      const { applied } = await family.compareAndSet(
        'mixed',
        { a: 'old', b: ABSENT, c: ABSENT },
        { b: 'new', d: 'new' },
      );
      const row = await family.get('mixed');
      expect([applied, row.toObject()]).to.deep.equal([true, { a: 'old', b: 'new', d: 'new' }]);
      expect(row.column('a').ttl).to.be.within(500, 600);
    });

    it('works on composite keys and names, whatever CQL calls them', async () => {
      const pair = types.composite(types.utf8, types.int);
      const wide = await fixture.family({ key: pair, name: pair });
      await fixture.cql(`ALTER TABLE "${wide.as.name}" RENAME column1 TO "Odd name"`);
      const claim = () => wide.compareAndSet(['k', 1], [[['a', 2], ABSENT]], [[['a', 2], 'v']]);
      expect([(await claim()).applied, (await claim()).applied]).to.deep.equal([true, false]);
      expect((await wide.get(['k', 1])).get(['a', 2])).to.equal('v');
    });

    for (const name of [types.utf8, types.bytes]) {
      it(`works on declared columns under ${name}, and refuses the others`, async () => {
        const fixed = await fixture.family({ name, columns: { a: types.utf8, B: types.int }, declareColumns: true });
        const claim = () => fixed.compareAndSet('k', { a: ABSENT }, { a: 'v', B: 7 });
        expect([(await claim()).applied, (await claim()).applied]).to.deep.equal([true, false]);
        expect((await fixed.get('k')).get('B')).to.equal(7);
        await expectRefusal(fixed.compareAndSet('k', { c: ABSENT }, { c: 'v' }), UnsupportedError, 'declared columns');
      });
    }
  });
}
