import { createReadStream } from 'node:fs';
import { PassThrough } from 'node:stream';
import { expect } from 'chai';
import { AbortedError, DecodeError, InvalidArgumentError, NotFoundError } from 'teledamus';
import { blobs, locks, uniques } from 'teledamus/recipes';
import { useKeyspace } from '../mapper/support.js';
import { failureOf, until } from '../support/outcomes.js';
import { describeRecipes } from './suite.js';
import { CHUNK, connectWithClock, makeBytes, measureFamily, QUORUM, readAll, withMishap } from './support.js';

describe('the recipes on memory://', () => {
  describeRecipes(useKeyspace((keyspace) => `memory://${keyspace}/${keyspace}`));

  let db, skip, jobs, names, files;
  beforeEach(async () => {
    ({ db, skip } = await connectWithClock());
    [jobs, names, files] = [locks(db, 'Locks', QUORUM), uniques(db, 'Uniques', QUORUM), blobs(db, 'Blobs', QUORUM)];
    for (const recipe of [jobs, names, files, files]) await recipe.syncSchema();
  });
  const countBytes = async () => (await measureFamily(db, 'Blobs')).bytes;

  it('keeps a lock that is renewed, and loses one that is not, but never its fence', async () => {
    await db.schema.alterFamily('Locks', { defaultTtl: 100 });
    const lock = await jobs.acquire('a', { ttl: 60 });
    for (let round = 0; round < 3; round++) {
      skip(50);
      expect([await lock.renew(), await jobs.acquire('a')]).to.eql([true, undefined]);
    }
    skip(1_000);
    expect([await lock.renew(), lock.signal.aborted]).to.eql([false, true]);
    expect((await jobs.acquire('a')).fence).to.equal(2n);
  });

  it('sends one compare-and-set for the many callers in a process that find a lock free', async () => {
    const faulty = withMishap(db, 'reply is lost', 1);
    const shared = locks(faulty.db, 'Locks', QUORUM);
    const results = await Promise.all(Array.from({ length: 50 }, () => shared.acquire('a')));
    expect([results.filter(Boolean).length, faulty.hasHappened]).to.eql([1, false]);
  });

  it('stops waiting for a lock when the signal fires', async () => {
    await jobs.acquire('a');
    const waiting = jobs.acquire('a', { wait: Infinity, signal: AbortSignal.timeout(20) });
    expect(await failureOf(waiting)).to.be.instanceOf(AbortedError);
  });

  it('lets an object expire whole, and one that replaced it stay', async () => {
    await files.write('brief', makeBytes('a', 2 * CHUNK), { ttl: 60 });
    await files.write('kept', 'old', { ttl: 60 });
    await files.write('kept', 'new');
    skip(58);
    expect(await readAll(files, 'brief')).to.have.length(2 * CHUNK);
    skip(2);
    expect([await files.stat('brief'), String(await readAll(files, 'kept'))]).to.eql([undefined, 'new']);
    await files.remove('kept');
    skip(700);
    expect(await measureFamily(db, 'Blobs')).to.eql({ rows: 0, bytes: 0 });
  });

  it('takes a key again whose object was removed long before it would have expired', async () => {
    await files.write('removed', 'old', { ttl: 86_400 });
    await files.write('replaced', 'old', { ttl: 86_400 });
    await files.write('replaced', 'lasting');
    for (const key of ['removed', 'replaced']) await files.remove(key);
    skip(700);
    expect(await measureFamily(db, 'Blobs')).to.eql({ rows: 0, bytes: 0 });
    for (const key of ['removed', 'replaced']) expect((await files.write(key, 'new')).size).to.equal(3);
  });

  it('stores an object for which rows are entered in several steps', async () => {
    const piece = makeBytes('a', 32 * CHUNK);
    const { size } = await files.write('large', new Array(17).fill(piece));
    expect((await readAll(files, 'large', { start: size - 5 })).equals(piece.subarray(-5))).to.equal(true);
    await files.remove('large');
    expect(await countBytes()).to.be.below(500);
  });

  it('fails a reader whose object is replaced, and never mixes the two', async () => {
    const old = makeBytes('old', 20 * CHUNK);
    const { sha256 } = await files.write('a', old);
    const parts = [];
    const reading = async () => {
      for await (const part of files.read('a'))
        if (parts.push(part) === 1) await files.write('a', makeBytes('new', old.length));
    };
    expect((await failureOf(reading())).message).to.include('while it was being read');
    const read = Buffer.concat(parts);
    expect(read.equals(old.subarray(0, read.length))).to.equal(true);
    expect(await failureOf(readAll(files, 'a', { sha256 }))).to.be.instanceOf(NotFoundError);
  });

  it('spares a running upload, and fails one that was taken for dead, with none of its late chunks', async () => {
    const source = new PassThrough();
    const writing = failureOf(files.write('a', source));
    source.write(makeBytes('a', CHUNK));
    await until('a chunk is stored', async () => (await countBytes()) > CHUNK);
    await files.write('a', 'quick');
    expect(await files.sweep()).to.equal(0);
    skip(16);
    expect(await files.sweep()).to.equal(1);
    source.end(makeBytes('b', 2 * CHUNK));
    expect(await writing).to.include({ code: 'DEADLINE_EXCEEDED', outcome: 'not-applied' });
    expect([String(await readAll(files, 'a')), (await countBytes()) < 500]).to.eql(['quick', true]);
  });

  it('ends a write whose source has stalled when the signal fires, and cleans up', async () => {
    const [source, controller] = [new PassThrough(), new AbortController()];
    const writing = failureOf(files.write('a', source, { signal: controller.signal }));
    source.write(makeBytes('a', CHUNK));
    await until('a chunk is stored', async () => (await countBytes()) > CHUNK);
    controller.abort();
    expect(await writing).to.include({ code: 'ABORTED', outcome: 'not-applied' });
    expect(await countBytes()).to.be.below(500);
    expect(source.destroyed).to.equal(true);
  });

  it('cancels a web stream that has stalled when the signal fires', async () => {
    let isCancelled = false;
    const source = new ReadableStream({ cancel: () => void (isCancelled = true) });
    expect(await failureOf(files.write('a', source, { signal: AbortSignal.timeout(5) }))).to.be.instanceOf(
      AbortedError,
    );
    await until('the stream is cancelled', () => isCancelled);
  });

  it('takes web streams and a source that reuses its buffer, and reports a file that is missing', async () => {
    await files.write('web', new Blob(['ü', 'ber']).stream());
    const reusing = function* (buffer = Buffer.alloc(CHUNK)) {
      for (const byte of [1, 2, 3]) yield buffer.fill(byte);
    };
    await files.write('reused', reusing());
    const reused = await readAll(files, 'reused');
    expect([String(await readAll(files, 'web')), reused[0], reused[CHUNK], reused.at(-1)]).to.eql(['über', 1, 2, 3]);
    expect((await failureOf(files.write('a', createReadStream('no such file')))).code).to.equal('ENOENT');
  });

  it('refuses bad input, and names it', async () => {
    const tooMany = Object.fromEntries(Array.from({ length: 101 }, (_, index) => [index, 'v']));
    const calls = [
      ['consistency', () => locks(db, 'Locks', { consistency: 'ANY' })],
      ['consistency', () => blobs(db, 'Blobs')],
      ['name', () => jobs.acquire('')],
      ['ttl', () => jobs.acquire('a', { ttl: 0.5 })],
      ['wait', () => jobs.acquire('a', { wait: -1 })],
      ['"timeout"', () => jobs.acquire('a', { timeout: 1 })],
      ['owner', () => names.claim(7, { a: 'b' })],
      ['"a"', () => names.claim('1', { b: 'c', a: null })],
      ['1 to 100', () => names.claim('1', { a: undefined })],
      ['1 to 100', () => names.claim('1', tooMany)],
      ['65535', () => names.claim('1', { b: 'c', z: 'z'.repeat(70_000) })],
      ['source', () => files.write('a', 7)],
      ['piece', () => files.write('a', [1, 2])],
      ['end', () => files.read('a', { start: 2, end: 1 })],
    ] as const;
    for (const [cause, call] of calls) {
      const error = await failureOf(Promise.resolve().then(call));
      expect(error).to.be.instanceOf(InvalidArgumentError).and.have.property('message').that.includes(cause);
    }
    expect((await measureFamily(db, 'Uniques')).rows).to.equal(0);
  });

  it('leaves a row alone that no recipe wrote', async () => {
    await db.columnFamily('Locks', QUORUM).insert('texas', { state: 'TX' });
    expect(await failureOf(jobs.acquire('texas'))).to.be.instanceOf(DecodeError);
  });
});
