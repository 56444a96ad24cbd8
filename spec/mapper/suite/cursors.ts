import { expect } from 'chai';
import fc from 'fast-check';
import { timeUuid } from 'teledamus';
import { repository } from 'teledamus/mapper';
import { createCursor } from '../../../lib/calls/cursor.js';
import { getModelInfo } from '../../../lib/mapper/models/model-info.js';
import { QueryCursors } from '../../../lib/mapper/reading/cursor.js';
import { addBound, addEquals, EVERYTHING, identifyCriteria } from '../../../lib/mapper/reading/criteria.js';
import { callsDuring, expectPages, modelsFor, QUORUM, readAllPages, rejection } from '../support.js';

const SENSORS = ['', 'a', 'b'];
const TICKS = [3, 2, 1];
const GRID = SENSORS.flatMap((sensor) => TICKS.map((tick) => ({ sensor, tick })));
const NAMES = ['p1', 'p2', 'p3', 'p4', 'p5'];

const day = (number: number) => new Date(Date.UTC(2024, 0, number));

export function describeCursors(on) {
  describe('pages', () => {
    let grid;

    before(async () => {
      const batch = on.readings.batch();
      for (const year of [1, 2]) {
        for (const cell of GRID)
          batch.create({ site: 'paged', year, ...cell, value: year, note: cell.tick % 2 ? 'n' : undefined });
      }
      for (const number of [1, 2, 3, 4])
        batch.with(on.Post).create({ blog: 'paged', id: timeUuid.at(day(number)), title: 't' });
      for (const name of NAMES) batch.with(on.User).create({ name, team: 'paged' });
      await batch.execute();
      grid = on.readings.where({ site: 'paged', year: 1 });
    });

    it('cut the stored order into pieces, for any keys, bounds, direction, limit and count', async () => {
      const cases = fc.record({
        years: fc.shuffledSubarray([1, 2, 7], { minLength: 2 }),
        scope: fc.constantFrom('partitions', 'bounded sensors', 'sensors', 'bounded ticks', 'whole keys'),
        reversed: fc.boolean(),
        limit: fc.option(fc.integer({ min: 0, max: 13 }), { freq: 2 }),
        count: fc.integer({ min: 1, max: 6 }),
      });
      const sensors = (query) => query.in('sensor', ['b', 'x', '']);
      const SCOPES = {
        partitions: [(query) => query, () => true],
        'bounded sensors': [(query) => query.from('a').upto('b'), ({ sensor }) => sensor !== ''],
        sensors: [sensors, ({ sensor }) => sensor !== 'a'],
        'bounded ticks': [(query) => sensors(query).after(1).upto(3), ({ sensor, tick }) => sensor !== 'a' && tick > 1],
        'whole keys': [
          (query) => sensors(query).in('tick', [1, 9, 3]),
          ({ sensor, tick }) => sensor !== 'a' && tick !== 2,
        ],
      };
      const property = fc.asyncProperty(cases, async ({ years, scope, reversed, limit, count }) => {
        const [narrow, isInScope]: any[] = SCOPES[scope];
        let query = narrow(on.readings.where({ site: 'paged' }).in('year', years)).select('value', 'sensor', 'tick');
        const stored = years.filter((year) => year < 7);
        let whole = stored.flatMap((value) => GRID.filter(isInScope).map((cell) => ({ value, ...cell })));
        if (reversed) [query, whole] = [query.reverse(), whole.toReversed()];
        if (limit !== null) [query, whole] = [query.limit(limit), whole.slice(0, limit)];
        await expectPages(query, count, whole);
      });
      await fc.assert(property, { seed: 4, numRuns: 40 });
    });

    it('cover all objects, an index, a range of times and a list of keys', async () => {
      const queries = [
        on.readings.all(),
        on.users.all().select('age'),
        on.users.where({ team: 'paged' }),
        on.users.where({ team: 'paged' }).limit(4),
        on.users.all().in('name', ['p4', 'nobody', 'p1', 'p2']),
        on.posts.where({ blog: 'paged' }).from(day(2)).upto(day(4)),
      ];
      for (const query of queries) {
        const whole = await query.toArray();
        expect(whole.length).to.be.above(2);
        for (const count of [2, whole.length]) await expectPages(query, count, whole);
      }
    });

    it('neither repeat nor skip an object while others come and go', async () => {
      const changing = on.readings.where({ site: 'changing', year: 1 });
      const addUser = (id) => on.users.create({ name: `changing ${id}`, team: 'changing', age: id });
      const addReading = (id) =>
        on.readings.create({ site: 'changing', year: 1, sensor: `s${id % 3}`, tick: id, value: 1 });
      const cases = [
        [on.readings, changing, addReading],
        [on.readings, changing.reverse(), addReading],
        [on.users, on.users.where({ team: 'changing' }), addUser],
      ];
      let id = 0;
      for (const [objects, query, add] of cases) {
        for (let left = 6; left > 0; left--) await add(id++);
        const show = (items) => items.map((item) => JSON.stringify(item));
        const before = show(await query.toArray());
        const pages = await readAllPages(query, 2, (items) => Promise.all([objects.delete(items.at(-1)), add(id++)]));
        const seen = show(pages.flat());
        expect(seen.filter((each) => before.includes(each))).to.deep.equal(before);
        expect(new Set(seen).size).to.equal(seen.length);
      }
    });

    it('begin at the start for a cursor that is null or empty', async () => {
      const first = await grid.page({ count: 2 });
      for (const cursor of [null, '']) expect(await grid.page({ count: 2, cursor })).to.deep.equal(first);
      expect(await grid.page()).to.deep.equal({ items: await grid.toArray() });
    });

    it('go on from a cursor that another process made, with any count and selection', async () => {
      const anew = repository(on.db, modelsFor(on.storage).Reading, QUORUM).where({ year: 1, site: 'paged' });
      const cursor = 'AbLrsWIAATQAAA8ABXBhZ2VkAAAEAAAAAQAAAAFhAAAEAAAAAwA';
      expect((await grid.page({ count: 4 })).next).to.equal(cursor);
      expect((await anew.select('sensor', 'tick').page({ cursor })).items).to.deep.equal(GRID.slice(4));
    });

    it('refuse a cursor that is damaged or from another query, and send nothing', async () => {
      const { next } = await grid.page({ count: 2 });
      const { next: indexed } = await on.users.where({ team: 'paged' }).page({ count: 1 });
      const changed = [...next].map((sign, at) => next.slice(0, at) + (sign === 'A' ? 'B' : 'A') + next.slice(at + 1));
      const damaged = [
        ...changed,
        next.slice(0, -1),
        `${next}A`,
        `${next} `,
        'undefined',
        '%',
        createCursor(Buffer.of(1), 0),
      ];
      const others = [
        grid.reverse(),
        grid.from('a'),
        on.readings.all(),
        on.readings.where({ site: 'paged', year: 2 }),
        on.posts.all(),
      ];
      const otherIndexed = [on.users.all(), on.users.where({ team: 'x' }), on.users.where({ team: 'paged', age: 1 })];
      const refuse = (query, cursor) =>
        rejection(query.page({ cursor }), 'INVALID_ARGUMENT', 'damaged, or from another');
      const calls = await callsDuring(async () => {
        for (const cursor of damaged) await refuse(grid, cursor);
        for (const query of others) await refuse(query, next);
        for (const query of otherIndexed) await refuse(query, indexed);
        await rejection(grid.page({ cursor: 5 }), 'INVALID_ARGUMENT', 'cursor: expected a string');
        expect(await rejection(grid.page({ count: 0 }), 'INVALID_ARGUMENT', 'count')).to.include({ operation: 'page' });
      });
      expect(calls).to.deep.equal([]);
    });

    it('stay inside the query, though a cursor with a good checksum points outside it', async () => {
      const model = getModelInfo(on.Reading);
      const partition = addEquals(model, EVERYTHING, { site: 'paged', year: 1 });
      const criteria = addBound(model, addBound(model, partition, 'low', true, 'a'), 'high', true, 'a');
      const cursors = new QueryCursors(model, identifyCriteria(model, criteria));
      const readAfter = (...key) => {
        const cells = key.map((value, at) => model.key[at]!.type.encode(value));
        const { next: cursor } = cursors.toPage([cells, cells], 1, 0, () => {});
        return grid.from('a').upto('a').select('sensor', 'tick').page({ cursor });
      };
      expect((await readAfter('paged', 1, 'a', 2)).items).to.deep.equal([{ sensor: 'a', tick: 1 }]);
      await rejection(readAfter('paged', 2, 'a', 2), 'INVALID_ARGUMENT', 'cursor');
      for (const [sensor, rest] of [
        ['', GRID.slice(3, 6)],
        ['b', []],
      ]) {
        const page = readAfter('paged', 1, sensor, 3);
        if (on.storage === 'table') await rejection(page, 'INVALID_ARGUMENT', 'cursor');
        else expect((await page).items).to.deep.equal(rest);
      }
    });
  });
}
