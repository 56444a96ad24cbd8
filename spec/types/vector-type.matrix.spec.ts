import { expect } from 'chai';
import { Decimal, defineFamily, Duration, LocalDate, LocalTime, types } from 'teledamus';
import { defineModel, repository } from 'teledamus/mapper';
import { QUORUM, rejection, synced, useKeyspace } from '../mapper/support.js';
import { until } from '../support/outcomes.js';
import { withDriver } from '../support/query.js';
import { useServer } from '../support/servers.js';
import { describeVectorFamilies, describeVectorFields, Images } from './vector-suite.js';

const ID = '5e9d0c70-81c9-11e1-8080-808080808080';
const LONG_TEXT = 'x'.repeat(20_000);
const floats = types.vector(types.float, 2);
const defineTable = (name, fields): any =>
  defineModel(name, { fields: { id: types.int, ...fields }, storage: 'table', partitionKey: ['id'] });

/** An element's type, its literal and its value. */
const ELEMENTS: [type: any, literal: string, value: unknown][] = [
  [types.boolean, 'true', true],
  [types.tinyint, '-1', -1],
  [types.smallint, '300', 300],
  [types.int, '7', 7],
  [types.long, '-7', -7n],
  [types.varint, '128', 128n],
  [types.float, '1.5', 1.5],
  [types.double, '0.1', 0.1],
  [types.decimal, '1.50', new Decimal('1.50')],
  [types.timestamp, '5', new Date(5)],
  [types.date, "'2012-04-09'", new LocalDate('2012-04-09')],
  [types.time, "'13:30:54'", new LocalTime('13:30:54')],
  [types.duration, '1mo2d', new Duration('1mo2d')],
  [types.uuid, ID, ID],
  [types.timeuuid, ID, ID],
  [types.inet, "'127.0.0.1'", '127.0.0.1'],
  [types.ascii, "''", ''],
  [types.utf8, `'${LONG_TEXT}'`, LONG_TEXT],
  [types.bytes, `0x${'ab'.repeat(128)}`, Buffer.alloc(128, 0xab)],
  [types.set(types.int), '{1, 2}', new Set([1, 2])],
  [types.list(floats), '[[1, 2]]', [[1, 2]]],
  [types.tuple(types.int, types.utf8), '(1, null)', [1, null]],
  [types.udt('point', { x: types.int }), '{x: 1}', { x: 1 }],
  [floats, '[1, 2]', [1, 2]],
  [types.vector(types.utf8, 1), "['a']", ['a']],
];

describe('vectors on Cassandra 5.0', () => {
  const server = useServer('5.0');
  const on = useKeyspace((keyspace) => server.cqlUrl(keyspace));
  const run = async (text: string, values: unknown[] = []) => (await on.db.cql(text, values, QUORUM)).rows;

  describeVectorFamilies(on);

  it('have the bytes that the server makes of a literal, for every type of element', async () => {
    const byColumn = (pick) => Object.fromEntries(ELEMENTS.map((each, index) => [`v${index}`, pick(...each)]));
    const vectors = byColumn((type) => types.vector(type, 2));
    const values = byColumn((_type, _literal, value) => [value, value]);
    const literals = Object.values(byColumn((_type, literal) => `[${literal}, ${literal}]`));
    const typed = await synced(on.db, defineTable('every', vectors));
    expect(await typed.syncSchema()).to.eql([]);

    const insert = `INSERT INTO every (id, ${Object.keys(vectors).join()}) VALUES`;
    await run(`${insert} (1, ${literals.join()})`);
    await run(`${insert} (2, ${literals.map(() => '?').join()})`, Object.values(values));
    await typed.create({ id: 3, ...values });
    const raw = await synced(
      on.db,
      defineTable(
        'every',
        byColumn(() => types.bytes),
      ),
    );
    const stored = await raw.find({ id: 1 });
    for (const id of [1, 2, 3]) {
      expect(await raw.find({ id })).to.eql({ ...stored, id });
      expect(await typed.find({ id })).to.eql({ ...values, id });
      expect(await run('SELECT * FROM every WHERE id = ?', [id])).to.eql([{ ...stored, id }]);
    }
  });

  it('are added to a table, read by cassandra-driver, and searched', async () => {
    const fields = { embedding: floats, words: types.vector(types.utf8, 2) };
    await synced(on.db, defineTable('grown', {}));
    const grown = await synced(on.db, defineTable('grown', fields));
    await grown.create({ id: 1, embedding: Float32Array.of(1, 0), words: ['é', 'b'] });
    await run('INSERT INTO grown (id, embedding) VALUES (2, ?)', [floats.encode([0, 1])]);
    const seen = await withDriver(server, { keyspace: on.keyspace }, async (driver) => {
      const row = (await driver.execute('SELECT * FROM grown WHERE id = 1')).first();
      return [[...row.embedding], [...row.words]];
    });
    expect(seen).to.eql([
      [1, 0],
      ['é', 'b'],
    ]);
    const similarity = 'SELECT similarity_cosine(embedding, ?) AS score FROM grown WHERE id = 2';
    expect(await run(similarity, [[0, 3]])).to.eql([{ score: 1 }]);
    expect(await grown.updateIf({ id: 2 }, { embedding: [0, 1] }, { embedding: null })).to.eql({ applied: true });

    for (const embedding of [types.vector(types.float, 3), types.vector(types.bytes, 2), types.list(types.float)]) {
      const other = repository(on.db, defineTable('grown', { embedding }), QUORUM);
      await rejection(other.syncSchema(), 'CONFIGURATION', 'vector<float, 2> there');
    }
  });

  it('find the nearest through an index', async () => {
    await run('CREATE TABLE near (id int PRIMARY KEY, embedding vector<float, 2>)');
    await run("CREATE INDEX ON near (embedding) USING 'sai'");
    await run('INSERT INTO near (id, embedding) VALUES (1, ?)', [[1, 0]]);
    await run('INSERT INTO near (id, embedding) VALUES (2, ?)', [[0, 1]]);
    const search = () => run('SELECT * FROM near ORDER BY embedding ANN OF ? LIMIT 1', [Float32Array.of(0.1, 1)]);
    await until('the index is built', () => search().then(Boolean, () => false));
    expect(await search()).to.eql([{ id: 2, embedding: floats.encode([0, 1]) }]);
  });
});

for (const protocol of ['thrift', 'cql'] as const) {
  describe(`vectors on Cassandra 3.11 over ${protocol}`, () => {
    const server = useServer('3.11');
    const on = useKeyspace((keyspace) => (protocol === 'cql' ? server.cqlUrl(keyspace) : server.thriftUrl(keyspace)));

    describeVectorFields(on);

    it('are refused as a type of the server, and stored under bytes', async () => {
      const table = repository(on.db, defineTable('images', { embedding: floats }), QUORUM);
      await rejection(table.syncSchema(), 'UNSUPPORTED', 'lacks the type vector', 'blob');
      await rejection(on.db.schema.createFamily(Images), 'UNSUPPORTED', 'lacks the type vector', 'types.bytes');
      await on.db.schema.createFamily(
        defineFamily('Images', { key: types.utf8, name: types.utf8, value: types.bytes }),
      );
      await on.db.columnFamily(Images, QUORUM).insert('k', { a: [1, 2] });
      const row = await on.db.columnFamily(Images, QUORUM).get('k');
      expect(row.toObject({ json: true })).to.eql({ a: [1, 2] });
      const column = row.column('a');
      expect([column.value, column.rawValue.toString('hex')]).to.eql([[1, 2], '3f80000040000000']);
    });
  });
}
