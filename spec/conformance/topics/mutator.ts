import { expect } from 'chai';
import { InvalidArgumentError } from '../../../lib/index.js';
import { Counters, Numbered, Raw, Super, SuperCounters, Text } from '../families.js';
import { pairs, rejection, upTo } from '../support.js';
import type { Workspace } from '../target.js';

export function mutator(work: Workspace) {
  const text = async (key) => (await work.family(Text).get(key)).toObject();
  const nested = async (key, family: any = Super) => (await work.superFamily(family).get(key)).toObject();

  describe('a Mutator', () => {
    it('writes columns from objects, Maps and pairs, to several rows and families', async () => {
      const [key, other] = [work.key(), work.key()];
      await work.db
        .mutator()
        .writeColumn(Text, key, 'a', '1')
        .writeColumns(Text, other, { b: '2', skipped: undefined })
        .writeColumns('Text', key, new Map([['c', '3']]))
        .writeColumns(Numbered, key, [[4, 'four']])
        .execute('QUORUM');
      expect([await text(key), await text(other)]).to.eql([{ a: '1', c: '3' }, { b: '2' }]);
      expect(pairs(await work.family(Numbered).get(key))).to.eql([[4n, 'four']]);
    });

    it('keeps the later of two values for a name, in pairs of bytes in any order', async () => {
      for (const [given, kept] of [
        ['a9 b9 b1', 'a9 b1'],
        ['c9 a9 b9 a1', 'a1 b9 c9'],
        ['c1 b2 a3', 'a3 b2 c1'],
      ]) {
        const key = work.key();
        const columns = given.split(' ').map((column) => Array.from(column, (part) => Buffer.from(part)));
        await work.db.mutator().writeColumns(Raw, key, columns).execute(work.level);
        const row = pairs(await work.family(Raw).get(key));
        expect(row.map((column) => column.join('')).join(' ')).to.equal(kept);
      }
    });

    it('writes bytes of any length as they were given, in batches that are under way together', async () => {
      const lengths = [0, 1, 7, 8, 12, 13, 256, 257, 4_096, 20_000];
      const columnsOf = (row) =>
        lengths.map((length, index) => [Buffer.of(index), Buffer.alloc(length, `${row},${index};`)]);
      const keys = upTo(12).map(() => work.key());
      const writing = upTo(6).map((_, index) => {
        const batch = work.db.mutator();
        for (const row of [2 * index, 2 * index + 1]) {
          const columns = columnsOf(row);
          batch.writeColumns(Raw, keys[row], columns);
          for (const bytes of columns.flat()) bytes.fill(0xff);
        }
        return batch.execute(work.level);
      });
      await Promise.all(writing);
      const rows = await work.family(Raw).multiget(keys);
      expect(Array.from(rows, pairs)).to.eql(keys.map((_, row) => columnsOf(row)));
    });

    it('stores text as UTF-8, whether or not it is all ASCII', async () => {
      const key = work.key();
      const columns = { a: '\x7f', b: '\x80', 'c\xe9': `${'x'.repeat(17)}\xff`, d: 'x'.repeat(17) };
      await work.db.mutator().writeColumns(Raw, key, columns).execute(work.level);
      const row = pairs(await work.family(Raw).get(key));
      expect(row.map((column) => column.map((bytes) => bytes.toString('hex')).join('='))).to.eql([
        '61=7f',
        '62=c280',
        `63c3a9=${'78'.repeat(17)}c3bf`,
        `64=${'78'.repeat(17)}`,
      ]);
    });

    it('deletes a column, columns, a slice and a row', async () => {
      const [key, other] = [work.key(), work.key()];
      const row = Array.from('abcdefg', (name) => [name, name]);
      await work.family(Text).batchInsert([
        [key, row],
        [other, row],
      ]);
      await work.db
        .mutator()
        .deleteColumn(Text, key, 'a')
        .deleteColumns(Text, key, ['c', 'missing'])
        .deleteSlice(Text, key, { startAfter: 'd', finish: 'f' })
        .deleteRow(Text, other)
        .execute(work.level);
      expect([await text(key), await text(other)]).to.eql([{ b: 'b', d: 'd', g: 'g' }, {}]);
    });

    it('writes and deletes sub-columns and super columns', async () => {
      const key = work.key();
      await work.db
        .mutator()
        .writeSubColumn(Super, key, 's', 'a', '1')
        .writeSubColumns(Super, key, 's', { b: '2', c: '3', d: '4' })
        .writeSubColumns(Super, key, 't', { a: '5' })
        .writeSubColumns(Super, key, 'u', { a: '6' })
        .execute(work.level);
      expect(await nested(key)).to.eql({ s: { a: '1', b: '2', c: '3', d: '4' }, t: { a: '5' }, u: { a: '6' } });
      await work.db
        .mutator()
        .deleteSubColumn(Super, key, 's', 'a')
        .deleteSubColumns(Super, key, 's', ['b', 'd'])
        .deleteColumn(Super, key, 't')
        .execute(work.level);
      expect(await nested(key)).to.eql({ s: { c: '3' }, u: { a: '6' } });
    });

    it('adds up the increments of a counter, beside plain writes', async () => {
      const key = work.key();
      const batch = work.db.mutator().increment(Counters, key, 'hits').increment(Counters, key, 'hits', 10);
      await batch.writeColumn(Text, key, 'a', '1').increment(Counters, key, 'debt', -3n).execute(work.level);
      expect((await work.family(Counters).get(key)).toObject()).to.eql({ debt: -3n, hits: 11n });
      expect(await text(key)).to.eql({ a: '1' });
    });

    it('increments a super counter', async () => {
      const key = work.key();
      const batch = work.db.mutator().incrementSubColumn(SuperCounters, key, 1, 'a');
      await batch.incrementSubColumn(SuperCounters, key, 1, 'a', 4).execute(work.level);
      expect(await nested(key, SuperCounters)).to.eql({ 1: { a: 5n } });
    });

    it('writes and deletes in an atomic batch', async () => {
      const [key, other] = [work.key(), work.key()];
      await work.family(Text).insert(other, { old: '0' });
      const batch = work.db.mutator().writeColumn(Text, key, 'a', '1').deleteRow(Text, other);
      await batch.writeColumn(Text, other, 'b', '2').execute(work.level, { atomic: true });
      expect([await text(key), await text(other)]).to.eql([{ a: '1' }, { b: '2' }]);
    });

    for (const atomic of [false, true]) {
      it(`sends 200 KB to many rows in ${atomic ? 'an atomic' : 'a plain'} batch`, async () => {
        const keys = upTo(200).map(() => work.key());
        const batch = work.db.mutator();
        for (const key of keys) batch.writeColumn(Text, key, 'a', key.padEnd(1_000));
        await batch.execute(work.level, { atomic });
        const rows = await work.family(Text).multiget(keys);
        expect(Array.from(rows, (row: any) => row.get('a'))).to.eql(keys.map((key) => key.padEnd(1_000)));
      });
    }

    it('is used up once it is acknowledged', async () => {
      const key = work.key();
      const batch = work.db.mutator().increment(Counters, key, 'hits');
      expect(batch.size).to.equal(1);
      await batch.execute(work.level);
      await rejection(batch.execute(work.level), InvalidArgumentError);
      expect((await work.family(Counters).get(key)).values()).to.eql([1n]);
    });

    it('sends nothing if one of its changes is bad', async () => {
      const key = work.key();
      const batch = work.db.mutator().writeColumn(Text, key, 'a', '1').writeColumn(Numbered, key, 1.5, 'x');
      await rejection(batch.execute(work.level), InvalidArgumentError);
      expect(await text(key)).to.eql({});
    });

    it('refuses a slice deletion without a bound, or with an undefined one, a count or a direction', async () => {
      const key = work.key();
      await work.family(Text).insert(key, { a: '1' });
      for (const bounds of [
        {},
        { start: undefined, finish: 'z' },
        { start: 'a', count: 1 },
        { finish: 'a', reversed: true },
      ]) {
        await rejection(work.db.mutator().deleteSlice(Text, key, bounds).execute(work.level), InvalidArgumentError);
      }
      expect(await text(key)).to.eql({ a: '1' });
    });
  });
}
