import { expect } from 'chai';
import { timeUuid, types } from 'teledamus';
import { defineModel, repository } from 'teledamus/mapper';
import { Money, QUORUM, rejection } from '../support.js';

export function describeConditions(on) {
  describe('conditions', () => {
    it('creates an object only if it is absent', async () => {
      expect(await on.users.createIfAbsent({ name: 'first', age: 1, team: null })).to.include({ age: 1 });
      expect(await on.users.createIfAbsent({ name: 'first', settings: 2 })).to.equal(undefined);
      expect(await on.users.find({ name: 'first' })).to.include({ age: 1, settings: null });

      const key = { blog: 'once', id: timeUuid.now() };
      expect(await on.posts.createIfAbsent({ ...key, title: 'a' }, { ttl: 500 })).to.include({ title: 'a' });
      expect(await on.posts.createIfAbsent({ ...key, tags: ['b'] })).to.equal(undefined);
      expect(await on.posts.find(key)).to.deep.equal({ ...key, title: 'a', tags: new Set() });
      expect(await on.posts.ttl(key, 'title')).to.be.within(400, 500);
    });

    it('updates only if the fields are as expected, and otherwise tells what they are', async () => {
      const user = await on.users.create({ name: 'cas', balance: new Money(5) });
      expect(await on.users.updateIf(user, { balance: new Money(4), age: null }, { age: 1 })).to.deep.equal({
        applied: false,
        current: { balance: new Money(5), age: null },
      });
      expect(await on.users.updateIf(user, { balance: new Money(5), age: null }, { age: 2 })).to.deep.equal({
        applied: true,
      });
      expect(await on.users.find(user)).to.include({ age: 2 });
      expect(await on.users.updateIf({ name: 'ghost' }, { age: 1 }, { age: 2 })).to.deep.equal({
        applied: false,
        current: { age: null },
      });
    });

    it('applies an update that expects a field as it was read, in whatever bytes it is stored', async () => {
      const fields = { name: types.utf8, settings: types.utf8 };
      const AsText = defineModel('users', { fields, storage: on.storage, partitionKey: ['name'] });
      await repository(on.db, AsText, QUORUM).create({ name: 'spelt', settings: '{ "a": 1 }' });
      const user = await on.users.find({ name: 'spelt' });
      const { settings, roles } = user;
      expect(await on.users.updateIf(user, { settings, roles, age: 1 }, { age: 2 })).to.include({ applied: false });
      expect(await on.users.updateIf(user, { settings, roles }, { roles: ['a'] })).to.include({ applied: true });
      expect(await on.users.updateIf(user, { settings, roles }, { roles: ['b'] })).to.include({ applied: false });
      expect(await on.users.find(user)).to.deep.include({ age: null, roles: new Set(['a']) });
    });

    it('keeps conditional and plain writes in the order of their calls', async () => {
      const key = { site: 'order', year: 1, sensor: 's', tick: 1 };
      for (let round = 0; round < 15; round++) {
        await on.readings.update(key, { value: round });
        expect(await on.readings.updateIf(key, { value: round }, { value: -1 })).to.include({ applied: true });
        expect(await on.readings.find(key)).to.include({ value: -1 });
      }
      expect(await on.readings.updateIf(key, { value: 7 }, { note: 'n' })).to.deep.include({ current: { value: -1 } });
    });

    it('clears fields only if the condition holds, alone or beside a new value', async () => {
      const user = await on.users.create({ name: 'cleared if', age: 1, team: 'cleared if', avatar: Buffer.of(1) });
      expect(await on.users.updateIf(user, { age: 2 }, { team: null })).to.include({ applied: false });
      expect(await on.users.find(user)).to.deep.equal(user);
      await on.users.updateIf(user, { age: 1 }, { age: 2, team: null });
      await on.users.updateIf(user, { age: 2 }, { avatar: null });
      expect(await on.users.find(user)).to.include({ age: 2, team: null, avatar: null });
      expect(await on.users.where({ team: 'cleared if' }).count()).to.equal(0);

      const reading = await on.readings.create({ site: 'if', year: 1, sensor: 's', tick: 1, value: 1, note: 'n' });
      await on.readings.updateIf(reading, { note: 'n' }, { note: null });
      expect(await on.readings.find(reading)).to.include({ value: 1, note: null });
    });

    it('deletes a whole object only if the fields are as expected, and otherwise tells what they are', async () => {
      const user = await on.users.create({
        name: 'doomed',
        team: 'doomed',
        balance: new Money(5),
        avatar: Buffer.of(1),
      });
      expect(await on.users.deleteIf(user, { balance: new Money(4), age: null })).to.deep.equal({
        applied: false,
        current: { balance: new Money(5), age: null },
      });
      expect(await on.users.find(user)).to.deep.equal(user);
      expect(await on.users.deleteIf(user, { balance: new Money(5), age: null, roles: [] })).to.deep.equal({
        applied: true,
      });
      expect(await on.users.find(user)).to.equal(undefined);
      expect(await on.users.where({ team: 'doomed' }).count()).to.equal(0);
      expect(await on.users.deleteIf(user, { team: 'doomed' })).to.deep.equal({
        applied: false,
        current: { team: null },
      });
      expect(await on.users.deleteIf(user, { team: null })).to.deep.equal({ applied: true });
      expect(await on.users.createIfAbsent({ name: 'doomed', age: 1 })).to.include({ age: 1, team: null });
    });

    it('lets one of several rivals delete an object, and spares its neighbours', async () => {
      const key = (tick) => ({ site: 'rivals', year: 1, sensor: 's', tick });
      for (const tick of [1, 2, 3]) await on.readings.create({ ...key(tick), value: 1, note: 'n' });
      const results = await Promise.all([1, 2].map(() => on.readings.deleteIf(key(2), { value: 1 })));
      expect(results.map(({ applied }) => applied)).to.have.members([true, false]);
      const left = await on.readings.where({ site: 'rivals', year: 1 }).toArray();
      expect(left).to.deep.equal([3, 1].map((tick) => ({ ...key(tick), value: 1, note: 'n' })));
    });

    it('saves only the changes of an object whose deletion was refused, and all of one that was deleted', async () => {
      const user = await on.users.create({ name: 'spared', age: 1, team: 'a' });
      await on.users.update(user, { age: 2 });
      await on.users.deleteIf(user, { age: 1 });
      await on.users.save(Object.assign(user, { team: 'b' }));
      expect(await on.users.find(user)).to.include({ age: 2, team: 'b' });
      await on.users.deleteIf(user, { age: 2 });
      await on.users.save(user);
      expect(await on.users.find(user)).to.include({ age: 1, team: 'b' });
    });

    it('refuses a condition that would be dropped', async () => {
      const error = await rejection(on.users.deleteIf({ name: 'cas' }, {}), 'INVALID_ARGUMENT', 'no condition');
      expect(error).to.include({ operation: 'deleteIf', outcome: 'not-applied' });
      await rejection(on.users.deleteIf({ name: 'cas' }), 'INVALID_ARGUMENT', 'expected an object');
      await rejection(on.users.deleteIf({ name: 'cas' }, { age: undefined }), 'INVALID_ARGUMENT', 'undefined');
      await rejection(on.users.deleteIf({ name: 'cas' }, { age: 2 }, { ttl: 1 }), 'INVALID_ARGUMENT', '"ttl"');
      await rejection(on.hits.deleteIf({ page: 'p', day: 1 }, { views: 1 }), 'INVALID_ARGUMENT', 'counter');
      await rejection(on.users.updateIf({ name: 'cas' }, {}, { age: 1 }), 'INVALID_ARGUMENT', 'no condition');
      await rejection(
        on.users.updateIf({ name: 'cas' }, { age: undefined }, { age: 1 }),
        'INVALID_ARGUMENT',
        'undefined',
      );
    });
  });
}
