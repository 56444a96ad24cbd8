import { expect } from 'chai';
import { defineFamily, ReadFailureError, ReadTimeoutError, ResponseTooLargeError, types } from 'teledamus';
import { exportRows, scan } from 'teledamus/bulk';
import { isInRange } from '../../../lib/backends/name-range.js';
import { measureEntries } from '../../../lib/calls/page-size.js';
import { getPartitioner } from '../../../lib/cassandra/tokens/partitioners.js';
import { failureOf, toArray } from '../../support/outcomes.js';
import { spiedClient } from '../support.js';
import fc from 'fast-check';

const Files = defineFamily('Files', { key: types.int, name: types.long, value: types.bytes });
const ONE = { consistency: 'ONE' } as const;
const MIB = 1 << 20;
const upTo = (count) => Array.from({ length: count }, (_, index) => index);
const murmur3 = getPartitioner('Murmur3Partitioner');

/** A client whose back end notes the bytes of every reply in `replies`. */
async function setUp() {
  const { db, hooks, seen, count } = await spiedClient([Files]);
  const files = db.columnFamily(Files, ONE);
  const replies = [];
  const weighing = (toSlices) => async (real) => {
    const reply = await real();
    replies.push(toSlices(reply).reduce((sum, entries) => sum + measureEntries(entries).bytes, 0));
    return reply;
  };
  hooks.slice = weighing((entries) => [entries]);
  hooks.multiSlice = weighing((slices) => slices);
  hooks.range = weighing(({ rows }) => rows.map(({ entries }) => entries));
  const fill = async (key, width, size) => {
    const value = Buffer.alloc(size);
    const step = Math.max(1, Math.floor(MIB / (size + 50)));
    for (let at = 0; at < width; at += step) {
      await files.insert(
        key,
        upTo(Math.min(step, width - at)).map((index) => [at + index, value]),
      );
    }
  };
  return { db, files, hooks, seen, count, replies, fill };
}

describe('the size of pages', () => {
  it('follows the bytes of one row, in an iterator and in a count that is made by pages', async () => {
    const { files, hooks, replies, fill } = await setUp();
    await fill(0, 40, MIB);
    hooks.count = () => [undefined];
    expect([(await toArray(files.iterate(0))).length, await files.getCount(0)]).to.eql([40, 40]);
    expect(Math.max(...replies)).to.be.below(5 * MIB);
  });

  it('stays small for large values, and for one row of them among many small rows', async () => {
    const { db, files, replies, fill } = await setUp();
    for (const key of upTo(500)) await fill(key, 3, 10);
    await fill(500, 40, MIB);
    expect((await toArray(files.getRange())).reduce((sum, row) => sum + row.size, 0)).to.equal(1540);
    await toArray(exportRows(db, ONE));
    expect(Math.max(...replies)).to.be.below(5 * MIB);
  });

  it('takes only a sample of each row where rows are wide, so that a row of large values is no surprise', async () => {
    const { files, replies, fill } = await setUp();
    for (const key of upTo(30)) await fill(key, 400, 1);
    await fill(30, 40, MIB);
    expect((await toArray(files.getRange())).length).to.equal(31);
    expect(Math.max(...replies)).to.be.below(9 * MIB);
  });

  it('grows for small rows, and while pages find nothing', async () => {
    const { db, files, hooks, count } = await setUp();
    await files.batchInsert(upTo(5000).map((key) => [key, [[0, Buffer.of(1)]]]));
    expect((await toArray(files.getRange())).length).to.equal(5000);
    expect(count('range')).to.be.below(10);
    // As over Thrift, where deleted rows use up a page.
    hooks.range = async (real) => ({ ...(await real()), rows: [] });
    expect(await toArray(scan(db, Files, ONE))).to.eql([]);
    expect(count('range')).to.be.below(20);
  });

  it('limits every request of a count that is given one', async () => {
    const { files, hooks, fill } = await setUp();
    await fill(0, 250, 1);
    const asked = [];
    hooks.count = hooks.slice = (real, { selection }) => {
      asked.push(selection.count);
      return real();
    };
    expect(await files.getCount(0, { pageSize: 100 })).to.equal(250);
    expect(asked).to.eql([100, 100, 100, 100]);
  });

  it('is remembered for a short query, which then takes one request', async () => {
    const { files, seen, fill } = await setUp();
    for (const key of upTo(30)) await fill(key, 12, 10);
    for (const _ of upTo(2)) await toArray(files.getRange({ limit: 20 }));
    seen.length = 0;
    expect((await toArray(files.getRange({ limit: 20 }))).length).to.equal(20);
    expect(seen).to.eql(['range']);
  });

  it('shows a row that fits in a page as it was at one moment', async () => {
    const { files, hooks, fill } = await setUp();
    await fill(0, 100, 1);
    let version = 0;
    hooks.range =
      hooks.slice =
      hooks.multiSlice =
        async (real) => {
          version++;
          await files.insert(
            0,
            upTo(100).map((name) => [name, Buffer.of(version)]),
          );
          return real();
        };
    const [row] = await toArray(files.getRange());
    for (const columns of [[...row], await toArray(files.iterate(0))]) {
      expect([columns.length, new Set(columns.map(({ value }) => value[0])).size]).to.eql([100, 1]);
    }
  });

  it('keeps a row of up to 1,000 columns whole in a scan, whatever it weighs', async () => {
    const { db, fill } = await setUp();
    await fill(0, 12, MIB);
    expect((await toArray(scan(db, Files, ONE))).map((row) => row.size)).to.eql([12]);
  });

  for (const Failure of [ReadTimeoutError, ReadFailureError, ResponseTooLargeError]) {
    it(`shrinks after a ${Failure.name}, even from a size that the user chose`, async () => {
      const { files, hooks, fill } = await setUp();
      for (const key of upTo(40)) await fill(key, 30, 1);
      const refusing = (countCells) => async (real) => {
        const reply = await real();
        if (countCells(reply) > 10) throw new Failure('too much');
        return reply;
      };
      hooks.slice = refusing((entries) => entries.length);
      hooks.multiSlice = refusing((slices) => slices.flat().length);
      hooks.count = refusing(([count]) => count);
      hooks.range = async (real, read, range, call) => {
        if (!range.findsKeys) return refusing(({ rows }) => rows.flatMap(({ entries }) => entries).length)(real);
        const page = await real(read, range, call);
        return { ...page, rows: page.rows.map(({ key }) => ({ key, entries: [], isCut: true })) };
      };
      for (const sizes of [{}, { pageSize: 100 }]) {
        expect((await toArray(files.iterate(0, sizes))).length).to.equal(30);
        expect(await files.getCount(0, sizes)).to.equal(30);
        expect((await toArray(files.getRange(sizes))).map((row) => row.size)).to.eql(upTo(40).map(() => 30));
      }
    });
  }

  it('gives up after a few requests when even the lightest one fails', async () => {
    const { files, hooks, seen } = await setUp();
    hooks.slice = hooks.range = hooks.count = () => Promise.reject(new ReadTimeoutError('a replica hangs'));
    for (const read of [() => toArray(files.iterate(0)), () => toArray(files.getRange()), () => files.getCount(0)]) {
      seen.length = 0;
      expect((await failureOf(read())).code).to.equal('READ_TIMEOUT');
      expect(seen.filter((name) => name !== 'describeFamily').length).to.be.within(2, 4);
    }
  });

  it('never changes an answer, wherever the slices and the ring have to be cut', async () => {
    const { files, hooks, fill } = await setUp();
    for (const key of upTo(12)) await fill(key, 1 + ((key * 7) % 23), 1);
    const inOrder = (await toArray(files.getRange())).map((row) => row.key);
    const plain = (rows) => rows.map((row) => [row.key, row.names()]);
    const slices = fc.record({ reversed: fc.boolean(), count: fc.option(fc.nat(25), { nil: undefined }) });
    const ranges = fc.constantFrom(
      {},
      { limit: 5 },
      { startKey: inOrder[2], endKey: inOrder[9], tokenOrder: true },
      { startToken: '0', endToken: '0' },
    );
    const isSame = async (columns, range, deadNames, deadTokens) => {
      for (const name of ['slice', 'multiSlice', 'range']) delete hooks[name];
      const expected = plain(await toArray(files.getRange({ ...range, columns })));
      // A request fails if it covers two places that stand for many tombstones.
      hooks.slice = hooks.multiSlice = (real, { selection }) => {
        const covered = deadNames.filter((name) => isInRange(types.long.encode(name), selection, types.long));
        return covered.length > 1 ? Promise.reject(new ReadFailureError('tombstones')) : real();
      };
      hooks.range = async (real, _read, { from, to }) => {
        const toToken = (end) => (end.key ? murmur3.getToken(end.key) : end.token);
        const covered = deadTokens.filter((token) => token > toToken(from) && (!to || token <= toToken(to)));
        if (covered.length > 1) throw new ReadFailureError('tombstones');
        return real();
      };
      expect(plain(await toArray(files.getRange({ ...range, columns })))).to.eql(expected);
    };
    const some = (item) => fc.uniqueArray(item, { minLength: 2, maxLength: 4 });
    const tokens = some(fc.bigInt(-(2n ** 62n), 2n ** 62n));
    await fc.assert(fc.asyncProperty(slices, ranges, some(fc.nat(25)), tokens, isSame), { seed: 14, numRuns: 8 });
  });
});
