import { expect } from 'chai';
import {
  batchArgs,
  bytes,
  column,
  cqlArgs,
  insertArgs,
  long,
  NONE,
  ONE,
  put,
  SERIAL,
  slice,
  sliceArgs,
} from '../support.js';
import { composite, int, TEXTS } from './families.js';
import type { Pair } from './pair.js';

const COLUMNS = ['', 'age', 'note'].map(bytes);
const TABLES = [
  { name: 'by_key', clustering: [], definition: 'PRIMARY KEY (id))' },
  {
    name: 'by_day',
    clustering: ['x', 'y'].flatMap((day) => [1, 2, 3].map((hour) => [bytes(day), int(hour)])),
    definition: 'day text, hour int, PRIMARY KEY (id, day, hour)) WITH CLUSTERING ORDER BY (day DESC, hour ASC)',
  },
];

/** Thrift calls on tables that were made for CQL. */
export function comparesCqlTables(getPair: () => Pair): void {
  for (const { name, clustering, definition } of TABLES) {
    const rows = clustering.length > 0 ? clustering : [[]];
    const good = rows.flatMap((row) => COLUMNS.map((each) => composite([...row, each])));
    const prefixes = clustering
      .flatMap((row) => [row.slice(0, 1), row])
      .flatMap((parts) => [-1, 1].map((end) => composite(parts, end)));

    it(`reads and writes the CQL table ${name} by Thrift calls alike`, async () => {
      const pair = getPair();
      const succeed = async (method: string, args) =>
        expect((await pair.compare(method, args)).why).to.equal(undefined);
      await succeed(
        'execute_cql3_query',
        cqlArgs(`CREATE TABLE ${name} (id text, age bigint, note text, ${definition}`),
      );
      for (const [index, key] of TEXTS.good.entries()) {
        const written = rows.slice(index % 3 === 2 ? 1 : 0);
        for (const [at, row] of written.entries()) {
          const [ids, values] = row.length > 0 ? [', day, hour', `, '${row[0]}', ${row[1].readInt32BE()}`] : ['', ''];
          await succeed(
            'execute_cql3_query',
            cqlArgs(`INSERT INTO ${name} (id, age${ids}) VALUES ('${key}', ${at}${values}) USING TIMESTAMP 5`),
          );
        }
        const notes = written
          .filter((_, at) => (index + at) % 2)
          .map((row) => put(composite([...row, COLUMNS[2]]), 'v', 6n));
        await succeed('batch_mutate', batchArgs(name, { [String(key)]: notes }));
      }
      await succeed('remove', {
        key: bytes('b'),
        column_path: { column_family: name, column: good[2] },
        timestamp: 9n,
        consistency_level: ONE,
      });
      if (prefixes.length > 0) {
        const predicate = slice(1, composite(rows[1], -1), composite(rows[1], 1));
        await succeed('batch_mutate', batchArgs(name, { a: [{ deletion: { timestamp: 9n, predicate } }] }));
      }
      await succeed('execute_cql3_query', cqlArgs(`SELECT * FROM ${name}`));

      // Cassandra 3.11 is right only in forward slices whose bounds lie between CQL rows.
      for (const start of [NONE, ...prefixes]) {
        for (const [index, finish] of [NONE, ...prefixes].entries()) {
          const args = sliceArgs(name, TEXTS.good[index % 3], slice([2, 5, 100][index % 3], start, finish));
          await pair.compare('get_slice', args);
          if (index < 2)
            await pair.compare('get_range_slices', { ...args, range: { start_key: NONE, end_key: NONE, count: 4 } });
        }
      }
    });

    it(`checks the names and values of ${name}, and compares and sets its columns`, async () => {
      const pair = getPair();
      const age = good[1];
      for (const cell of [
        [age, 'x'],
        [composite([...rows[0], bytes('unknown')]), 'x'],
      ] as const) {
        expect((await pair.compare('insert', insertArgs(name, 'new', ...cell))).exception).to.equal(
          'InvalidRequestException',
        );
      }
      const cas = (expected, value: number) => ({
        key: bytes('new'),
        column_family: name,
        expected,
        updates: [column(age, long(value))],
        serial_consistency_level: SERIAL,
        commit_consistency_level: ONE,
      });
      const outcomes = [];
      for (const args of [cas([], 1), cas([], 2), cas([column(age, long(2))], 3), cas([column(age, long(1))], 4)]) {
        outcomes.push((await pair.compare('cas', args, ['current_values'])).value.success);
      }
      expect(outcomes).to.eql([true, false, false, true]);
      await pair.compare(
        'get',
        { key: bytes('new'), column_path: { column_family: name, column: age }, consistency_level: ONE },
        ['timestamp'],
      );
      await pair.compare('system_update_column_family', { cf_def: { keyspace: pair.real.keyspace, name } });
    });

    it(`pages through the cells of ${name} in both directions, and reads them by name`, async () => {
      const read = async (predicate) =>
        (await getPair().ours.attempt('get_slice', sliceArgs(name, 'é', predicate))).value.map(
          (each) => each.column.name,
        );
      const all = (await getPair().real.attempt('get_slice', sliceArgs(name, 'é'))).value.map(
        (each) => each.column.name,
      );
      expect(all).to.have.length.above(rows.length);
      for (const [index, start] of all.entries()) {
        expect(await read(slice(3, start))).to.eql(all.slice(index, index + 3));
        expect(await read(slice(3, start, undefined, true))).to.eql(
          all
            .slice(0, index + 1)
            .reverse()
            .slice(0, 3),
        );
        expect(await read({ column_names: [start, all[0]] })).to.eql([...new Set([all[0], start])]);
      }
    });
  }
}
