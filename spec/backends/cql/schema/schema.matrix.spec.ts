import { expect } from 'chai';
import { ABSENT, connect, defineFamily, types } from 'teledamus';
import { failureOf, toArray } from '../../../support/outcomes.js';
import { useServer } from '../../../support/servers.js';
import { run, useKeyspace } from '../support/keyspace.js';

const { utf8, int, bytes } = types;
const TEXT = { key: utf8, name: utf8, value: utf8 };
const ONE = { consistency: 'ONE' } as const;

const CLASHING_NAMES = ['key', 'column1', 'value', 'Value', 'select', '[applied]', '__proto__', '[teledamus:1 {}]'];
const ODD_NAMES = [...CLASHING_NAMES, '42', 'naïve ☃', 'a"b', "it's", '"); DROP TABLE "select"; --', '?', '\0'];

for (const version of ['3.11', '4.1', '5.0'] as const) {
  describe(`families over CQL on ${version}`, () => {
    const server = useServer(version);
    const db = useKeyspace(server);
    const commentOf = async (name) => {
      const text = 'SELECT comment FROM system_schema.tables WHERE keyspace_name = ? AND table_name = ?';
      return (await run(db.cql, text, [db.name, name])).rows[0].comment;
    };

    it('keep any declared name a name, under a family named like a keyword', async () => {
      const names = [...ODD_NAMES.map((name) => Buffer.from(name)), Buffer.from([0xff, 0xfe])].sort(Buffer.compare);
      const columns = names.map((name) => [name, utf8]);
      const indexes = [Buffer.from('a"b'), Buffer.from('Value')];
      await db.cql.schema.createFamily(defineFamily('select', { ...TEXT, name: bytes, columns, indexes }), {
        declareColumns: true,
      });
      const family = db.cql.columnFamily('select', ONE);
      const cells = names.map((name) => [name, name.toString('hex')]);
      await family.insert('k', cells);

      expect([...(await family.get('k'))].map(({ name, value }) => [name, value])).to.deep.equal(cells);
      for (const name of indexes) {
        expect(await toArray(family.getIndexedSlices([[name, '=', name.toString('hex')]]))).to.have.lengthOf(1);
      }
      const failed = await family.compareAndSet(
        'k',
        names.map((name) => [name, ABSENT]),
        cells,
      );
      expect([failed.applied, failed.current.size]).to.deep.equal([false, names.length]);
      expect((await family.compareAndSet('k', cells, [['new', 'v']])).applied).to.equal(true);
    });

    it('are made in the stored format, with the comment intact beside the marker', async () => {
      const spec = { ...TEXT, key: types.composite(utf8, int), name: types.reversed(utf8), columns: { age: int } };
      const comment = `Ann's "notes" [teledamus:1 {"layout":"super"}] `;
      await db.cql.schema.createFamily(defineFamily('Stored', spec), { indexes: ['age'], comment });
      const marker =
        '[teledamus:1 {"layout":"standard","key":"CompositeType(UTF8Type,Int32Type)","name":"ReversedType(UTF8Type)",' +
        '"value":"UTF8Type","declared":[{"name":"616765","type":"Int32Type","column":"age"}],"noStrays":true}]';
      expect(await commentOf('Stored')).to.equal(`${comment} ${marker}`);
      expect((await db.cql.schema.describeFamily('Stored')).settings.comment).to.equal(comment);

      await db.cql.columnFamily('Stored', ONE).insert(['a', 1], { age: 41, team: 'acme' });
      const { rows } = await run(db.cql, 'SELECT * FROM "Stored"');
      expect(rows).to.deep.equal([{ key: 'a', key2: 1, column1: 'team', age: 41, value: 'acme' }]);

      await db.cql.schema.alterFamily('Stored', { comment: '' });
      await db.cql.schema.alterFamily('Stored', { gcGraceSeconds: 60 });
      expect(await commentOf('Stored')).to.equal(marker);
    });

    it('take an index later on a column without values, and refuse one that would miss some', async () => {
      const Late = defineFamily('Late', TEXT);
      await db.cql.schema.createFamily(Late);
      const late = db.cql.columnFamily('Late', ONE);
      await late.insert('k', { used: 'v' });
      expect(await failureOf(db.cql.schema.createIndex(Late, 'used'))).to.include({ code: 'CONFIGURATION' });

      await using stale = await connect(server.cqlUrl(db.name), { schemaMaxAge: 600_000 });
      await stale.columnFamily(Late, ONE).get('k');
      await db.cql.schema.createIndex(Late, 'a b');
      await late.insert('k', { 'a b': 'first' });
      expect(await toArray(late.getIndexedSlices([['a b', '=', 'first']]))).to.have.lengthOf(1);

      await stale.columnFamily(Late, ONE).insert('k', { 'a b': 'second' });
      expect((await late.get('k')).toObject()).to.deep.equal({ 'a b': 'second', used: 'v' });
      const error = await failureOf(late.compareAndSet('k', { 'a b': 'first' }, { 'a b': 'third' }));
      expect(error).to.include({ code: 'UNSUPPORTED', outcome: 'not-applied' });
      await late.removeColumns('k', ['a b']);
      expect((await late.get('k')).names()).to.deep.equal(['used']);
    });

    it('do not call a change unapplied when its column was declared and only its index refused', async () => {
      const Halfway = defineFamily('Halfway', TEXT);
      await db.cql.schema.createFamily(Halfway);
      await db.cql.schema.createIndex(Halfway, 'a', { name: 'taken' });
      const error = await failureOf(db.cql.schema.createIndex(Halfway, 'b', { name: 'taken' }));
      expect(error).to.include({ code: 'ALREADY_EXISTS', outcome: 'unknown' });
    });

    it('are not cut short by CQL rows without a value, in a table made by hand', async () => {
      await run(db.cql, 'CREATE TABLE hand (id int, at int, note text, PRIMARY KEY (id, at))');
      for (let at = 0; at < 12; at++) {
        await run(db.cql, 'INSERT INTO hand (id, at, note) VALUES (1, ?, ?)', [at, at % 5 === 4 ? 'v' : null]);
      }
      const hand = db.cql.columnFamily(defineFamily('hand', { key: int, name: int, value: utf8 }), ONE);
      expect((await hand.get(1, { count: 2 })).names()).to.deep.equal([4, 9]);
      expect(await hand.getCount(1)).to.equal(2);
      expect((await toArray(hand.getRange({ columns: { count: 1 } })))[0].names()).to.deep.equal([4]);
      expect(await failureOf(db.cql.schema.describeFamily('hand'))).to.include({ code: 'UNKNOWN_FAMILY' });
    });

    it('hold collections, user types and a composite key of one part', async () => {
      await run(db.cql, 'CREATE TYPE point (x int, y int)');
      const point = types.udt('point', { x: int, y: int });
      const spec = {
        key: types.composite(utf8),
        name: types.composite(point, types.list(int)),
        value: types.set(point),
      };
      await db.cql.schema.createFamily(defineFamily('Rich', spec));
      const rich = db.cql.columnFamily('Rich', ONE);
      const [name, value] = [[{ x: 1, y: 2 }, [3]], new Set([{ x: 4, y: 5 }])];
      await rich.insert(['k'], [[name, value]]);
      const [row] = await toArray(rich.getRange({ startKey: ['k'] }));
      expect([row.key, row.names(), row.values()]).to.deep.equal([['k'], [name], [value]]);
    });

    it('take more changes to one row than a CQL batch can count, unless they must be atomic', async () => {
      const Wide = defineFamily('Wide', { key: int, name: int, value: types.empty });
      await db.cql.schema.createFamily(Wide);
      const columns = Array.from({ length: 70_000 }, (_, name) => [name, null]);
      const batch = () => db.cql.mutator().writeColumns(Wide, 1, columns);
      const error = await failureOf(batch().execute('ONE', { atomic: true }));
      expect(error).to.include({ code: 'REQUEST_TOO_LARGE', outcome: 'not-applied' });
      await batch().execute('ONE');
      expect(await db.cql.columnFamily(Wide, ONE).getCount(1, { count: 1_000_000 })).to.equal(70_000);
    });
  });
}
