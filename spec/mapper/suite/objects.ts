import { expect } from 'chai';
import Long from 'long';
import { timeUuid, types } from 'teledamus';
import { defineModel } from 'teledamus/mapper';
import { callsDuring, Money, money, rejection, synced } from '../support.js';

const BLANK = { team: null, age: null, balance: null, avatar: null, settings: null, roles: new Set() };

export function describeObjects(on) {
  describe('objects', () => {
    it('reads back what it created, custom types included', async () => {
      const values = { name: 'ann', team: "o'hara", age: 41, balance: new Money(250), settings: { dark: true } };
      const created = await on.users.create({ ...values, avatar: 'ab', roles: ['b', 'a'] });
      const expected = { ...values, avatar: Buffer.from('ab'), roles: new Set(['a', 'b']) };
      expect(created).to.deep.equal(expected);
      const found = await on.users.find({ name: 'ann' });
      expect(found).to.deep.equal(expected);
      expect(found.balance).to.be.instanceOf(Money);
    });

    it('keeps a value of every type, and pages and bounds by keys of custom and composite types', async () => {
      const samples = {
        ascii: 'a',
        inet: '::1',
        uuid: '00000000-0000-4000-8000-000000000001',
        boolean: false,
        tinyint: -1,
        smallint: 2,
        float: Number.NaN,
        double: -0,
        long: -(2n ** 63n),
        longObject: Long.fromInt(5),
        varint: 10n ** 30n,
        decimal: '1.50',
        timestamp: new Date(-1),
        date: '2024-02-29',
        time: '01:02:03.000000004',
        duration: '1d2h',
      };
      const fields = {
        ...Object.fromEntries(Object.keys(samples).map((name) => [name, types[name]])),
        price: money,
        pair: types.composite(types.int, types.utf8),
      };
      const model = defineModel('samples', {
        fields,
        storage: on.storage,
        partitionKey: ['price'],
        clusteringKey: ['pair'],
      });
      const objects = await synced(on.db, model);
      const price = new Money(1);
      const created = [];
      for (const number of [1, 2, 3]) created.push(await objects.create({ ...samples, price, pair: [number, 'x'] }));
      const texts = (object) => Object.keys(samples).map((name) => String(object[name]));
      const found = await objects.all().toArray({ pageSize: 1 });
      expect(found).to.deep.equal(created);
      expect(texts(found[0])).to.deep.equal(texts(samples));
      expect(await objects.where({ price }).after([1, 'x']).upto([2, 'x']).toArray()).to.deep.equal([created[1]]);
      expect(await callsDuring(() => objects.save(found[0]))).to.deep.equal([]);
    });

    it('reads a missing field as null or an empty collection, and keeps 0 and the empty string', async () => {
      await on.users.create({ name: 'bare', age: 0, avatar: '' });
      expect(await on.users.find({ name: 'bare' })).to.deep.equal({
        ...BLANK,
        name: 'bare',
        age: 0,
        avatar: Buffer.alloc(0),
      });
      expect(await on.users.find({ name: 'nobody' })).to.equal(undefined);
    });

    it('writes no tombstone for a field that is left out, and one for null', async () => {
      await on.users.create({ name: 'late', age: 1 });
      await on.users.create({ name: 'cleared', age: 1, settings: null });
      for (const name of ['late', 'cleared']) {
        await on.users.update({ name }, { settings: 'old', roles: ['old'] }, { timestamp: 5 });
      }
      expect(await on.users.find({ name: 'late' })).to.deep.include({ settings: 'old', roles: new Set(['old']) });
      expect(await on.users.find({ name: 'cleared' })).to.include({ settings: null });
    });

    it('saves only what changed, be it changed in place', async () => {
      await on.users.create({ name: 'bob', age: 30, team: 'a', avatar: 'ab', roles: ['x'], settings: [1] });
      const bob = await on.users.find({ name: 'bob' });
      await on.users.update(bob, { age: 31 });
      bob.roles.add('y');
      bob.avatar[0] = 0x7a;
      bob.settings = null;
      await on.users.save(bob);
      expect(await on.users.find(bob)).to.deep.equal({
        ...BLANK,
        name: 'bob',
        team: 'a',
        age: 31,
        avatar: Buffer.from('zb'),
        roles: new Set(['x', 'y']),
      });
      expect(await callsDuring(() => on.users.save(bob))).to.deep.equal([]);
    });

    it('writes a field again that was changed back while its save was under way', async () => {
      const user = await on.users.create({ name: 'fickle', age: 1 });
      user.age = 2;
      const first = on.users.save(user);
      user.age = 1;
      await Promise.all([first, on.users.save(user)]);
      expect(await on.users.find(user)).to.include({ age: 1 });
    });

    it('writes a change again after its save failed', async () => {
      const user = await on.users.create({ name: 'unlucky', age: 1 });
      user.age = 2;
      await rejection(on.users.save(user, { signal: AbortSignal.abort() }), 'ABORTED');
      await on.users.save(user);
      expect(await on.users.find(user)).to.include({ age: 2 });
    });

    it('updates by key without a read, and clears with null', async () => {
      await on.users.create({ name: 'cy', age: 5, balance: new Money(1), settings: 1 });
      const calls = await callsDuring(() =>
        on.users.update({ name: 'cy' }, { age: 6, balance: null, settings: undefined }),
      );
      expect(calls).to.have.length(1);
      expect(await on.users.find({ name: 'cy' })).to.include({ age: 6, balance: null, settings: 1 });
    });

    it('deletes one object, and writes all of it when it is saved again', async () => {
      const [one, other] = [timeUuid.now(), timeUuid.now()];
      const post = await on.posts.create({ blog: 'gone', id: one, title: 'One', tags: ['a'] });
      await on.posts.create({ blog: 'gone', id: other, title: 'Other' });
      await on.posts.delete(post);
      expect(await on.posts.where({ blog: 'gone' }).select('title').toArray()).to.deep.equal([{ title: 'Other' }]);
      await on.posts.save(post);
      expect(await on.posts.find(post)).to.deep.equal(post);
      await on.posts.deletePartition({ blog: 'gone' });
      expect(await on.posts.where({ blog: 'gone' }).count()).to.equal(0);
    });

    it('finds many in one round trip: in the order asked, each once, and no other', async () => {
      const key = (site, tick) => ({ site, year: 1, sensor: 's', tick });
      const batch = on.readings.batch();
      for (const site of ['p', 'q']) for (const tick of [1, 2]) batch.create({ ...key(site, tick), note: site + tick });
      await batch.execute();
      let found;
      const keys = [key('q', 1), key('r', 1), key('p', 2), key('q', 1)];
      expect(await callsDuring(async () => (found = await on.readings.findMany(keys)))).to.have.length(1);
      expect(found.map(({ note }) => note)).to.deep.equal(['q1', 'p2']);
      expect(await on.readings.findMany([])).to.deep.equal([]);
      const serial = await on.readings.findMany(keys, { consistency: 'SERIAL' });
      expect(serial).to.deep.equal(found);
    });

    it('finds many whose keys have nothing in common, and many with collections', async () => {
      const scattered = Array.from({ length: 40 }, (_, at) => ({
        site: `s${at}`,
        year: at,
        sensor: `n${at}`,
        tick: at,
      }));
      for (const key of [scattered[3], scattered[38]]) await on.readings.update(key, { value: key.tick });
      expect((await on.readings.findMany(scattered)).map(({ value }) => value)).to.deep.equal([3, 38]);

      const posts = ['a', 'b', 'c'].map((tag) => on.posts.build({ blog: 'many', id: timeUuid.now(), tags: [tag] }));
      await Promise.all(posts.map((post) => on.posts.save(post)));
      expect(await on.posts.findMany(posts)).to.deep.equal(posts);
    });

    it('names every bad field, and writes nothing', async () => {
      const bad = on.users.create({ name: 'bad', team: 'fine', age: -1, roles: 'secret', ages: 1 });
      const error = await rejection(bad, 'INVALID_ARGUMENT', 'cannot be negative', 'did you mean "age"?');
      expect(error.problems.map(({ field }) => field)).to.have.members(['age', 'roles', 'ages']);
      expect(error).to.include({ operation: 'create', outcome: 'not-applied' });
      expect(error.message).not.to.include('secret');
      expect(await on.users.find({ name: 'bad' })).to.equal(undefined);
    });

    it('has nothing to do on a second syncSchema', async () => {
      for (const objects of [on.users, on.readings, on.posts, on.hits])
        expect(await objects.syncSchema()).to.deep.equal([]);
    });
  });
}
