import { expect } from 'chai';
import { defineFamily, types } from 'teledamus';
import { scan } from 'teledamus/bulk';
import { failureOf, toArray } from '../../support/outcomes.js';
import { hex, memory, ONE, Paths, Supers, Users, upTo, Wide } from '../support.js';

describe('scan', () => {
  const widthOf = (row: number) => (row % 50 === 0 ? 95 : 1 + (row % 3));
  const everyCell = upTo(200).flatMap((row) => upTo(widthOf(row)).map((name) => `k${row}/${name}`));
  const cellsIn = (rows) => rows.flatMap((row) => row.names().map((name) => `${row.key}/${name}`));
  const small = { ...ONE, rowsPerSplit: 30, columnPageSize: 40 };
  let db;

  before(async () => {
    db = await memory(Wide, Users, Paths, Supers);
    const mutator = db.mutator();
    for (const row of upTo(200))
      mutator.writeColumns(
        Wide,
        `k${row}`,
        upTo(widthOf(row)).map((name) => [name, `${row % 2}`]),
      );
    await mutator.execute('ONE');
  });

  for (const sizes of [
    {},
    { pageSize: 1, columnPageSize: 1 },
    { pageSize: 7, columnPageSize: 19 },
    { concurrency: 1 },
  ]) {
    it(`gives every column once with ${JSON.stringify(sizes)}`, async () => {
      expect(cellsIn(await toArray(scan(db, Wide, { ...small, ...sizes }))).sort()).to.eql(everyCell.toSorted());
    });
  }

  it('gives a row in pieces only if it is wider than a page, and those in order', async () => {
    const rows = await toArray(scan(db, 'Wide', small));
    expect(rows.filter((row) => row.key === 'k50').map((row) => [row.names()[0], row.size])).to.eql([
      [0, 40],
      [40, 40],
      [80, 15],
    ]);
    expect(await toArray(scan(db, 'Wide', { ...small, columnPageSize: 96 }))).to.have.length(200);
  });

  it('keeps the bounds and the direction of a slice across pieces', async () => {
    const columns = { start: 90, finishBefore: 3, reversed: true };
    const rows = await toArray(scan(db, Wide, { ...small, columns }));
    expect(rows.filter((row) => row.key === 'k0').flatMap((row) => row.names())).to.eql(upTo(87).map((n) => 90 - n));
  });

  it('loses no name under a composite prefix at which a piece ends', async () => {
    const names = [['a'], ['a', 2n], ['a', 2n, 'x'], ['a', 1n, 'x'], ['b'], ['c', 1n]];
    await db
      .mutator()
      .writeColumns(
        Paths,
        ['k', 1],
        names.map((name) => [name, 'v']),
      )
      .execute('ONE');
    const rows = await toArray(scan(db, Paths, { ...ONE, columnPageSize: 1, columns: { finish: ['b'] } }));
    expect(rows.flatMap((row) => row.names())).to.eql(names.slice(0, 5));
  });

  it('gets past keys and names that do not decode', async () => {
    const own = await memory(defineFamily('Raw', {}));
    const columns = [
      [hex('fe'), 'x'],
      [hex('ff'), 'y'],
    ] as const;
    await own.mutator().writeColumns('Raw', hex('ff'), columns).writeColumns('Raw', hex('fe'), columns).execute('ONE');
    const AsText = defineFamily('Raw', { key: types.utf8, name: types.utf8, value: types.utf8 });
    const rows = await toArray(scan(own, AsText, { ...ONE, pageSize: 1, columnPageSize: 1 }));
    expect(rows.flatMap((row) => row.values())).to.eql(['x', 'y', 'x', 'y']);
  });

  it('passes conditions and names to the server', async () => {
    const rows = await toArray(
      scan(db, Wide, { ...small, where: [[0, '=', '1']], columns: { names: new Set([0]).values() } }),
    );
    expect(cellsIn(rows)).to.have.members(upTo(100).map((n) => `k${2 * n + 1}/0`));
  });

  it('reads only the splits that it is given, which survive JSON', async () => {
    const splits = JSON.parse(JSON.stringify(await db.cluster.splits(Wide, { rowsPerSplit: 30 })));
    const parts = await Promise.all(splits.map((split) => toArray(scan(db, Wide, { ...ONE, splits: [split] }))));
    expect(parts.map((rows) => rows.length)).to.eql([30, 30, 30, 30, 30, 30, 20]);
    expect(await toArray(scan(db, Wide, { ...ONE, splits: [] }))).to.eql([]);
  });

  it('reads super columns, and counts their sub-columns', async () => {
    await db.superColumnFamily(Supers, ONE).insert('k', {
      a: [
        [1n, 'x'],
        [2n, 'y'],
      ],
      b: [[3n, 'z']],
    });
    let progress;
    const rows = await toArray(scan(db, Supers, { ...ONE, columnPageSize: 1, onProgress: (now) => (progress = now) }));
    expect(rows.map((row) => row.toObject())).to.eql([{ a: { 1: 'x', 2: 'y' } }, { b: { 3: 'z' } }]);
    expect(progress).to.eql({ family: 'Supers', rows: 1, columns: 3, fraction: 1 });
  });

  it('maps rows to objects, with the time left and the write time on request', async () => {
    await db.columnFamily(Users, ONE).insert('ann', [
      ['age', 41, { timestamp: 7 }],
      ['city', 'Oslo', { ttl: 500 }],
    ]);
    const mapping = {
      key: 'id',
      columns: { years: 'age', phone: 'phone' },
      ttl: { cityLeft: 'city', ageLeft: 'age' },
      writeTime: { ageWritten: 'age' },
    };
    const [{ cityLeft, ...user }] = await toArray(scan(db, Users, { ...ONE, mapping }));
    expect(user).to.eql({ id: 'ann', years: 41, ageWritten: 7n });
    expect(cityLeft).to.be.within(440, 501);
  });

  it('reports progress that only grows, up to the totals', async () => {
    const seen: any[] = [];
    await toArray(scan(db, Wide, { ...small, onProgress: (progress) => seen.push(progress) }));
    const fractions = seen.map(({ fraction }) => fraction.toFixed(6));
    expect(fractions).to.eql(fractions.toSorted());
    expect(new Set(fractions).size).to.be.above(7);
    expect(seen.at(-1)).to.eql({ family: 'Wide', rows: 200, columns: everyCell.length, fraction: 1 });
  });

  it('reads no further ahead than a page or two of each running split', async () => {
    const requests = () => db.stats().nodes[0].requests;
    const before = requests();
    for await (const _ of scan(db, Wide, { ...small, pageSize: 1, concurrency: 2 })) {
      await new Promise((resolve) => setTimeout(resolve, 50));
      break;
    }
    expect(requests() - before).to.be.within(4, 12);
  });

  describe('from a checkpoint', () => {
    it('misses nothing and repeats only the piece in hand, wherever it stopped', async () => {
      const seen: string[] = [];
      let resume;
      for (let isDone = false; !isDone; ) {
        const rows = scan(db, Wide, { ...small, resume });
        let taken = 0;
        isDone = true;
        for await (const row of rows) {
          if (++taken > 3) {
            isDone = false;
            break;
          }
          seen.push(...cellsIn([row]));
        }
        resume = JSON.parse(JSON.stringify(rows.checkpoint()));
      }
      expect(seen.sort()).to.eql(everyCell.toSorted());
      expect(resume).to.deep.include({ version: 1, family: 'Wide', finished: 7, splits: [] });
    });

    it('hands out checkpoints that never run ahead of the loop', async () => {
      const seen: string[] = [];
      const marks: any[] = [];
      const onCheckpoint = (resume) => marks.push({ resume, done: [...seen] });
      for await (const row of scan(db, Wide, { ...small, onCheckpoint })) seen.push(...cellsIn([row]));
      expect(marks.length).to.be.above(14);
      for (const { resume, done } of marks) {
        const rest = cellsIn(await toArray(scan(db, Wide, { ...small, resume })));
        expect(new Set([...done, ...rest]).size).to.equal(everyCell.length);
      }
    });

    it('refuses one of another family, another version or with a damaged position', async () => {
      const good = { version: 1, family: 'Wide', partitioner: 'Murmur3Partitioner', finished: 0, splits: [] };
      const damaged = { splits: [{ startToken: '0', endToken: '1', afterKey: 'xyz' }] };
      for (const [change, words] of [
        [{ family: 'Users' }, 'another family'],
        [{ version: 2 }, 'version'],
        [damaged, 'damaged'],
      ]) {
        const resume: any = { ...good, ...(change as object) };
        expect((await failureOf(toArray(scan(db, Wide, { ...ONE, resume })))).message).to.include(words);
      }
    });
  });

  it('ends with AbortedError and its reason, in the middle of a page too', async () => {
    const controller = new AbortController();
    let rows = 0;
    const loop = async () => {
      for await (const _ of scan(db, Wide, { ...ONE, signal: controller.signal }))
        if (++rows === 2) controller.abort('enough');
    };
    expect(await failureOf(loop())).to.include({ code: 'ABORTED', cause: 'enough' });
    expect(rows).to.equal(2);
  });

  it('refuses a split whose token is none', async () => {
    const splits = [{ startToken: 'abc', endToken: '1' }];
    const { code, message } = await failureOf(toArray(scan(db, Wide, { ...ONE, splits })));
    expect([code, message.includes('Bad token')]).to.eql(['INVALID_ARGUMENT', true]);
  });

  it('refuses a missing level, an unknown option and an unknown family when the loop begins', async () => {
    const failure = (family, options) => failureOf(toArray(scan(db, family, options)));
    expect((await failure(Wide, {})).message).to.include('consistency');
    expect((await failure(Wide, { ...ONE, concurency: 2 })).message).to.include('"concurrency"');
    expect((await failure('Nothing', ONE)).code).to.equal('UNKNOWN_FAMILY');
  });
});
