import { expect } from 'chai';
import { repository } from 'teledamus/mapper';
import { callsDuring, memoryUrl, modelsFor, QUORUM, rejection, synced, useKeyspace } from '../support.js';

describe('a query', () => {
  const on = useKeyspace(memoryUrl);
  const { Reading, User } = modelsFor('family');
  const partition = { site: 's', year: 1 };
  let readings;
  let users;
  before(async () => {
    readings = await synced(on.db, Reading);
    users = await synced(on.db, User);
    for (const tick of [1, 2, 3]) await readings.create({ ...partition, sensor: 'a', tick, value: tick });
  });

  const REFUSALS = [
    ['half a partition key', () => readings.where({ site: 's' }), 'UNSUPPORTED', 'Give "year" too'],
    [
      'a gap in the clustering key',
      () => readings.where({ ...partition, tick: 1 }),
      'UNSUPPORTED',
      'Give "sensor" too',
    ],
    ['a field without an index', () => readings.where({ note: 'n' }), 'UNSUPPORTED', 'Add it to indexes'],
    ['a condition without an index', () => users.all().and('age', '>', 1), 'UNSUPPORTED', 'an indexed field beside it'],
    ['an unknown operator', () => users.where({ team: 't' }).and('age', '!=', 1), 'INVALID_ARGUMENT', '= < <= > >='],
    ['a condition on null', () => users.where({ team: 't' }).and('age', '=', null), 'INVALID_ARGUMENT', '"age"'],
    ['a bound of another type', () => users.where({ team: 't' }).and('age', '<', '1'), 'INVALID_ARGUMENT', '"age"'],
    ['a bound across partitions', () => readings.all().after('a'), 'UNSUPPORTED', 'Give "site", "year" too'],
    ['a bound on a partition key', () => users.all().after('a'), 'UNSUPPORTED', 'order of their tokens'],
    [
      'a bounded field that is then fixed',
      () => readings.where(partition).after('a').where({ sensor: 'b' }),
      'UNSUPPORTED',
      'both fixed and bounded',
    ],
    ['the reverse of all partitions', () => readings.all().reverse(), 'UNSUPPORTED', 'has no reverse'],
    ['the reverse of an index', () => users.where({ team: 't' }).reverse(), 'UNSUPPORTED', 'one direction'],
    ['a choice among indexed values', () => users.all().in('team', ['t']), 'UNSUPPORTED', 'a query for each value'],
    ['an undefined key', () => users.where({ name: undefined }), 'INVALID_ARGUMENT', 'is required'],
    ['an undefined indexed value', () => users.where({ team: undefined }), 'INVALID_ARGUMENT', 'got undefined'],
    ['an undefined bound', () => readings.where(partition).after(undefined), 'INVALID_ARGUMENT', '"sensor" as a bound'],
    ['an undefined limit', () => users.all().limit(undefined), 'INVALID_ARGUMENT', 'limit'],
    ['text as a list of values', () => users.all().in('name', 'ann'), 'INVALID_ARGUMENT', 'expected an array'],
    ['an unknown field', () => users.all().select('nam'), 'INVALID_ARGUMENT', 'did you mean "name"?'],
  ];

  for (const [what, build, code, reason] of REFUSALS) {
    it(`refuses ${what} when it is read, and sends nothing`, async () => {
      const query = build().limit(5);
      const calls = await callsDuring(async () => {
        expect(await rejection(query.toArray(), code, reason)).to.include({ operation: 'toArray' });
        await rejection(query[Symbol.asyncIterator]().next(), code, reason);
      });
      expect(calls).to.deep.equal([]);
    });
  }

  it('refuses choices that multiply beyond its limit', async () => {
    const many = Array.from({ length: 400 }, (_, at) => at);
    await rejection(readings.all().in('site', many.map(String)).in('year', many).count(), 'INVALID_ARGUMENT', '100000');
  });

  it('keeps the values that two scopes on one field share', async () => {
    const scope = readings.where({ ...partition, sensor: 'a' }).in('tick', [1, 2]);
    expect(await scope.in('tick', [2, 3]).select('value').toArray()).to.deep.equal([{ value: 2 }]);
    expect(await scope.where({ tick: 3 }).count()).to.equal(0);
  });

  it('stops within a page when its signal fires', async () => {
    const controller = new AbortController();
    const objects = readings.where(partition).iterate({ signal: controller.signal });
    await objects.next();
    controller.abort('enough');
    expect(await rejection(objects.next(), 'ABORTED')).to.include({ cause: 'enough' });
  });

  it('has no default consistency level', async () => {
    const levelless = repository(on.db, Reading, { consistency: { write: 'ONE' } });
    await rejection(levelless.all().count(), 'INVALID_ARGUMENT', 'needs a consistency level');
    expect(await levelless.all().count(QUORUM)).to.equal(3);
  });

  it('is refused on a table in memory, with the way out', async () => {
    const table = repository(on.db, modelsFor('table').User, QUORUM);
    for (const call of [() => table.all().count(), () => table.syncSchema(), () => table.create({ name: 'a' })]) {
      await rejection(call(), 'UNSUPPORTED', "storage: 'family'");
    }
  });
});
