import { expect } from 'chai';
import fc from 'fast-check';
import { defineFamily, InvalidRequestError, types } from '../../../lib/index.js';
import { failureOf } from '../../support/outcomes.js';
import { keysOf, Notes, useClients } from './support.js';

describe('cells in memory://', () => {
  const open = useClients();

  describe("expire by the client's clock", () => {
    const START = Date.UTC(2030, 0, 1);
    let now;
    const openTimed = (definition) => {
      now = START;
      return open(definition, { clock: () => now * 1000 });
    };

    it('after their ttl or the default, counted from the write and not from its timestamp', async () => {
      const { db, family } = await openTimed(Notes);
      await db.schema.alterFamily(Notes, { defaultTtl: 60 });
      const columns = [
        ['default', 'x'],
        ['never', 'x', { ttl: 0 }],
        ['short', 'x', { ttl: 10, timestamp: 1n }],
      ];
      await family.insert('k', columns);
      expect(await family.getColumn('k', 'short')).to.deep.include({ ttl: 10, expiresAt: new Date(START + 10_000) });
      const namesAfter = async (milliseconds) => {
        now = START + milliseconds;
        return [...(await family.get('k')).names()];
      };
      expect(await namesAfter(9_999)).to.deep.equal(['default', 'never', 'short']);
      expect(await namesAfter(10_000)).to.deep.equal(['default', 'never']);
      expect(await namesAfter(60_000)).to.deep.equal(['never']);
    });

    it('and then shadow older writes, and leave scans and indexes', async () => {
      const { family } = await openTimed(defineFamily('Indexed', { ...Notes.types, indexes: ['a'] }));
      await family.insert('k', { a: 'x' }, { ttl: 1, timestamp: 5n });
      now += 1_000;
      for (const timestamp of [4n, 5n]) await family.insert('k', { a: 'z' }, { timestamp });
      expect(await keysOf(family.getRange())).to.deep.equal([]);
      await family.insert('k', { b: 'x' });
      expect(await keysOf(family.getIndexedSlices([['a', '=', 'x']]))).to.deep.equal([]);
    });

    it('but not after January 2038', async () => {
      const error = await failureOf((await openTimed(Notes)).family.insert('k', { a: 'x' }, { ttl: 9 * 365 * 86_400 }));
      expect(error).to.be.instanceOf(InvalidRequestError).with.property('message').that.includes('2038');
    });
  });

  it('are one column when their names compare as equal', async () => {
    const { family } = await open(defineFamily('Prices', { key: types.utf8, name: types.decimal, value: types.utf8 }));
    await family.insert('k', [['1.0', 'old']]);
    await family.insert('k', [['1.00', 'new']]);
    expect([...(await family.get('k')).values()]).to.deep.equal(['new']);
  });

  it('stay deleted if they are counters, and leave room for new ones in a deleted row', async () => {
    const { family } = await open(defineFamily('Hits', { key: types.utf8, name: types.utf8, value: types.counter }));
    for (const name of ['a', 'b']) await family.add('k', name, 1);
    await family.removeColumns('k', ['a']);
    await family.removeRow('k');
    for (const name of ['a', 'b', 'c']) await family.add('k', name, 2n ** 63n - 1n);
    await family.add('k', 'c', 1);
    expect((await family.get('k')).toObject()).to.deep.equal({ c: -(2n ** 63n) });
  });

  it("are checked against the server's types before any of a batch is applied", async () => {
    const { db } = await open(defineFamily('Ages', { key: types.utf8, name: types.int, value: types.timestamp }));
    const Raw = defineFamily('Ages', { key: types.bytes, name: types.bytes, value: types.bytes });
    // The value is beyond any Date, which is nothing to the server.
    const good = [Buffer.from('k'), Buffer.alloc(4), Buffer.alloc(8, 0x7f)];
    const raw = db.columnFamily(Raw, { consistency: 'ONE' });
    for (const [place, what] of ['key', 'name', 'value'].entries()) {
      const bad = good.with(place, Buffer.of(0xff));
      const error = await failureOf(
        db
          .mutator()
          .writeColumn(Raw, ...good)
          .writeColumn(Raw, ...bad)
          .execute('ONE'),
      );
      expect(error).to.be.instanceOf(InvalidRequestError).with.property('message').that.includes(`${what} failed`);
    }
    expect(await raw.getCount('k')).to.equal(0);
    await db
      .mutator()
      .writeColumn(Raw, ...good)
      .writeColumn(Raw, 'k', Buffer.alloc(4, 1), '')
      .execute('ONE');
    expect(await raw.getCount('k')).to.equal(2);
  });

  it('survive just when they are newer than every deletion over them, in any order of arrival', async () => {
    const { family } = await open(defineFamily('Wide', { key: types.int, name: types.int, value: types.int }));
    const name = fc.nat(9);
    const timestamp = fc.integer({ min: 1, max: 12 });
    const write = fc.record({ name, timestamp });
    const deletion = fc.record({
      from: name,
      span: fc.nat(5),
      ends: fc.constantFrom('[]', '[', ']', '()', ''),
      timestamp,
    });
    const boundsOf = ({ from, span, ends }) =>
      ({
        '[]': { start: from, finish: from + span },
        '()': { startAfter: from, finishBefore: from + span + 1 },
        '[': { start: from },
        ']': { finish: from },
      })[ends];
    const covers = ({ start = -1, startAfter = -1, finish = 99, finishBefore = 99 } = {}, at) =>
      at >= start && at > startAfter && at <= finish && at < finishBefore;

    let key = 0;
    const check = async (steps) => {
      key++;
      for (const step of steps) {
        const options = { timestamp: step.timestamp };
        if ('name' in step) await family.insert(key, [[step.name, 0]], options);
        else await (step.ends ? family.removeSlice(key, boundsOf(step), options) : family.removeRow(key, options));
      }
      const isHidden = (cell) =>
        steps.some((step) => 'ends' in step && step.timestamp >= cell.timestamp && covers(boundsOf(step), cell.name));
      const expected = new Set(steps.filter((step) => 'name' in step && !isHidden(step)).map((step) => step.name));
      expect([...(await family.get(key)).names()]).to.deep.equal([...expected].toSorted());
    };
    const histories = fc.array(fc.oneof(write, write, deletion), { maxLength: 30, size: 'max' });
    await fc.assert(fc.asyncProperty(histories, check), { seed: 10, numRuns: 500 });
  });
});
