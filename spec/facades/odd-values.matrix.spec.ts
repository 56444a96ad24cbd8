// Values that a server accepts although no well-behaved client writes them.

import { inspect } from 'node:util';
import { expect } from 'chai';
import { DecodeError, Decimal, Duration, defineFamily, LocalDate, types } from 'teledamus';
import { defineModel, repository } from 'teledamus/mapper';
import { QUORUM, useKeyspace } from '../mapper/support.js';
import { toArray } from '../support/outcomes.js';
import { query } from '../support/query.js';
import { useServer } from '../support/servers.js';

const THROWS = Symbol('throws');

/** A column's type, a literal, and what it reads as. */
const VALUES: [string, string, unknown][] = [
  ['timestamp', '9223372036854775807', THROWS],
  ['timestamp', '-9223372036854775808', THROWS],
  ['list<timestamp>', '[9223372036854775807]', THROWS],
  ['time', 'blobAsTime(0x7fffffffffffffff)', THROWS],
  ['set<double>', '{0.0, -0.0}', THROWS],
  ['date', 'blobAsDate(0xffffffff)', new LocalDate(2 ** 31 - 1)],
  ['int', 'blobAsInt(0x)', null],
  ['uuid', 'blobAsUuid(0x)', null],
  ['list<int>', '[blobAsInt(0x)]', [null]],
  ['double', 'NaN', Number.NaN],
  ['boolean', 'blobAsBoolean(0x02)', true],
  ['varint', 'blobAsVarint(0x000001)', 1n],
  ['decimal', 'blobAsDecimal(0x7fffffff01)', new Decimal(1n, 2 ** 31 - 1)],
  ['duration', '-1mo2d3ns', new Duration(-1, -2, -3n)],
  ['tuple<int, text>', '(null, null)', [null, null]],
  ['tuple<int, text>', '(1)', [1, null]],
  // Java's "modified UTF-8" for U+0000, which the server's check lets through.
  ['text', 'blobAsText(0xc080)', THROWS],
];

for (const [version, protocol] of [
  ['3.11', 'thrift'],
  ['5.0', 'cql'],
] as const) {
  describe(`odd stored values on Cassandra ${version} over ${protocol}`, () => {
    const server = useServer(version);
    const on = useKeyspace((keyspace) => (protocol === 'cql' ? server.cqlUrl(keyspace) : server.thriftUrl(keyspace)));
    const store = (...statements: string[]) => query(server, statements, { keyspace: on.keyspace });

    it('are read by db.cql, or throw alone and name their row', async () => {
      await store(
        `CREATE TABLE odd (k int, n int, ${VALUES.map(([type], at) => `v${at} ${type}`).join()}, PRIMARY KEY (k, n))`,
        'INSERT INTO odd (k, n) VALUES (1, 1)',
        ...VALUES.map(([, literal], at) => `INSERT INTO odd (k, n, v${at}) VALUES (1, 2, ${literal})`),
      );
      const { rows } = await on.db.cql('SELECT * FROM odd', [], QUORUM);
      expect(rows[0]).to.deep.equal({ k: 1, n: 1, ...Object.fromEntries(VALUES.map((_, at) => [`v${at}`, null])) });
      VALUES.forEach(([, literal, expected], at) => {
        if (expected !== THROWS) expect(rows[1][`v${at}`], literal).to.deep.equal(expected);
        else expect(() => rows[1][`v${at}`], literal).to.throw(DecodeError, `Column "v${at}", row 2 of the result`);
      });
      expect(inspect(rows)).to.include('n: 2').and.include('1E-2147483647');
    });

    it('leave a failed condition its answer', async () => {
      const { applied, rows } = await on.db.cql('INSERT INTO odd (k, n) VALUES (1, 2) IF NOT EXISTS', [], QUORUM);
      expect([applied, rows[0].n]).to.deep.equal([false, 2]);
      expect(() => rows[0].v0).to.throw(DecodeError);
    });

    it('are paged past by the mapper in keys that would encode to other bytes', async () => {
      const ids = ['0x01', '0x0001', '0x000001', '0x00000001'];
      const rows = ids.flatMap((id) => ['blobAsInt(0x)', '1'].map((n) => `(blobAsVarint(${id}), ${n})`));
      await store(
        'CREATE TABLE padded (id varint, n int, PRIMARY KEY (id, n))',
        ...rows.map((row) => `INSERT INTO padded (id, n) VALUES ${row}`),
      );
      const fields = { id: types.varint, n: types.int };
      const model = defineModel('padded', { fields, storage: 'table', partitionKey: ['id'], clusteringKey: ['n'] });
      const padded = repository(on.db, model, QUORUM);
      const objects = await padded.all().limit(20).toArray({ pageSize: 1 });
      expect(objects).to.have.length(8);
      for (const object of objects) await padded.delete(object);
      expect(await store('SELECT * FROM padded')).to.deep.equal([]);
    });

    it('are paged past in the keys and names of a family', async () => {
      const Times = defineFamily('Times', { key: types.timestamp, name: types.timestamp, value: types.bytes });
      const Raw = defineFamily('Times', { key: types.bytes, name: types.bytes, value: types.bytes });
      await on.db.schema.createFamily(Times);
      const odd = [-(2n ** 62n), 1n, 2n ** 62n, 2n ** 63n - 1n].map((time) => types.long.encode(time));
      for (const key of odd)
        await on.db.columnFamily(Raw, QUORUM).insert(
          key,
          odd.map((name) => [name, 'v']),
        );
      const times = on.db.columnFamily(Times, QUORUM);
      const rows: any[] = await toArray(times.getRange({ pageSize: 1, columnPageSize: 1 }));
      expect(rows.map(({ rawKey }) => rawKey)).to.have.deep.members(odd);
      for (const row of rows) expect([...row].map(({ rawName }) => rawName)).to.deep.equal(odd);
      const keys = (await on.db.selector().getColumnsFromRange(Times, {}, {}, 'QUORUM')).keys();
      const good = rows.findIndex(({ rawKey }) => rawKey.equals(odd[1]));
      expect([keys.length, keys[good]]).to.deep.equal([4, new Date(1)]);
      expect(() => keys[(good + 1) % 4]).to.throw(DecodeError, 'key');
    });
  });
}
