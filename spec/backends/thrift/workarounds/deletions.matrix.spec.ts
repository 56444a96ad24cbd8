import { expect } from 'chai';
import { connect, defineFamily, types } from '../../../../lib/index.js';
import { toArray } from '../../../support/outcomes.js';
import { useNode } from '../../../support/servers.js';
import { columnsNamed, lettersOf } from '../suites/fixture.js';

const TEXT = { key: types.utf8, name: types.utf8, value: types.utf8 };
const Plain = defineFamily('Plain', TEXT);
const Super = defineFamily('Super', { ...TEXT, subName: types.utf8 });

const CASES = [
  [[{ finish: 'b' }], 'cde'],
  [[{ finishBefore: 'c' }], 'cde'],
  [[{ startAfter: 'c' }], 'abc'],
  [
    [
      { start: 'a', finish: 'd' },
      { start: 'b', finish: 'c' },
    ],
    'ade',
  ],
] as const;

for (const version of ['2.0', '2.1', '3.11'] as const) {
  describe(`deletions on the disk of Cassandra ${version}`, () => {
    const node = useNode({ version, durable: true });

    it('leave no stale or deleted declared column in a read, whatever its direction and comparator', async () => {
      await using db = await connect(node().thriftUrl('Disk'), { createKeyspace: { replication: 1 } });
      const columns = { b: types.utf8, e: types.utf8, h: types.utf8, é: types.utf8 };
      for (const [index, name] of [types.utf8, types.reversed(types.utf8)].entries()) {
        const Declared = defineFamily(`Declared${index}`, { ...TEXT, name, columns, declareColumns: true });
        await db.schema.createFamily(Declared);
        const family = db.columnFamily(Declared, { consistency: 'ONE' });
        await family.insert('k', columnsNamed('abehé'));
        await node().nodetool('flush', 'Disk');
        await family.batch().insert('k', { h: 'new' }).removeSlice('k', { start: 'e', finish: 'e' }).execute();
        for (const predicate of [{}, { reversed: true }, { names: 'abehé'.split('') }]) {
          const row = await family.get('k', predicate);
          expect([row.size, row.toObject()]).to.deep.equal([4, { a: 'v', b: 'v', h: 'new', é: 'v' }]);
        }
      }
    });

    it('leave no old sub-column in a super column that is read by name, after a declared one has changed', async () => {
      await using db = await connect(node().thriftUrl('Disk'), { createKeyspace: { replication: 1 } });
      const columns = { b: types.utf8, é: types.utf8 };
      const Declared = defineFamily('DeclaredSuper', { ...TEXT, subName: types.utf8, columns, declareColumns: true });
      await db.schema.createFamily(Declared);
      const family = db.superColumnFamily(Declared, { consistency: 'ONE' });
      const old = { a: 'old', b: 'old', é: 'old' };
      await family.insert('k', { r: old, s: old, t: old });
      await node().nodetool('flush', 'Disk');
      for (const name of 'rs') await family.removeSuperColumn('k', name);
      await family.insert('k', { s: { b: 'new' } });
      await family.removeSubColumns('k', 'r', ['é']);
      const names = ['r', 's', 't'];
      const rows = [await family.get('k', { names }), ...(await toArray(family.getRange({ columns: { names } })))];
      expect(rows.map((row) => row.toObject())).to.deep.equal(Array(2).fill({ s: { b: 'new' }, t: old }));
      expect((await family.getSuperColumn('k', 's')).toObject()).to.deep.equal({ b: 'new' });
      expect([await family.getCount('k', { names }), await family.getSubColumnCount('k', 'r')]).to.deep.equal([2, 0]);
    });

    it('hold after a restart, with open and exclusive bounds and where they overlap', async function () {
      this.timeout(180_000);
      const open = () => connect(node().thriftUrl('Disk'), { createKeyspace: { replication: 1 } });
      {
        await using db = await open();
        for (const family of [Plain, Super]) await db.schema.createFamily(family);
        for (const round of [0, 1]) {
          const [writes, deletions] = [db.mutator(), db.mutator()];
          for (const [index, [slices]] of CASES.entries()) {
            if (slices[round] === undefined) continue;
            writes.writeColumns(Plain, `k${index}`, columnsNamed('abcde'));
            for (const name of 'abcde') writes.writeSubColumn(Super, `k${index}`, name, 'sub', 'v');
            for (const family of [Plain, Super]) deletions.deleteSlice(family, `k${index}`, slices[round]);
          }
          await writes.execute('ONE');
          await node().nodetool('flush', 'Disk');
          await deletions.execute('ONE');
        }
      }
      await node().restart();
      await using db = await open();
      for (const [index, [, left]] of CASES.entries()) {
        expect(lettersOf(await db.selector().getColumnsFromRow(Plain, `k${index}`, {}, 'ONE'))).to.equal(left);
        expect(lettersOf(await db.selector().getSuperColumnsFromRow(Super, `k${index}`, {}, 'ONE'))).to.equal(left);
      }
    });
  });
}
