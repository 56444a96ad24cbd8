// What the recipes do on every back end.

import { Readable } from 'node:stream';
import { expect } from 'chai';
import { DecodeError, NotFoundError } from 'teledamus';
import { blobs, locks, uniques } from 'teledamus/recipes';
import { failureOf } from '../support/outcomes.js';
import { CHUNK, makeBytes, measureFamily, QUORUM, readAll, sha256 } from './support.js';

function describeLocks(scope) {
  let jobs;
  before(() => (jobs = locks(scope.db, 'Locks', QUORUM)).syncSchema());

  it('has one holder at a time, each with a greater fence', async () => {
    const first = await jobs.acquire('a');
    expect(await jobs.acquire('a')).to.equal(undefined);
    expect(await jobs.acquire('a', { wait: 30 })).to.equal(undefined);
    expect(await first.renew()).to.equal(true);
    const waiting = jobs.acquire('a', { wait: 20_000 });
    await first.release();
    {
      await using second = await waiting;
      expect([first.fence, second.fence]).to.eql([1n, 2n]);
      await first.release();
      expect([await first.renew(), first.signal.aborted]).to.eql([false, false]);
      expect(await jobs.acquire('a')).to.equal(undefined);
    }
    expect((await jobs.acquire('a')).fence).to.equal(3n);
  });

  it('tells a holder that its lease has ended before the next one has the lock', async () => {
    const first = await jobs.acquire('b', { ttl: 1 });
    const events = [];
    first.signal.addEventListener('abort', () => events.push(first.signal.reason.code));
    const second = await jobs.acquire('b', { wait: 20_000 });
    events.push(second.fence);
    expect(events).to.eql(['LOCK_LOST', 2n]);
    expect(await first.renew()).to.equal(false);
    await first.release();
    expect(await second.renew()).to.equal(true);
  });

  it('goes to one of several rivals', async () => {
    const results = await Promise.all(Array.from({ length: 4 }, () => jobs.acquire('c')));
    expect(results.filter(Boolean)).to.have.length(1);
  });
}

function describeUniques(scope) {
  let names;
  before(() => (names = uniques(scope.db, 'Uniques', QUORUM)).syncSchema());

  it('takes all the values or none, and names every conflict', async () => {
    const ann = { login: 'ann', email: 'ann@example.com' };
    expect(await names.claim('1', ann)).to.eql({ claimed: true, conflicts: [] });
    expect(await names.claim('1', { ...ann, phone: '1', fax: undefined })).to.eql({ claimed: true, conflicts: [] });
    expect(await names.claim('2', { login: 'bob', email: ann.email, phone: '1' })).to.eql({
      claimed: false,
      conflicts: [
        { field: 'email', value: ann.email, owner: '1' },
        { field: 'phone', value: '1', owner: '1' },
      ],
    });
    expect([await names.ownerOf('login', 'ann'), await names.ownerOf('login', 'bob')]).to.eql(['1', undefined]);
  });

  it("releases an owner's own values alone", async () => {
    await names.claim('3', { login: 'cy', email: 'cy@example.com' });
    await names.release('4', { login: 'cy' });
    await names.release('3', { email: 'cy@example.com', phone: 'never claimed' });
    expect((await names.claim('4', { email: 'cy@example.com' })).claimed).to.equal(true);
    expect((await names.claim('4', { login: 'cy' })).claimed).to.equal(false);
  });

  it('keeps fields and values apart, whatever they hold', async () => {
    const all = [{ a: 'b","c' }, { 'a","b': 'c' }, { a: '' }, { a: '\ud800' }, { a: '\ufffd' }, { b: '' }];
    for (const [index, values] of all.entries()) expect((await names.claim(`${index}`, values)).claimed).to.equal(true);
  });

  it('lets one of several rivals win, and leaves the losers nothing', async () => {
    const owners = ['w', 'x', 'y', 'z'];
    const results = await Promise.all(owners.map((owner) => names.claim(owner, { login: owner, shared: 'one' })));
    const winner = await names.ownerOf('shared', 'one');
    expect(owners.filter((_, index) => results[index].claimed)).to.eql([winner]);
    const holders = await Promise.all(owners.map((owner) => names.ownerOf('login', owner)));
    expect(holders.filter(Boolean)).to.eql([winner]);
  });
}

function describeBlobs(scope) {
  let files;
  before(() => (files = blobs(scope.db, 'Blobs', QUORUM)).syncSchema());

  it('stores objects of any size, with their checksums, and leaves no chunk of the one before', async () => {
    for (const size of [33 * CHUNK + 1, CHUNK, 1, 0]) {
      const bytes = makeBytes('a', size);
      const stat = { size, sha256: sha256(bytes) };
      expect([await files.write('a', bytes), await files.stat('a')]).to.eql([stat, stat]);
      expect((await readAll(files, 'a')).equals(bytes)).to.equal(true);
      expect((await measureFamily(scope.db, 'Blobs')).bytes).to.be.within(size, size + 500);
    }
  });

  it('reads ranges of a streamed object, with the end included', async () => {
    const bytes = makeBytes('b', 2 * CHUNK + 10);
    await files.write('b', Readable.from([bytes.subarray(0, 7), bytes.subarray(7, -1), bytes.subarray(-1)]), {
      ttl: 999,
    });
    const ends = [0, CHUNK - 1, CHUNK, bytes.length - 1, bytes.length, 9 * CHUNK];
    for (const start of ends) {
      for (const end of [undefined, ...ends.filter((each) => each >= start)]) {
        const expected = bytes.subarray(start, end === undefined ? end : end + 1);
        expect((await readAll(files, 'b', { start, end })).equals(expected), `${start} to ${end}`).to.equal(true);
      }
    }
    await files.remove('b');
    await files.remove('b');
    expect(await files.stat('b')).to.equal(undefined);
    expect(await failureOf(readAll(files, 'b'))).to.be.instanceOf(NotFoundError);
    expect((await measureFamily(scope.db, 'Blobs')).bytes).to.be.below(1_000);
  });

  it('keeps the old object, and none of the new, when the source fails', async () => {
    await files.write('c', 'old');
    const broken = new Error('The disk is gone');
    const source = async function* () {
      yield makeBytes('c', 3 * CHUNK);
      expect(String(await readAll(files, 'c'))).to.equal('old');
      throw broken;
    };
    expect(await failureOf(files.write('c', source()))).to.equal(broken);
    expect(String(await readAll(files, 'c'))).to.equal('old');
    expect((await measureFamily(scope.db, 'Blobs')).bytes).to.be.below(1_000);
  });

  it('refuses a chunk that was changed, even for a range', async () => {
    await files.write('d', makeBytes('d', 5_000));
    const family = scope.db.columnFamily('Blobs', QUORUM);
    for await (const row of family.getRange()) {
      for (const { name, value } of row)
        if (value.length > 5_000) await family.insert(row.key, [[name, Buffer.from(value).fill(0, 9, 20)]]);
    }
    expect(await failureOf(readAll(files, 'd', { start: 5, end: 10 }))).to.be.instanceOf(DecodeError);
    expect(await files.sweep()).to.equal(0);
  });
}

/** `scope.db` is a client on an empty keyspace. */
export function describeRecipes(scope) {
  describe('locks', () => describeLocks(scope));
  describe('uniques', () => describeUniques(scope));
  describe('blobs', () => describeBlobs(scope));
}
