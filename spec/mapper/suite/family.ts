import { expect } from 'chai';
import { DecodeError, defineFamily, timeUuid, types } from 'teledamus';
import { defineModel, repository } from 'teledamus/mapper';
import { query } from '../../support/query.js';
import { expectPages, Money, QUORUM, rejection, synced } from '../support.js';

const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');

/** What only a family does. With a server, cassandra-driver checks what is stored. */
export function describeFamilies(on, server?) {
  const stored = (text) => query(server, [text], { keyspace: on.keyspace });
  const existing = async (name, spec) => {
    const definition = defineFamily(name, spec);
    await on.db.schema.createFamily(definition);
    return on.db.columnFamily(definition, QUORUM);
  };

  describe('a family', () => {
    it('has a column for each field, named after the clustering key in a wide row', async () => {
      await on.readings.create({ site: 'f', year: 2, sensor: 's', tick: 3, value: 1.5, note: 'n' });
      const row = await on.db.columnFamily('readings', QUORUM).get(['f', 2]);
      expect(row.rawKey).to.deep.equal(hex('0001 66 00 0004 00000002 00'));
      expect([...row].map(({ rawName, rawValue }) => [rawName, rawValue])).to.deep.equal([
        [hex('0001 73 00 0004 00000003 00 0004 6e6f7465 00'), hex('6e')],
        [hex('0001 73 00 0004 00000003 00 0005 76616c7565 00'), hex('3ff8000000000000')],
      ]);
      const { types: live } = await on.db.schema.describeFamily('readings');
      expect(live.name.notation).to.equal('CompositeType(UTF8Type,ReversedType(Int32Type),UTF8Type)');
    });

    if (server) {
      it('holds rows that cassandra-driver reads', async () => {
        await on.users.create({ name: 'seen', balance: new Money(7), team: 't' });
        const [user] = await stored("SELECT * FROM users WHERE key = 'seen'");
        expect(user).to.include({ balance: 7, team: 't', settings: null });
        const id = timeUuid.now();
        await on.posts.create({ blog: 'seen', id, title: 'T' });
        const cells = await stored("SELECT * FROM posts WHERE key = 'seen'");
        expect(cells.map(({ value }) => value)).to.deep.equal([hex('54')]);
        // A family that was made through Thrift shows each part of a name; one made through CQL may hold it whole.
        const [{ column1, column2 }] = cells;
        if (on.db.protocol === 'thrift') expect([String(column1), column2]).to.deep.equal([id, 'title']);
        else expect(column1).to.deep.equal(hex(`0010 ${id.replaceAll('-', '')} 00 0005 7469746c65 00`));
      });
    }

    it('maps existing rows with a column for each field, and leaves other columns alone', async () => {
      const family = await existing('People', { name: types.ascii });
      await family.insert('p1', {
        first_name: 'Ann',
        born: hex('00000000000007c0'),
        other: 'kept',
        data: '{ "a": 1 }',
      });
      await family.insert('p2', { other: 'no object' });
      const Person = defineModel('People', {
        fields: { id: types.utf8, firstName: types.utf8, born: types.long, data: types.json() },
        storage: 'family',
        partitionKey: ['id'],
        storedAs: { firstName: 'first_name' },
        nameType: types.ascii,
      });
      const people = repository(on.db, Person, QUORUM);
      expect(await people.syncSchema()).to.deep.equal([]);
      const [ann, ...others] = await people.all().toArray();
      expect([ann, others]).to.deep.equal([{ id: 'p1', firstName: 'Ann', born: 1984n, data: { a: 1 } }, []]);
      await people.save(Object.assign(ann, { firstName: 'Anne' }));
      const texts = [...(await family.get('p1', { start: 'data' }))].map(({ value }) => String(value));
      expect(texts).to.deep.equal(['{ "a": 1 }', 'Anne', 'kept']);

      await family.insert('p3', { born: 'abc' });
      const damaged = await people.find({ id: 'p3' });
      expect(() => damaged.born).to.throw(DecodeError, 'Model "People", field "born", row "p3"');
    });

    it('maps existing wide rows with one value under each name', async () => {
      const family = await existing('Lines', { key: types.utf8, name: types.reversed(types.int), value: types.utf8 });
      await family.insert(
        'k',
        new Map([
          [1, 'a'],
          [2, 'b'],
          [3, 'c'],
        ]),
      );
      const spec = {
        fields: { file: types.utf8, number: types.int, text: types.utf8 },
        storage: 'family',
        partitionKey: ['file'],
        clusteringKey: ['number'],
        valueField: 'text',
      };
      const lines = await synced(on.db, defineModel('Lines', { ...spec, clusteringOrder: { number: 'desc' } }));
      await lines.batch().create({ file: 'k', number: 4, text: 'd' }).delete({ file: 'k', number: 2 }).execute();
      expect(await lines.updateIf({ file: 'k', number: 3 }, { text: 'c' }, { text: 'C' })).to.include({
        applied: true,
      });
      expect((await family.get('k')).values()).to.deep.equal(['d', 'C', 'a']);
      expect(await lines.where({ file: 'k' }).before(4).reverse().toArray({ pageSize: 1 })).to.deep.equal([
        { file: 'k', number: 1, text: 'a' },
        { file: 'k', number: 3, text: 'C' },
      ]);
      expect(await lines.deleteIf({ file: 'k', number: 4 }, { text: 'd' })).to.include({ applied: true });
      expect((await family.get('k')).values()).to.deep.equal(['C', 'a']);
      await rejection(lines.update({ file: 'k', number: 1 }, { text: null }), 'UNSUPPORTED', 'or delete it');
      const ascending = repository(on.db, defineModel('Lines', spec), QUORUM);
      await rejection(ascending.syncSchema(), 'CONFIGURATION', 'ReversedType(Int32Type) there, not Int32Type');
    });

    it('pages rows whose keys are no composites, and names that lie in the order of their bytes', async () => {
      const family = await existing('Untyped', { key: types.bytes, name: types.bytes, value: types.bytes });
      const keys = ['0001 61 00 0001 62 00', '0001 61 00 0001 62 01', '0001 61 00', 'ff'].map(hex);
      const columns = [1, 2, -2, -1].map((n) => [types.int.encode(n), types.int.encode(n)]);
      for (const key of keys) await family.insert(key, columns);
      const Untyped = defineModel('Untyped', {
        fields: { a: types.utf8, b: types.utf8, n: types.int, v: types.int },
        storage: 'family',
        partitionKey: ['a', 'b'],
        clusteringKey: ['n'],
        valueField: 'v',
      });
      const objects = repository(on.db, Untyped, QUORUM);
      const toItems = (values) => values.map((v) => ({ v }));
      await expectPages(objects.all().select('v'), 3, toItems(keys.flatMap(() => [1, 2, -2, -1])));
      await expectPages(objects.where({ a: 'a', b: 'b' }).after(1).select('v'), 1, toItems([2, -2, -1]));
    });

    it('keeps an object that is all key as a column without a value', async () => {
      const fields = { user: types.utf8, kind: types.utf8, other: types.int };
      const Link = defineModel('links', {
        fields,
        storage: 'family',
        partitionKey: ['user'],
        clusteringKey: ['kind', 'other'],
      });
      const links = await synced(on.db, Link);
      const link = { user: 'u', kind: 'k', other: 1 };
      expect(await links.createIfAbsent(link)).to.deep.equal(link);
      expect(await links.createIfAbsent(link)).to.equal(undefined);
      await links.create({ ...link, kind: 'l' });
      expect(await links.where({ user: 'u', kind: 'k' }).toArray()).to.deep.equal([link]);
      const [column] = await on.db.columnFamily('links', QUORUM).get('u');
      expect([column.name, column.rawValue]).to.deep.equal([['k', 1], hex('')]);
    });

    it('maps existing counters, under their own names or under clustering keys', async () => {
      const family = await existing('Totals', { key: types.utf8, name: types.utf8, value: types.counter });
      await family.add('k', 'views', 2);
      const totals = (fields, more?) => {
        const spec = { fields: { id: types.utf8, ...fields }, storage: 'family', partitionKey: ['id'], ...more };
        return synced(on.db, defineModel('Totals', spec));
      };
      const byName = await totals({ views: types.counter, likes: types.counter });
      const byKey = await totals(
        { kind: types.utf8, total: types.counter },
        { clusteringKey: ['kind'], valueField: 'total' },
      );
      await byName.update({ id: 'k' }, { $increment: { views: 1 } });
      await byKey.update({ id: 'k', kind: 'likes' }, { $increment: { total: 7 } });
      expect(await byName.find({ id: 'k' })).to.deep.equal({ id: 'k', views: 3n, likes: 7n });
      expect(await byKey.where({ id: 'k' }).last()).to.deep.equal({ id: 'k', kind: 'views', total: 3n });
    });

    it('scans past a key or a name that is no composite', async () => {
      const family = await existing('Odd', { key: types.bytes, name: types.bytes, value: types.bytes });
      const fields = { a: types.int, b: types.int, at: types.int, text: types.utf8 };
      const spec = { fields, storage: 'family', partitionKey: ['a', 'b'], clusteringKey: ['at'] };
      const odd = await synced(on.db, defineModel('Odd', spec));
      const name = (at) => types.composite(types.int, types.utf8).encode([at, 'text']);
      await family.insert(types.composite(types.int, types.int).encode([1, 2]), [
        [name(1), 'good'],
        ['stray', ''],
      ]);
      await family.insert(
        'plain',
        [1, 2, 3].map((at) => [name(at), 'odd']),
      );
      for (const pageSize of [1, 100]) {
        const objects = await odd.all().toArray({ pageSize });
        expect(objects.map(({ text }) => text)).to.have.members(['good', 'odd', 'odd', 'odd']);
        expect(() => objects.find(({ text }) => text === 'odd').a).to.throw(DecodeError, 'no composite');
      }
    });

    it('refuses a descending key over names that sort as bytes', async () => {
      await existing('Raw', { key: types.bytes, name: types.bytes, value: types.bytes });
      const Raw = defineModel('Raw', {
        fields: { id: types.int, at: types.int },
        storage: 'family',
        partitionKey: ['id'],
        clusteringKey: ['at'],
        clusteringOrder: { at: 'desc' },
      });
      const raw = repository(on.db, Raw, QUORUM);
      await rejection(raw.syncSchema(), 'CONFIGURATION', '"at" is ascending there');
      await rejection(raw.where({ id: 1 }).after(2).toArray(), 'CONFIGURATION', '"at" is ascending there');
    });

    it('refuses what it cannot do, with the way out', async () => {
      const key = { name: 'limits' };
      await rejection(on.users.create(key), 'UNSUPPORTED', 'without values does not exist');
      await rejection(on.users.update(key, { $add: { roles: ['a'] } }), 'UNSUPPORTED', 'Load the object and save it');
      await rejection(on.users.namedQuery('LIMIT 1', {})({}), 'UNSUPPORTED', 'a function around where');
    });

    it('adds fields and indexes after a dry run that adds none, and refuses likely renamings and changed types', async () => {
      const teams = (fields, indexes) => {
        const spec = { fields: { id: types.int, ...fields }, storage: 'family', partitionKey: ['id'], indexes };
        return repository(on.db, defineModel('teams', spec), QUORUM);
      };
      const first = teams({ city: types.utf8, size: types.int }, ['city']);
      const creation = await first.syncSchema({ dryRun: true });
      expect(creation).to.have.length(1);
      expect(await first.syncSchema()).to.deep.equal(creation);

      expect(await teams({ city: types.utf8 }, []).syncSchema()).to.deep.equal([]);
      await rejection(
        teams({ city: types.utf8, members: types.int }, ['city']).syncSchema(),
        'CONFIGURATION',
        '"size" is no field, and "members" is new',
      );
      await rejection(
        teams({ city: types.utf8, size: types.long }, ['city']).syncSchema(),
        'CONFIGURATION',
        'Int32Type there',
      );

      const grown = teams({ city: types.utf8, size: types.int, motto: types.utf8, rank: types.int }, ['city', 'rank']);
      const steps = ['Declare the column "motto" of "teams" as UTF8Type', 'Index the column "rank" of "teams"'];
      expect(await grown.syncSchema({ dryRun: true })).to.deep.equal(steps);
      expect(await grown.syncSchema()).to.deep.equal(steps);
      const team = await grown.createIfAbsent({ id: 1, motto: 'm', rank: 2 });
      expect(await grown.find(team)).to.deep.equal(team);
      expect(await grown.syncSchema()).to.deep.equal([]);
    });
  });
}
