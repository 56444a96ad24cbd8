import { createInterface } from 'node:readline';
import { PassThrough, Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { defineFamily, types } from 'teledamus';
import { bulkWrite, scan } from 'teledamus/bulk';
import { failureOf, toArray } from '../../support/outcomes.js';
import { Hits, hex, memory, ONE, Supers, Users, upTo, Wide } from '../support.js';

describe('bulkWrite', () => {
  const rowsUpTo = (count: number) => upTo(count).map((n) => ({ key: `k${n}`, columns: [[n, `v${n}`]] as any }));
  const keysIn = async (family) => (await toArray(scan(db, family, ONE))).map((row) => row.key);
  let db;
  beforeEach(async () => (db = await memory(Wide, Users, Hits, Supers)));

  it('takes an array, a generator and a stream', async () => {
    for (const source of [rowsUpTo(600), rowsUpTo(700).values(), Readable.from(rowsUpTo(1_200))]) {
      const { rows, failures } = await bulkWrite(db, Wide, source, ONE);
      expect(failures).to.eql([]);
      expect(await keysIn(Wide)).to.have.length(rows);
    }
    expect((await db.columnFamily(Wide, ONE).get('k1199')).get(1199)).to.equal('v1199');
  });

  it('hears of a stream that fails, and of lines that come, before it is ready for them', async () => {
    const failing = new Readable({ objectMode: true, read() {} });
    const failure = failureOf(bulkWrite(db, Wide, failing, ONE));
    failing.emit('error', new Error('no such file'));
    expect((await failure).message).to.equal('no such file');

    const input = new PassThrough();
    const lines = createInterface({ input });
    async function* rows() {
      for await (const key of lines) yield { key, columns: [[1, 'v']] as any };
    }
    const writing = bulkWrite(db, Wide, rows(), ONE);
    input.emit('data', 'a\nb\n');
    input.end('c\n');
    expect((await writing).rows).to.equal(3);
  });

  it('closes a stream that it cannot write', async () => {
    const stream = Readable.from(rowsUpTo(100));
    const closed = new Promise((resolve) => stream.on('close', resolve));
    expect((await failureOf(bulkWrite(db, 'Nothing', stream, ONE))).code).to.equal('UNKNOWN_FAMILY');
    await closed;
  });

  it('takes pairs, the rows of a scan, super columns and counters', async () => {
    await bulkWrite(db, Supers, [['k', { a: [[1n, 'x']] }]], ONE);
    const other = await memory(Supers);
    expect(await bulkWrite(other, Supers, scan(db, Supers, ONE), ONE)).to.include({ rows: 1, columns: 1 });
    expect((await other.superColumnFamily(Supers, ONE).get('k')).toObject()).to.eql({ a: { 1: 'x' } });
    await bulkWrite(
      db,
      Hits,
      [
        ['home', { views: 2 }],
        ['home', { views: 3n }],
      ],
      ONE,
    );
    expect((await db.columnFamily(Hits, ONE).get('home')).get('views')).to.equal(5n);
  });

  it('writes objects through a mapping, with their ttl and write time', async () => {
    const mapping = {
      key: 'id',
      columns: { years: 'age', toString: 'city' },
      ttl: { left: 'age' },
      writeTime: { at: 'age' },
    };
    await bulkWrite(db, Users, [{ id: 'ann', years: 41, left: 90, at: 12n, unmapped: true }], { ...ONE, mapping });
    const row = await db.columnFamily(Users, ONE).get('ann');
    expect([...row].map(({ name, value, ttl, timestamp }) => [name, value, ttl, timestamp])).to.eql([
      ['age', 41, 90, 12n],
    ]);
  });

  it("lets a column's own ttl come before its row's, and that before the option", async () => {
    const rows: any = [
      {
        key: 'a',
        ttl: 20,
        columns: [
          [1, '', { ttl: 10 }],
          [2, ''],
        ],
      },
      ['a', [[3, '']]],
    ];
    await bulkWrite(db, Wide, rows, { ...ONE, ttl: 30 });
    expect([...(await db.columnFamily(Wide, ONE).get('a'))].map(({ ttl }) => ttl)).to.eql([10, 20, 30]);
  });

  it('names exactly the rows that failed, in the client or on the server, and writes the others', async () => {
    const Raw = defineFamily('Wide', { key: types.utf8, name: types.int });
    const rows: any[] = rowsUpTo(20);
    rows[3] = { key: 'k3', columns: [['three', 'secret']] };
    rows[8] = { key: 'k8', columns: [[8, hex('ff')]] };
    rows[9] = { key: '', columns: [[9, 'v']] };
    rows[15] = null;
    const report = await bulkWrite(db, Raw, rows, ONE);
    expect(report.failures.map(({ index, error, outcome }) => [index, error.code, outcome])).to.eql([
      [3, 'INVALID_ARGUMENT', 'not-applied'],
      [8, 'INVALID_REQUEST', 'not-applied'],
      [9, 'INVALID_ARGUMENT', 'not-applied'],
      [15, 'INVALID_ARGUMENT', 'not-applied'],
    ]);
    expect(report.failures[0].row).to.equal(rows[3]);
    expect(report.failures[0].error.message).to.include('"Wide"').and.not.include('secret');
    expect(report).to.include({ rows: 16, columns: 16, stopped: false });
    expect(await keysIn(Wide)).to.have.length(16);
  });

  it('cuts a row that is larger than a batch, and calls its outcome unknown if only part of it fails', async () => {
    const columns = upTo(100).map((n) => [n, n === 99 ? hex('ff') : 'v'] as const);
    const Raw = defineFamily('Wide', { name: types.int });
    const report = await bulkWrite(db, Raw, [['big', columns]], { ...ONE, batchBytes: 400 });
    expect(report.failures.map(({ outcome }) => outcome)).to.eql(['unknown']);
    expect(await db.columnFamily(Wide, ONE).getCount('big')).to.equal(90);
  });

  it('lets the later row win, even when its rival is sent again from a refused batch', async () => {
    const Raw = defineFamily('Wide', { name: types.int });
    const rows: any = [
      ['bad', [[1, hex('ff')]]],
      ['k', [[1, 'z']]],
      ['k', [[1, 'a']]],
    ];
    await bulkWrite(db, Raw, rows, { ...ONE, batchBytes: 80 });
    expect((await db.columnFamily(Wide, ONE).get('k')).get(1)).to.equal('a');
  });

  it('is not misled by a source that fills one buffer again and again', async () => {
    const buffer = Buffer.alloc(1);
    function* rows(): any {
      for (const letter of 'abc') yield [buffer.fill(letter), [[1, buffer]]];
    }
    await bulkWrite(db, defineFamily('Wide', { name: types.int }), rows(), ONE);
    expect((await toArray(scan(db, Wide, ONE))).map((row) => row.key + row.get(1))).to.have.members(['aa', 'bb', 'cc']);
  });

  it('takes rows only a few batches ahead of those that are written', async () => {
    let taken = 0;
    let lead = 0;
    function* rows() {
      for (const row of rowsUpTo(2_000)) yield (taken++, row);
    }
    const onProgress = ({ rows }) => (lead = Math.max(lead, taken - rows));
    await bulkWrite(db, Wide, rows(), { ...ONE, batchBytes: 500, concurrency: 2, onProgress });
    expect(lead).to.be.within(1, 50);
  });

  it('writes no faster than its rate', async () => {
    const started = performance.now();
    await bulkWrite(db, Wide, rowsUpTo(40), { ...ONE, rowsPerSecond: 100 });
    expect(performance.now() - started).to.be.at.least(290);
  });

  it('does not keep rows waiting for a source that has paused', async () => {
    async function* rows() {
      yield* rowsUpTo(1);
      while ((await keysIn(Wide)).length === 0) await sleep(20);
    }
    expect(await bulkWrite(db, Wide, rows(), ONE)).to.include({ rows: 1 });
  });

  it('stops at maxFailures, and says so', async () => {
    const report = await bulkWrite(db, Wide, [...rowsUpTo(2), 1, 2, 3, 4] as any, { ...ONE, maxFailures: 2 });
    expect(report).to.include({ rows: 2, stopped: true });
    expect(report.failures).to.have.length(2);
  });

  it("rejects with the source's own error, after writing what came before", async () => {
    function* rows() {
      yield* rowsUpTo(3);
      throw new Error('disk on fire');
    }
    expect((await failureOf(bulkWrite(db, Wide, rows(), ONE))).message).to.equal('disk on fire');
    expect(await keysIn(Wide)).to.have.length(3);
  });

  it('can be aborted while its source hangs, and tells which rows were left unsent', async () => {
    const controller = new AbortController();
    const failed: unknown[] = [];
    async function* rows() {
      yield* rowsUpTo(2);
      controller.abort();
      await new Promise(() => {});
    }
    const options = { ...ONE, signal: controller.signal, onFailure: ({ index }) => failed.push(index) };
    expect((await failureOf(bulkWrite(db, Wide, rows(), options))).code).to.equal('ABORTED');
    expect(failed).to.eql([0, 1]);
  });

  it('puts only rows of one replica in a batch', async () => {
    db.cluster.ring = async () => [
      { startToken: '9223372036854775807', endToken: '0', replicas: ['west:9160'] },
      { startToken: '0', endToken: '9223372036854775807', replicas: ['east:9160'] },
    ];
    const rows = rowsUpTo(60);
    const tokens = await Promise.all(rows.map(({ key }) => db.cluster.tokenOf(Wide, key)));
    const western = tokens.filter((token) => BigInt(token) <= 0n).length;
    const written: number[] = [];
    await bulkWrite(db, Wide, rows, { ...ONE, concurrency: 1, onProgress: (progress) => written.push(progress.rows) });
    expect(written).to.eql([BigInt(tokens[0]) <= 0n ? western : 60 - western, 60]);
  });

  it('refuses what is no source', async () => {
    expect((await failureOf(bulkWrite(db, Wide, 'rows' as any, ONE))).code).to.equal('INVALID_ARGUMENT');
  });
});
