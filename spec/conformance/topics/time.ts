import { expect } from 'chai';
import { InvalidArgumentError, InvalidRequestError } from '../../../lib/index.js';
import { Expiring, Mixed, Raw, Super, Text } from '../families.js';
import { eventually, rejection } from '../support.js';
import type { Workspace } from '../target.js';

/** Each column's life in hours from now, to the nearest, so that a slow machine does not matter. */
function hoursLeft(row): (number | undefined)[] {
  return Array.from(row, ({ expiresAt }) => expiresAt && Math.round((expiresAt.getTime() - Date.now()) / 3_600_000));
}

const stamps = (row) => Array.from(row, ({ timestamp }) => timestamp);

function timestamps(work: Workspace) {
  it('is the time of the call, in microseconds', async () => {
    const [family, key] = [work.family(Text), work.key()];
    const before = Date.now();
    await family.insert(key, { a: '1' });
    expect(Number((await family.getColumn(key, 'a')).timestamp / 1000n)).to.be.within(before, Date.now() + 1_000);
  });

  it('of a column comes before that of its change, and that before that of the batch', async () => {
    const key = work.key();
    await work.db
      .mutator()
      .writeColumns(
        Mixed,
        key,
        [
          ['a', '1', { timestamp: 2n ** 63n - 1n }],
          ['b', 2],
        ],
        { timestamp: 0 },
      )
      .writeColumn(Mixed, key, 'c', '3')
      .execute(work.level, { timestamp: -5n });
    expect(stamps(await work.family(Mixed).get(key))).to.eql([2n ** 63n - 1n, 0n, -5n]);
  });

  it('is kept for each sub-column', async () => {
    const [family, key] = [work.superFamily(Super), work.key()];
    await family.insert(
      key,
      {
        s: [
          ['a', '1', { timestamp: 7 }],
          ['b', '2'],
        ],
      },
      { timestamp: 8 },
    );
    expect(stamps(await family.getSuperColumn(key, 's'))).to.eql([7n, 8n]);
  });

  it('decides between writes, whatever their order', async () => {
    const [family, key] = [work.family(Text), work.key()];
    await family.insert(key, { a: 'newer' }, { timestamp: 20 });
    await family.insert(key, { a: 'older' }, { timestamp: 10 });
    expect((await family.get(key)).values()).to.eql(['newer']);
  });

  it('leaves a tie to the greater value', async () => {
    const [family, key] = [work.family(Raw), work.key()];
    await family.insert(key, { a: Buffer.of(1), b: Buffer.of(2) }, { timestamp: 10 });
    await family.insert(key, { a: Buffer.of(2), b: Buffer.of(1) }, { timestamp: 10 });
    expect((await family.get(key)).values()).to.eql([Buffer.of(2), Buffer.of(2)]);
  });

  const deletions = {
    columns: (family, key, options) => family.removeColumns(key, ['a', 'b', 'c', 'd'], options),
    'a slice': (family, key, options) => family.removeSlice(key, { start: 'a', finish: 'd' }, options),
    'a row': (family, key, options) => family.removeRow(key, options),
  };
  for (const [what, remove] of Object.entries(deletions)) {
    it(`of a deletion of ${what} covers writes up to it, even later calls`, async () => {
      const [family, key] = [work.family(Mixed), work.key()];
      await family.insert(key, [
        ['a', '1', { timestamp: 10 }],
        ['b', 2, { timestamp: 11 }],
      ]);
      await remove(family, key, { timestamp: 10 });
      await family.insert(key, [
        ['c', '3', { timestamp: 11 }],
        ['d', 4n, { timestamp: 10 }],
      ]);
      expect((await family.get(key)).names()).to.eql(['b', 'c']);
    });
  }

  it('is refused at -2^63, where the server would lose the write', async () => {
    await rejection(work.family(Text).insert('k', { a: '1' }, { timestamp: -(2n ** 63n) }), InvalidArgumentError);
  });
}

function expiry(work: Workspace) {
  it('of a column comes before that of its change, and that before that of the batch', async () => {
    const key = work.key();
    await work.db
      .mutator()
      .writeColumns(
        Mixed,
        key,
        [
          ['a', '1', { ttl: 3_600 }],
          ['b', 2],
        ],
        { ttl: 7_200 },
      )
      .writeColumn(Mixed, key, 'c', '3')
      .writeColumn(Mixed, key, 'd', 4n, { ttl: 0 })
      .execute(work.level, { ttl: 10_800 });
    expect(hoursLeft(await work.family(Mixed).get(key))).to.eql([1, 2, 3, undefined]);
  });

  it('reads back as it was written', async () => {
    const [family, key] = [work.family(Text), work.key()];
    await family.insert(key, [
      ['a', '1', { ttl: 5_000 }],
      ['b', '2'],
    ]);
    expect(Array.from(await family.get(key), ({ ttl }) => ttl)).to.eql([5_000, undefined]);
  });

  it('ends columns and sub-columns, unless a later write has none', async () => {
    const [family, supers, key] = [work.family(Text), work.superFamily(Super), work.key()];
    await family.insert(key, { gone: '1', kept: '2' }, { ttl: 1 });
    await family.insert(key, { kept: '3' });
    await supers.insert(key, {
      gone: [['a', '1', { ttl: 1 }]],
      half: [
        ['a', '1', { ttl: 1 }],
        ['b', '2'],
      ],
    });
    await eventually(async () => (await supers.get(key)).toObject(), { half: { b: '2' } });
    expect((await family.get(key, { count: 1 })).toObject()).to.eql({ kept: '3' });
    expect([await family.getCount(key), await supers.getCount(key)]).to.eql([1, 1]);
  });

  it('is the default of the family in inserts, batches, atomic batches and compare-and-set', async () => {
    const [family, key] = [work.family(Expiring), work.key()];
    await family.insert(key, { a: '1' });
    await work.db.mutator().writeColumn('Expiring', key, 'b', '2').execute(work.level);
    await family.batch().insert(key, { c: '3' }).execute({ atomic: true });
    await family.compareAndSet(key, { a: '1' }, { d: '4' });
    await family.insert(key, { e: '5' }, { ttl: 7_200 });
    expect(hoursLeft(await family.get(key))).to.eql([1, 1, 1, 1, 2]);
  });

  it('of 0 exempts a column from the default of the family', async () => {
    const [family, key] = [work.family(Expiring), work.key()];
    await family.insert(key, { a: '1' }, { ttl: 0 });
    expect(hoursLeft(await family.get(key))).to.eql([undefined]);
  });

  it('is refused when it is negative, fractional or above twenty years', async () => {
    for (const ttl of [-1, 1.5, 630_720_001]) {
      await rejection(work.family(Text).insert('k', { a: '1' }, { ttl }), InvalidArgumentError);
    }
  });

  it('is refused when it ends after January 2038', async () => {
    const insert = work.family(Text).insert(work.key(), { a: '1' }, { ttl: 630_720_000 });
    expect(await rejection(insert, InvalidRequestError)).to.include({ operation: 'insert', outcome: 'not-applied' });
  });
}

export function time(work: Workspace) {
  describe('a timestamp', () => timestamps(work));
  describe('a TTL', () => expiry(work));
}
