// Each mishap is tried at every write of each recipe in turn.

import { expect } from 'chai';
import { blobs, locks, uniques } from 'teledamus/recipes';
import { failureOf } from '../support/outcomes.js';
import {
  CHUNK,
  connectWithClock,
  makeBytes,
  measureFamily,
  type Mishap,
  QUORUM,
  readAll,
  withMishap,
} from './support.js';

/** Plays a story once for each of its writes, and resolves how many those are. */
async function atEachWrite(mishap: Mishap, recipe, story) {
  for (let number = 0; ; number++) {
    const { db, skip } = await connectWithClock();
    const faulty = withMishap(db, mishap, number);
    const [unlucky, other] = [faulty.db, db].map((client) => recipe(client, 'Family', QUORUM));
    await other.syncSchema();
    await story({ db, skip, unlucky, other, faulty });
    if (!faulty.hasHappened) return number;
  }
}

const VALUES = { email: 'e', login: 'l', phone: 'p' };
const listOwners = (names) => Promise.all(Object.entries(VALUES).map((entry) => names.ownerOf(...entry)));
const [OLD, NEW] = [makeBytes('old', CHUNK + 1), makeBytes('new', 2 * CHUNK + 1)];

for (const mishap of ['reply is lost', 'request is lost', 'request comes late'] as const) {
  describe(`when a ${mishap},`, () => {
    it('a lock is acquired, renewed and released all the same', async () => {
      const writes = await atEachWrite(mishap, locks, async ({ unlucky, other, faulty }) => {
        const lock = await unlucky.acquire('a');
        expect([lock.fence, await lock.renew(), await other.acquire('a')]).to.eql([1n, true, undefined]);
        await lock.release();
        await faulty.deliver();
        expect((await other.acquire('a')).fence).to.equal(2n);
      });
      expect(writes).to.equal(3);
    });

    it('values are claimed and released all the same', async () => {
      const writes = await atEachWrite(mishap, uniques, async ({ unlucky, other, faulty }) => {
        expect((await unlucky.claim('me', VALUES)).claimed).to.equal(true);
        expect(await listOwners(other)).to.eql(['me', 'me', 'me']);
        await unlucky.release('me', VALUES);
        await other.claim('me', { login: 'l' });
        await faulty.deliver();
        expect(await listOwners(other)).to.eql([undefined, 'me', undefined]);
      });
      expect(writes).to.equal(12);
    });

    it('an object is replaced and removed all the same', async () => {
      const writes = await atEachWrite(mishap, blobs, async ({ db, unlucky, other, faulty }) => {
        await unlucky.write('a', OLD);
        await unlucky.write('a', NEW);
        expect((await readAll(other, 'a')).equals(NEW)).to.equal(true);
        await unlucky.remove('a');
        await faulty.deliver();
        expect(await other.stat('a')).to.equal(undefined);
        expect((await measureFamily(db, 'Family')).bytes).to.be.below(500);
      });
      expect(writes).to.equal(7);
    });

    it('and the writer is taken for dead before it learns so, its object is whole or the old one stays', async () => {
      await atEachWrite(mishap, blobs, async ({ skip, unlucky, other, faulty }) => {
        await other.write('a', OLD);
        faulty.meanwhile = () => {
          skip(16);
          return other.sweep();
        };
        const result = await unlucky.write('a', NEW).catch((error) => error);
        await faulty.deliver();
        expect((await readAll(other, 'a')).equals(result instanceof Error ? OLD : NEW)).to.equal(true);
      });
    });
  });
}

for (const mishap of ['client dies before', 'client dies after'] as const) {
  describe(`when a ${mishap} a write,`, () => {
    it('its lock is free after the lease', async () => {
      const writes = await atEachWrite(mishap, locks, async ({ skip, unlucky, other }) => {
        await unlucky
          .acquire('a', { ttl: 9 })
          .then((lock) => lock.release())
          .catch(() => {});
        skip(10);
        expect(await other.acquire('a')).to.not.equal(undefined);
      });
      expect(writes).to.equal(2);
    });

    for (const seconds of [11, 1_000]) {
      it(`it has all the values or none, and the others are free after ${seconds} s`, async () => {
        const seen = new Set();
        await atEachWrite(mishap, uniques, async ({ db, skip, unlucky, other }) => {
          const result = await unlucky.claim('dead', VALUES).catch((error) => error);
          skip(seconds);
          const owners = await listOwners(other);
          expect(new Set(owners).size).to.equal(1);
          if (result.outcome !== 'unknown') expect(owners[0]).to.equal(result.claimed ? 'dead' : undefined);
          expect((await other.claim('next', VALUES)).claimed).to.equal(owners[0] === undefined);
          seen.add(owners[0]);
          skip(1_000);
          // A claim that died at its very last step has left its own row.
          expect((await measureFamily(db, 'Family')).rows).to.be.within(3, 4);
        });
        expect([...seen]).to.eql([undefined, 'dead']);
      });
    }

    for (const cleanUp of ['sweep', 'remove', 'write']) {
      it(`readers get the old object or the new one, and a ${cleanUp} deletes the rest`, async () => {
        const seen = new Set();
        await atEachWrite(mishap, blobs, async ({ db, skip, unlucky, other }) => {
          await other.write('a', OLD);
          const result = await unlucky.write('a', NEW).catch((error) => error);
          const read = await readAll(other, 'a');
          const isNew = read.equals(NEW);
          expect(isNew || read.equals(OLD)).to.equal(true);
          if (result.outcome !== 'unknown') expect(isNew).to.equal(result.size !== undefined);
          seen.add(isNew);
          skip(16);
          await { sweep: () => other.sweep(), remove: () => other.remove('a'), write: () => other.write('a', '') }[
            cleanUp
          ]();
          const kept = cleanUp === 'sweep' ? read.length : 0;
          expect((await measureFamily(db, 'Family')).bytes).to.be.within(kept, kept + 500);
        });
        expect([...seen]).to.eql([false, true]);
      });
    }
  });
}

describe('a write that learns after a lost request that it was taken for dead', () => {
  it('fails with that reason, and does not try until its timeout', async () => {
    const { db, skip } = await connectWithClock();
    const faulty = withMishap(db, 'request is lost', 1);
    const other = blobs(db, 'Family', QUORUM);
    await other.syncSchema();
    faulty.meanwhile = () => {
      skip(16);
      return other.sweep();
    };
    const patient = blobs(faulty.db, 'Family', { ...QUORUM, timeout: 3_600_000 });
    expect((await failureOf(patient.write('a', NEW))).message).to.include('Write it again');
  });
});

describe('a claim whose commit comes after a rival has aborted it', () => {
  it('takes nothing', async () => {
    const { db, skip } = await connectWithClock();
    const faulty = withMishap(db, 'request comes late', 4);
    const other = uniques(db, 'Family', QUORUM);
    await other.syncSchema();
    const hasty = uniques(faulty.db, 'Family', { ...QUORUM, timeout: 0.001 });
    expect(await failureOf(hasty.claim('slow', VALUES))).to.include({ outcome: 'unknown', operation: 'claim' });
    skip(11);
    await other.claim('rival', { login: 'l' });
    await faulty.deliver();
    expect(await listOwners(other)).to.eql([undefined, 'rival', undefined]);
  });
});
