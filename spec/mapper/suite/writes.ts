import { expect } from 'chai';
import { timeUuid } from 'teledamus';
import { callsDuring, rejection } from '../support.js';

export function describeWrites(on) {
  describe('writes', () => {
    it('lets the later call win, without waiting for the earlier', async () => {
      const key = { name: 'race' };
      const calls = Array.from({ length: 30 }, (_, at) => on.users.update(key, { age: 100 - at, roles: [`r${at}`] }));
      await Promise.all(calls);
      expect(await on.users.find(key)).to.deep.include({ age: 71, roles: new Set(['r29']) });
      await Promise.all([on.users.delete(key), on.users.create({ ...key, age: 1 })]);
      expect(await on.users.find(key)).to.deep.include({ age: 1, roles: new Set() });
    });

    it('sends a batch over several models as one call, in which the later change wins', async () => {
      const post = on.posts.build({ blog: 'batch', id: timeUuid.now(), title: 'z' });
      const batch = on.users.batch().create({ name: 'b1', age: 9, settings: 1 }).delete({ name: 'b1' });
      batch.update({ name: 'b1' }, { age: 2 }).with(on.Post).save(post).update(post, { title: 'a' });
      expect(await callsDuring(() => batch.execute({ atomic: true }))).to.have.length(1);
      expect(await on.users.find({ name: 'b1' })).to.include({ age: 2, settings: null });
      expect(await on.posts.find(post)).to.include({ title: 'a' });
      await rejection(batch.execute(), 'INVALID_ARGUMENT', 'has been executed');
    });

    it('sends nothing of a batch with one bad change', async () => {
      const batch = on.users.batch().create({ name: 'b2', age: 1 }).update({ name: 'b3' }, { age: 'old' });
      await rejection(batch.execute(), 'INVALID_ARGUMENT', 'field "age"');
      expect(await on.users.find({ name: 'b2' })).to.equal(undefined);
    });

    it('writes with a TTL and a timestamp, and tells them', async () => {
      const key = { site: 'ttl', year: 1, sensor: 's', tick: 1 };
      await on.readings.create({ ...key, value: 1 }, { timestamp: 1234n });
      expect(await on.readings.writeTime(key, 'value')).to.equal(1234n);
      expect(await on.readings.ttl(key, 'value')).to.equal(undefined);
      expect(await on.readings.writeTime(key, 'note')).to.equal(undefined);
      await on.readings
        .batch()
        .update(key, { note: 'n' }, { ttl: 9000 })
        .update(key, { value: 2 })
        .execute({ ttl: 500 });
      expect(await on.readings.ttl(key, 'note')).to.be.within(8900, 9000);
      expect(await on.readings.ttl(key, 'value')).to.be.within(400, 500);
    });

    it('counts, alone and in a batch, and reads an untouched counter as 0', async () => {
      const key = { page: 'home', day: 1 };
      await on.hits.update(key, { $increment: { views: 5 } });
      expect(await on.hits.find(key)).to.deep.equal({ ...key, views: 5n, likes: 0n });
      const other = { page: 'home', day: 2 };
      await on.hits
        .batch()
        .update(key, { $increment: { views: -1, likes: 2n } })
        .update(other, { $increment: { views: 1 } })
        .execute();
      await on.hits.delete(other);
      expect(await on.hits.where({ page: 'home' }).toArray()).to.deep.equal([{ ...key, views: 4n, likes: 2n }]);
    });

    it('refuses what counters cannot do', async () => {
      const key = { page: 'no', day: 1 };
      const one = { $increment: { views: 1 } };
      await rejection(on.hits.create(key), 'INVALID_ARGUMENT', '$increment');
      await rejection(on.hits.update(key, { views: 1 }), 'INVALID_ARGUMENT', '$increment');
      await rejection(on.hits.update(key, one, { ttl: 5 }), 'INVALID_ARGUMENT', 'no ttl');
      await rejection(on.hits.batch().update(key, one).execute({ atomic: true }), 'INVALID_ARGUMENT', 'atomic');
      await rejection(on.hits.batch().delete(key).update(key, one).execute(), 'INVALID_ARGUMENT', 'deleted counter');
      expect(await on.hits.find(key)).to.equal(undefined);
    });
  });
}
