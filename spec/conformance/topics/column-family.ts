import { expect } from 'chai';
import { InvalidArgumentError, UnavailableError } from '../../../lib/index.js';
import { Counters, Super, SuperCounters, Text } from '../families.js';
import { keyed, pairs, rejection } from '../support.js';
import type { Workspace } from '../target.js';

function standard(work: Workspace) {
  const read = async (key, family: any = Text) => (await work.family(family).get(key)).toObject();

  it('inserts rows from an object, a Map or pairs', async () => {
    const [a, b, c] = [work.key(), work.key(), work.key()];
    const family = work.family(Text);
    await family.batchInsert({ [a]: { x: '1' } });
    await family.batchInsert(new Map([[b, { x: '2' }]]));
    await family.batchInsert([
      [c, { x: '3' }],
      [a, { y: '4' }],
      [c, { y: '5' }],
    ]);
    expect(await Promise.all([a, b, c].map((key) => read(key)))).to.eql([
      { x: '1', y: '4' },
      { x: '2' },
      { x: '3', y: '5' },
    ]);
  });

  it('gives rows that find their columns by name, in either direction', async () => {
    const key = work.key();
    await work.family(Text).insert(key, { a: '1', b: '2', c: '3' });
    for (const reversed of [false, true]) {
      const row = await work.family(Text).get(key, { reversed });
      expect([row.key, row.size, row.get('c'), row.has('a'), row.has('d')]).to.eql([key, 3, '3', true, false]);
      expect(row.column('a')).to.deep.include({ rawName: Buffer.of(0x61), rawValue: Buffer.of(0x31) });
    }
  });

  it('counts several rows, with 0 for a missing one', async () => {
    const [a, b] = [work.key(), work.key()];
    const family = work.family(Text);
    await family.batchInsert({ [a]: { x: '1', y: '2', z: '3' }, [b]: { x: '1' } });
    expect([...(await family.multigetCount([b, 'nobody', a, b]))]).to.eql([
      [b, 1],
      ['nobody', 0],
      [a, 3],
    ]);
    const counts = await family.multigetCount([a, b], { startAfter: 'x', count: 1 });
    expect([counts.size, counts.get(a), counts.get(b)]).to.eql([2, 1, 0]);
  });

  it('gathers changes in a batch, and sends none before execute', async () => {
    const [a, b] = [work.key(), work.key()];
    const batch = work
      .family(Text)
      .batch()
      .insert(a, { p: '1', q: '2', r: '3', s: '4' })
      .batchInsert({ [b]: { p: '5' } });
    batch.removeColumns(a, ['p']).removeSlice(a, { start: 'r', finishBefore: 's' }).removeRow(b);
    expect(await read(a)).to.eql({});
    await batch.execute();
    expect([await read(a), await read(b)]).to.eql([{ q: '2', s: '4' }, {}]);
  });

  it('adds to counters, which have no timestamp and wrap at 64 bits', async () => {
    const [family, key] = [work.family(Counters), work.key()];
    await family.add(key, 'a');
    await family.add(key, 'a', -5);
    await family
      .batch()
      .add(key, 'a')
      .add(key, 'b', 2n ** 63n - 1n)
      .execute();
    await family.add(key, 'b', 1n);
    expect(await read(key, Counters)).to.eql({ a: -3n, b: -(2n ** 63n) });
    expect((await family.getColumn(key, 'a')).timestamp).to.equal(undefined);
  });

  work.withOneReplica('takes its levels for reads and writes when it is made, and from each call', async () => {
    const key = work.key();
    const family = work.db.columnFamily(Text, { consistency: { read: 'THREE', write: 'ALL' } });
    await family.insert(key, { a: '1' });
    await rejection(family.get(key), UnavailableError);
    await rejection(family.insert(key, { a: '2' }, { consistency: 'TWO' }), UnavailableError);
    for (const consistency of ['ONE', 'QUORUM', 'ALL', 'LOCAL_ONE', 'LOCAL_QUORUM', 'SERIAL'] as const) {
      expect((await family.multiget([key, 'nobody'], { consistency })).get(key).values()).to.eql(['1']);
    }
    await rejection(work.db.columnFamily(Text).get(key), InvalidArgumentError);
  });
}

function superFamily(work: Workspace) {
  const read = async (key, family: any = Super) => (await work.superFamily(family).get(key)).toObject();

  it('reads, slices and counts the sub-columns of one super column', async () => {
    const [family, a, b] = [work.superFamily(Super), work.key(), work.key()];
    await family.insert(a, { s: { x: '1', y: '2', z: '3' }, t: { x: '4' } });
    await family.batchInsert({ [b]: { s: { y: '5' } } });
    expect(pairs(await family.getSuperColumn(a, 's', { reversed: true, startAfter: 'z' }))).to.eql([
      ['y', '2'],
      ['x', '1'],
    ]);
    expect((await family.getSuperColumn(a, 'missing')).size).to.equal(0);
    const rows = await family.multigetSuperColumn([b, 'nobody', a], 's', { names: ['y'] });
    expect(keyed(rows)).to.eql([
      [b, [['y', '5']]],
      [a, [['y', '2']]],
    ]);
    expect([await family.getSubColumnCount(a, 's'), await family.getSubColumnCount(a, 's', { count: 2 })]).to.eql([
      3, 2,
    ]);
    expect([...(await family.multigetCount([a, b], { count: 2 }))]).to.eql([
      [a, 2],
      [b, 1],
    ]);
  });

  it('removes sub-columns and super columns, and a super column with its last sub-column', async () => {
    const [family, key] = [work.superFamily(Super), work.key()];
    await family.insert(key, { s: { x: '1', y: '2' }, t: { x: '3' }, u: { x: '4' } });
    await family.removeSubColumns(key, 's', ['x']);
    await family.removeSubColumns(key, 't', ['x']);
    await family.removeSuperColumn(key, 'u');
    expect(await read(key)).to.eql({ s: { y: '2' } });
    expect([await family.getCount(key), await family.getColumn(key, 't')]).to.eql([1, undefined]);
    expect((await family.get(key, { reversed: true, count: 1 })).names()).to.eql(['s']);
  });

  it('gathers changes in a batch', async () => {
    const [a, b] = [work.key(), work.key()];
    const cell = { x: '1' };
    const batch = work
      .superFamily(Super)
      .batch()
      .insert(a, { p: cell, q: cell, r: cell, s: { x: '1', y: '2' } });
    batch
      .batchInsert({ [b]: { p: cell } })
      .removeRow(b)
      .removeSuperColumn(a, 'p')
      .removeColumns(a, ['q']);
    await batch
      .removeSlice(a, { finish: 'r' })
      .removeSubColumns(a, 's', ['x'])
      .insert(a, { p: { z: '3' } })
      .execute();
    expect([await read(a), await read(b)]).to.eql([{ p: { z: '3' }, s: { y: '2' } }, {}]);
  });

  it('adds to, slices and removes the sub-columns of a super counter', async () => {
    const [family, key] = [work.superFamily(SuperCounters), work.key()];
    await family.add(key, 7, 'a');
    await family.add(key, 7, 'a', 2);
    await family.batch().add(key, 7, 'b', -4n).add(key, 7, 'c').add(key, 8, 'a').execute();
    expect(pairs(await family.getSuperColumn(key, 7, { reversed: true, start: 'b', pageSize: 1 }))).to.eql([
      ['b', -4n],
      ['a', 3n],
    ]);
    await family.removeSubColumns(key, 7, ['b']);
    await family.removeSuperColumn(key, 8);
    expect(await read(key, SuperCounters)).to.eql({ 7: { a: 3n, c: 1n } });
  });
}

export function columnFamily(work: Workspace) {
  describe('a ColumnFamily', () => standard(work));
  describe('a SuperColumnFamily', () => superFamily(work));
}
