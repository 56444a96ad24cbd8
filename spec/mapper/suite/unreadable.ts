import { inspect } from 'node:util';
import { expect } from 'chai';
import { DecodeError, defineFamily, types } from 'teledamus';
import { defineModel, repository } from 'teledamus/mapper';
import { QUORUM, readAllPages, rejection, synced } from '../support.js';

const LATEST = 2n ** 63n - 1n;
const LEVELS = ['low', 'high'];

/** Values that the server stores and the model's types cannot read. */
export function describeUnreadableValues(on) {
  const level = types.custom({
    base: types.int,
    encode: (name: string) => (LEVELS.includes(name) ? LEVELS.indexOf(name) : expect.fail('no level')),
    decode: (code) => LEVELS[code] ?? 'other',
  });
  const Event = defineModel('events', {
    fields: {
      day: types.timestamp,
      at: types.timestamp,
      ends: types.timestamp,
      data: types.json(),
      level,
      title: types.utf8,
    },
    storage: on.storage,
    partitionKey: ['day'],
    clusteringKey: ['at'],
  });

  /** Writes as another client would, with times as numbers. */
  async function store(day: bigint, at: bigint, { ends = 0n, data = '1', code = 0 } = {}) {
    if (on.storage === 'table') {
      const values = `${day}, ${at}, ${ends}, '${data}', ${code}, 't'`;
      return on.db.cql(`INSERT INTO events (day, at, ends, data, level, title) VALUES (${values})`, [], QUORUM);
    }
    const name = (field) => types.composite(types.long, types.utf8).encode([at, field]);
    const columns = { ends: types.long.encode(ends), data, level: types.int.encode(code), title: 't' };
    const pairs = Object.entries(columns).map(([field, value]) => [name(field), value]);
    return on.db.columnFamily(Raw, QUORUM).insert(types.long.encode(day), pairs);
  }
  const Raw = defineFamily('events', { key: types.bytes, name: types.bytes, value: types.bytes });

  describe('a stored value that does not decode', () => {
    let events;
    before(async () => (events = await synced(on.db, Event)));
    const key = (day, at) => ({ day: new Date(day), at: new Date(at) });
    const place = 'Model "events", field "ends", row ("1970-01-01T00:00:00.001Z", "1970-01-01T00:00:00.002Z")';

    it('throws only when its field is read, and names its row', async () => {
      await store(1n, 1n);
      await store(1n, 2n, { ends: LATEST, data: '{' });
      const day = events.where({ day: new Date(1) });
      const good = { ...key(1, 1), ends: new Date(0), data: 1, level: 'low', title: 't' };
      for (const [first, second] of [
        await day.toArray(),
        await events.all().toArray({ pageSize: 1 }),
        await events.findMany([key(1, 1), key(1, 2)]),
        [await day.first(), await events.find(key(1, 2))],
      ]) {
        expect(first).to.deep.equal(good);
        expect(second.title).to.equal('t');
        expect(() => second.ends).to.throw(DecodeError, place);
        expect(() => second.data).to.throw(DecodeError, 'JSON');
        expect(() => JSON.stringify(second)).to.throw(DecodeError);
        expect(inspect(second)).to.include("title: 't'");
      }
      const selected = await day.select('ends', 'title').last();
      expect(selected.title).to.equal('t');
      expect(() => selected.ends).to.throw(DecodeError, place);
      const { applied, current } = await events.updateIf(key(1, 2), { ends: null, title: 't' }, { title: 'u' });
      expect([applied, current.title]).to.deep.equal([false, 't']);
      expect(() => current.ends).to.throw(DecodeError, place);
    });

    it('is kept by a save, until a value is assigned to it', async () => {
      await store(2n, 1n, { ends: LATEST, code: 7 });
      const event = await events.find(key(2, 1));
      const stamps = () => Promise.all(['ends', 'level'].map((field) => events.writeTime(event, field)));
      const before = await stamps();
      event.title = 'saved';
      await events.save(event);
      expect(await stamps()).to.deep.equal(before);
      expect(await events.find(event)).to.include({ title: 'saved', level: 'other' });

      event.ends = new Date(5);
      await events.save(event);
      expect(await events.find(event)).to.deep.equal(event);
    });

    it('fails a save that would have to write it', async () => {
      await store(3n, 1n, { ends: LATEST });
      const event = await events.find(key(3, 1));
      const elsewhere = repository(on.db.keyspace(on.keyspace), Event, QUORUM);
      await rejection(elsewhere.save(event), 'DECODE', 'field "ends"');
      await rejection(events.create(event), 'DECODE', 'field "ends"');
    });

    it('in a key is paged past, and its object is found, saved and deleted', async () => {
      for (const day of [-LATEST, LATEST]) for (const at of [-LATEST, 0n, LATEST]) await store(day, at);
      const isOdd = (event) => Object.getOwnPropertyDescriptor(event, 'day')!.get !== undefined;
      const readOdd = async (pageSize) => (await events.all().toArray({ pageSize })).filter(isOdd);
      for (const pageSize of [1, 2]) expect(await readOdd(pageSize)).to.have.length(6);
      expect((await readAllPages(events.all(), 1)).flat().filter(isOdd)).to.have.length(6);
      const odd = await readOdd(100);
      expect(() => odd[0].at).to.throw(DecodeError, '"0x8000000000000001")');
      expect(await events.findMany(odd)).to.have.length(6);

      await events.save(Object.assign(odd[0], { title: 'saved' }));
      await events.update(odd[1], { title: 'updated' });
      for (const event of odd.slice(2)) await events.delete(event);
      expect((await readOdd(100)).map(({ title }) => title)).to.deep.equal(['saved', 'updated']);
    });
  });
}
