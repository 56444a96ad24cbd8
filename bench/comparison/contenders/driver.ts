import { Client, types } from 'cassandra-driver';
import type { Caller, Contender } from '../contender.js';
import { type Datum, familiesOf, touch } from '../data.js';

interface Result {
  readonly rows: readonly unknown[];
}

interface Stored {
  readonly column1: Datum;
  readonly value: Datum;
}

/** One page holds the widest answer. */
const OPTIONS = { prepare: true, consistency: types.consistencies.one, fetchSize: 20_000 };
const BATCH_OPTIONS = { ...OPTIONS, logged: false };

/** The answer is one list of columns, in which each row has `count`. */
function digestOf({ rows }: Result, count: number): number {
  let sum = 0;
  let digest = 0;
  for (let index = 0; index < rows.length; index++) {
    if (index % count === 0) {
      sum += digest;
      digest = 0;
    }
    const { column1, value } = rows[index] as Stored;
    digest = touch(digest, column1, value);
  }
  return sum + digest;
}

/** Prepared statements. `columns` are what a read selects. */
export function driver(columns: string): Contender {
  return async ({ place: { host, cqlPort, keyspace }, kind }) => {
    const client = new Client({ contactPoints: [`${host}:${cqlPort}`], localDataCenter: 'datacenter1', keyspace });
    await client.connect();
    const { read, written } = familiesOf(kind);
    const insert = `INSERT INTO ${written} (key, column1, value) VALUES (?, ?, ?)`;
    const selectRow = `SELECT ${columns} FROM ${read} WHERE key = ? LIMIT ?`;
    const selectRows = `SELECT key, ${columns} FROM ${read} WHERE key IN ? PER PARTITION LIMIT ?`;
    const caller: Caller = {
      writeColumn: (key, name, value) => client.execute(insert, [key, name, value], OPTIONS),
      writeRows(rows) {
        const statements = [];
        for (const [key, pairs] of rows) {
          for (const [name, value] of pairs) statements.push({ query: insert, params: [key, name, value] });
        }
        return client.batch(statements, BATCH_OPTIONS);
      },
      readRow: (key, count) => client.execute(selectRow, [key, count], OPTIONS).then((found) => digestOf(found, count)),
      readRows: (keys, count) =>
        client.execute(selectRows, [keys, count], OPTIONS).then((found) => digestOf(found, count)),
    };
    return () => caller;
  };
}
