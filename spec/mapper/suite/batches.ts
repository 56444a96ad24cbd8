import { expect } from 'chai';
import { connect } from 'teledamus';
import { repository } from 'teledamus/mapper';
import { callsDuring, QUORUM, rejection } from '../support.js';

/** Batches that are larger than a server takes as one CQL statement. */
export function describeBatches(on) {
  const reading = (site, tick, note = 'n') => ({ site, year: 1, sensor: 's', tick, note });
  const batchOf = (objects, readings = on.readings) =>
    objects.reduce((batch, object) => batch.create(object), readings.batch());
  const times = (length, make) => Array.from({ length }, (_, at) => make(at));

  describe('a batch that is not atomic', () => {
    it('takes 100 partitions of 600 bytes, and the later call wins in each', async () => {
      const objects = times(100, (at) => reading(`spread ${at}`, 1, 'z'.repeat(600)));
      const batch = batchOf(objects);
      batch
        .update(objects[0], { note: 'a' })
        .delete(objects[1])
        .delete(objects[2])
        .create(reading('spread 2', 1, 'b'));
      expect(await callsDuring(() => batch.execute())).to.have.length(on.storage === 'table' ? 100 : 1);
      const notes = (await on.readings.findMany(objects)).map(({ note }) => note);
      expect(notes).to.deep.equal(['a', 'b', ...objects.slice(3).map(({ note }) => note)]);
    });

    it('adds up the increments of many counters, each once', async () => {
      const batch = on.hits.batch();
      const keys = times(40, (at) => ({ page: `${at}`.padEnd(2000, '.'), day: 1 }));
      for (const views of [1, 10]) for (const key of keys) batch.update(key, { $increment: { views } });
      await batch.execute();
      expect((await on.hits.findMany(keys)).map(({ views }) => views)).to.deep.equal(keys.map(() => 11n));
    });

    if (on.storage !== 'table') return;

    it('takes more values for one partition than a statement can bind, unless it must be atomic', async () => {
      const objects = times(11_000, (tick) => reading('long', tick));
      const error = await rejection(batchOf(objects).execute({ atomic: true }), 'REQUEST_TOO_LARGE', '65535 values');
      expect(error.outcome).to.equal('not-applied');
      await batchOf(objects).update(objects[0], { note: 'a' }).execute();
      expect(await on.readings.where({ site: 'long', year: 1 }).count()).to.equal(11_000);
      expect(await on.readings.find(objects[0])).to.include({ note: 'a' });
    });

    describe('under a small maxRequestSize', () => {
      let db, readings;
      before(async () => {
        db = await connect(on.url, { maxRequestSize: 20_000 });
        readings = repository(db, on.Reading, QUORUM);
      });
      after(() => db?.close());
      const huge = 'x'.repeat(30_000);

      it('divides a partition that is above it', async () => {
        const objects = times(8, (tick) => reading('heavy', tick, 'x'.repeat(8_000)));
        await batchOf(objects, readings).execute();
        expect(await readings.where({ site: 'heavy', year: 1 }).count()).to.equal(8);
      });

      it('has an unknown outcome once any request was applied, and only then', async () => {
        const refused = batchOf([reading('none 1', 1, huge), reading('none 2', 1, huge)], readings).execute();
        expect(await rejection(refused, 'REQUEST_TOO_LARGE')).to.include({ outcome: 'not-applied' });
        const partly = batchOf([reading('some 1', 1), reading('some 2', 1, huge)], readings).execute();
        expect(await rejection(partly, 'REQUEST_TOO_LARGE')).to.include({ outcome: 'unknown', operation: 'execute' });
        expect(await readings.find(reading('some 1', 1))).to.include({ note: 'n' });
      });
    });

    it('starts no more requests after an abort', async () => {
      const controller = new AbortController();
      const batch = batchOf(times(200, (at) => reading(`aborted ${at}`, 1)));
      const calls = await callsDuring(async () => {
        const executing = batch.execute({ signal: controller.signal });
        controller.abort();
        await rejection(executing, 'ABORTED');
      });
      expect(calls.length).to.be.within(1, 16);
    });
  });
}
