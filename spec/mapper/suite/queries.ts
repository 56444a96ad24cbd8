import { expect } from 'chai';
import fc from 'fast-check';
import { timeUuid } from 'teledamus';
import { callsDuring, rejection } from '../support.js';

const SENSORS = ['a', 'b', 'c'];
const TICKS = [4, 3, 2, 1];
const GRID = SENSORS.flatMap((sensor) => TICKS.map((tick) => ({ sensor, tick })));
const TESTS = { after: (a, b) => a > b, before: (a, b) => a < b, from: (a, b) => a >= b, upto: (a, b) => a <= b };

const day = (number: number) => new Date(Date.UTC(2024, 0, number));
const titles = async (query) => (await query.toArray()).map(({ title }) => title).join('');
const byText = (objects) => objects.map((object) => JSON.stringify(object)).sort();

export function describeQueries(on) {
  describe('queries', () => {
    let grid;
    let diary;

    before(async () => {
      const batch = on.readings.batch();
      for (const year of [1, 2]) {
        // Some lack a field, so that pages of columns do not end with objects.
        for (const cell of GRID)
          batch.create({ site: 'grid', year, ...cell, value: year, note: cell.tick % 2 ? 'n' : undefined });
      }
      for (const number of [1, 2, 3, 4, 5]) {
        batch.with(on.Post).create({ blog: 'diary', id: timeUuid.at(day(number)), title: String(number) });
      }
      for (const name of ['i1', 'i2', 'i3', 'i4', 'i5'])
        batch.with(on.User).create({ name, team: name < 'i5' ? 'red' : 'blue' });
      await batch.execute();
      grid = on.readings.where({ site: 'grid', year: 1 });
      diary = on.posts.where({ blog: 'diary' });
    });

    it('gives what a filter over the stored order gives, for any scope, bounds, direction, limit and page size', async () => {
      const bound = fc.tuple(fc.constantFrom(...Object.keys(TESTS)), fc.integer({ min: 0, max: 4 }));
      const cases = fc.record({
        sensors: fc.option(fc.shuffledSubarray([...SENSORS, 'x']), { freq: 2 }),
        bounds: fc.array(bound, { maxLength: 3 }),
        reversed: fc.boolean(),
        limit: fc.option(fc.integer({ min: 0, max: 13 }), { freq: 2 }),
        pageSize: fc.integer({ min: 1, max: 7 }),
      });
      const property = fc.asyncProperty(cases, async ({ sensors, bounds, reversed, limit, pageSize }) => {
        let query = sensors ? grid.in('sensor', sensors) : grid;
        let expected = GRID.filter(({ sensor }) => sensors?.includes(sensor) ?? true);
        for (const [method, number] of bounds) {
          const value = sensors ? number : ['A', 'a', 'b', 'bb', 'c'][number];
          query = query[method](value);
          expected = expected.filter(({ sensor, tick }) => TESTS[method](sensors ? tick : sensor, value));
        }
        if (limit !== null) query = query.limit(limit);
        if (reversed) [query, expected] = [query.reverse(), expected.toReversed()];
        const whole = expected.map((cell) => ({
          site: 'grid',
          year: 1,
          ...cell,
          value: 1,
          note: cell.tick % 2 ? 'n' : null,
        }));
        expect(await query.toArray({ pageSize })).to.deep.equal(whole.slice(0, limit ?? undefined));
      });
      await fc.assert(property, { seed: 9, numRuns: 80 });
    });

    it('takes a Date as a bound on a time UUID, by value whatever the order', async () => {
      expect(await titles(diary)).to.equal('54321');
      expect(await titles(diary.after(day(2)).before(day(5)))).to.equal('43');
      expect(await titles(diary.from(day(2)).upto(day(4)).reverse())).to.equal('234');
      expect(await titles(diary.after(day(4)).before(day(2)))).to.equal('');
    });

    it('has a first, a last and a count, which respect the limit', async () => {
      expect(await diary.first()).to.include({ title: '5' });
      expect(await diary.last()).to.include({ title: '1' });
      expect(await diary.limit(2).last()).to.include({ title: '4' });
      expect(await diary.after(day(9)).first()).to.equal(undefined);
      expect(await diary.count({ pageSize: 2 })).to.equal(5);
      expect(await diary.limit(3).count()).to.equal(3);
    });

    it('selects fields, also of objects that lack them', async () => {
      const notes = await grid.where({ sensor: 'a' }).select('note').toArray();
      expect(notes).to.deep.equal([{ note: null }, { note: 'n' }, { note: null }, { note: 'n' }]);
    });

    it('reads partitions in the order named, and whole keys in the order stored', async () => {
      const query = on.readings.where({ site: 'grid', sensor: 'b' }).in('year', [2, 7, 1]).in('tick', [1, 3, 9]);
      const pairs = async (some) => (await some.toArray()).map(({ year, tick }) => `${year}.${tick}`);
      expect(await pairs(query)).to.deep.equal(['2.3', '2.1', '1.3', '1.1']);
      expect(await pairs(query.reverse().limit(3))).to.deep.equal(['1.1', '1.3', '2.1']);
    });

    it('reads every object once, at any page size', async () => {
      for (const objects of [on.readings, on.users]) {
        const all = await objects.all().toArray();
        expect(new Set(byText(all)).size)
          .to.equal(all.length)
          .and.be.above(4);
        for (const pageSize of [1, 3]) expect(await objects.all().toArray({ pageSize })).to.deep.equal(all);
      }
      const years = (await on.readings.all().toArray()).filter(({ site }) => site === 'grid');
      expect(years).to.have.length(2 * GRID.length);
    });

    it('finds objects by an indexed field', async () => {
      for (const pageSize of [1, 3, 100]) {
        const reds = await on.users.where({ team: 'red' }).select('name').toArray({ pageSize });
        expect(reds.map(({ name }) => name)).to.have.members(['i1', 'i2', 'i3', 'i4']);
      }
      expect(await on.users.where({ team: 'red' }).in('name', ['i5', 'i2']).select('name').toArray()).to.deep.equal([
        { name: 'i2' },
      ]);
    });

    it('is lazy and immutable, and stops fetching when the loop is left', async () => {
      expect(await callsDuring(async () => grid.after('a').reverse().limit(1))).to.deep.equal([]);
      expect(await grid.count()).to.equal(GRID.length);
      const calls = await callsDuring(async () => {
        for await (const _ of grid.iterate({ pageSize: 2 })) break;
      });
      expect(calls).to.have.length(1);
      const seen = [];
      for await (const { title } of diary.limit(2)) seen.push(title);
      expect(seen).to.deep.equal(['5', '4']);
    });

    it('goes from a parent to its children and back', async () => {
      const user = await on.users.create({ name: 'diary', age: 3 });
      expect(await titles(on.users.children(user, on.Post).after(day(3)))).to.equal('54');
      expect(await on.posts.parent(await diary.first(), on.User)).to.deep.equal(user);
      await rejection(on.readings.parent({}, on.Post), 'CONFIGURATION', '"readings" is no child of "posts"');
    });
  });
}
