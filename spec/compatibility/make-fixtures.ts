// Writes the fixtures of the release that is checked out: `npx tsx spec/compatibility/make-fixtures.ts FOLDER`.
// Run it once, on the release's own commit. It needs kept nodes of 3.11 and 4.1, or starts them.

import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Client as Driver, Encoder } from 'cassandra-driver';
import { connect } from 'teledamus';
import { copy, exportRows, scan } from 'teledamus/bulk';
import { repository } from 'teledamus/mapper';
import { sharedNode } from '../../tools/cassandra/index.js';
import {
  CQL_ONLY_FAMILIES,
  EXPIRY,
  FAMILIES,
  FAMILY_MODELS,
  findFamily,
  PAGED_READS,
  readPage,
  TABLE_MODELS,
} from './contents.js';

const ONE = { consistency: 'ONE' } as const;
const KEYSPACE = 'released';
const folder = process.argv[2];
const Grid = findFamily('Grid').definition;
const saveJson = (name: string, json: unknown) => writeFile(join(folder, name), `${JSON.stringify(json, null, 1)}\n`);

async function writeFamilies(db, families) {
  for (const { definition, cells } of families) {
    await db.schema.createFamily(definition);
    const mutator = db.mutator();
    for (const { path, value, timestamp, expires } of cells) {
      const ttl = expires ? EXPIRY.getTime() / 1000 - Math.floor(Date.now() / 1000) : 0;
      if (timestamp === undefined)
        mutator[path.length === 3 ? 'incrementSubColumn' : 'increment'](definition, ...path, value);
      else
        mutator[path.length === 3 ? 'writeSubColumn' : 'writeColumn'](definition, ...path, value, { timestamp, ttl });
    }
    await mutator.execute('ONE');
  }
}

async function writeObjects(db, models) {
  for (const { model, objects } of models) {
    const objectsOfModel = repository(db, model, ONE);
    await objectsOfModel.syncSchema();
    for (const object of objects) {
      const counters = Object.entries(object).filter(([, value]) => typeof value === 'bigint');
      if (counters.length > 0) await objectsOfModel.update(object, { $increment: Object.fromEntries(counters) });
      else await objectsOfModel.create(object);
    }
  }
}

/** The schema as the server describes it, without the tuning that differs between versions of Cassandra. */
async function describeSchema(driver): Promise<string[]> {
  const { rows } = await driver.execute(`DESCRIBE KEYSPACE ${KEYSPACE}`);
  return rows.slice(1).map(({ create_statement: statement }) => {
    const [head, options] = statement.replaceAll(`${KEYSPACE}.`, '').replace(/;$/, '').split('\n) WITH ');
    const kept = options?.split('\n    AND ').filter((option) => /^(CLUSTERING|comment|default_time)/.test(option));
    return (kept ? `${head}) WITH ${kept.join(' AND ')}` : head).replace(/\n */g, ' ');
  });
}

/** Statements that store each cell again, with its bytes in hex. An expiring cell has `:ttl` for its TTL. */
async function dumpRows(driver) {
  const quoted = (name: string) => `"${name}"`;
  const { rows: columns } = await driver.execute(
    `SELECT * FROM system_schema.columns WHERE keyspace_name = '${KEYSPACE}'`,
  );
  await driver.execute(`USE ${KEYSPACE}`);
  Encoder.prototype.decode = (bytes) => bytes?.toString('hex') ?? null;
  const statements = new Map();
  const add = (text: string, values: string[]) => statements.set(text + values.join(), { text, values });
  for (const table of new Set(columns.map((column) => column.table_name))) {
    const namesOf = (...kinds: string[]) =>
      columns.filter((each) => each.table_name === table && kinds.includes(each.kind)).map((each) => each.column_name);
    const primaryKey = namesOf('partition_key', 'clustering');
    const from = quoted(table as string);
    for (const { table_name, column_name: name, kind, type } of columns) {
      if (table_name !== table || primaryKey.includes(name)) continue;
      const key = kind === 'static' ? namesOf('partition_key') : primaryKey;
      const isTimed = !/^(counter|list<|set<|map<)/.test(type);
      const times = isTimed ? `, WRITETIME(${quoted(name)}) AS written, TTL(${quoted(name)}) AS remaining` : '';
      const { rows } = await driver.execute(`SELECT ${[...key, name].map(quoted).join()}${times} FROM ${from}`);
      for (const row of rows.filter((each) => each[name] !== null)) {
        const timestamp = isTimed && BigInt.asIntN(64, BigInt(`0x${row.written}`));
        const using = isTimed ? ` USING TIMESTAMP ${timestamp} AND TTL ${row.remaining ? ':ttl' : 0}` : '';
        const assignment = `${quoted(name)} = ${type === 'counter' ? `${quoted(name)} + ?` : '?'}`;
        const where = key.map((each) => `${quoted(each)} = ?`).join(' AND ');
        add(
          `UPDATE ${from}${using} SET ${assignment} WHERE ${where}`,
          [name, ...key].map((each) => row[each]),
        );
      }
    }
    // An object of a table exists through its row marker, even if all its other columns are null.
    if (table !== 'posts') continue;
    const list = primaryKey.map(quoted).join(', ');
    for (const row of (await driver.execute(`SELECT ${list} FROM ${from}`)).rows) {
      add(
        `INSERT INTO ${from} (${list}) VALUES (${primaryKey.map(() => '?').join(', ')})`,
        primaryKey.map((each) => row[each]),
      );
    }
  }
  return [...statements.values()];
}

const GRID_PAGING = { ...ONE, concurrency: 1, pageSize: 2, columnPageSize: 3 };
const listCells = (row) => Array.from(row, ({ name }) => `${row.key}:${name}`);

/** Every checkpoint that a scan of three splits gives, each with the cells that the scan had handed out by then. */
async function recordScan(db) {
  const tokens = ['-9223372036854775808', '-3000000000000000000', '3000000000000000000', '9223372036854775807'];
  const splits = tokens.slice(1).map((endToken, index) => ({ startToken: tokens[index], endToken }));
  const done = [];
  const recorded = [];
  const onCheckpoint = (checkpoint) => recorded.push({ checkpoint, done: done.join(' ') });
  for await (const row of scan(db, Grid, { ...GRID_PAGING, splits, onCheckpoint })) done.push(...listCells(row));
  return recorded;
}

/** Interrupts a copy of two families inside the wide row of the second. Resolves the cells that it had copied. */
async function recordCopy() {
  await using from = await connect('memory://released-source/Shop');
  await using to = await connect('memory://released-target/Shop');
  await writeFamilies(from, [findFamily('Events'), findFamily('Grid')]);
  const interruption = new AbortController();
  const onProgress = ({ family, rows, columns }) => family === 'Grid' && columns - rows >= 5 && interruption.abort();
  const checkpoint = join(folder, 'copy-checkpoint.json');
  const options = { ...GRID_PAGING, rowsPerSplit: 4, create: true, checkpoint, onProgress };
  await copy(from, to, { ...options, signal: interruption.signal }).catch(() => {});
  const done = [];
  for await (const row of scan(to, Grid, ONE)) done.push(...listCells(row));
  return done.join(' ');
}

await mkdir(folder, { recursive: true });
const fresh = { createKeyspace: { replication: 1 } };
const [old, recent] = [await sharedNode('3.11'), await sharedNode('4.1')];
await using overThrift = await connect(`thrift://${old.host}:${old.thriftPort}/${KEYSPACE}`, fresh);
await using overCql = await connect(`cql://${recent.host}:${recent.cqlPort}/${KEYSPACE}`, fresh);
const decode = Encoder.prototype.decode;
const driver = new Driver({ contactPoints: [`${recent.host}:${recent.cqlPort}`], localDataCenter: 'datacenter1' });
try {
  await writeFamilies(overThrift, FAMILIES);
  await writeObjects(overThrift, FAMILY_MODELS);
  await writeFile(join(folder, 'export.jsonl'), exportRows(overThrift, { ...ONE, columnPageSize: 4 }));

  await writeFamilies(overCql, [...FAMILIES, ...CQL_ONLY_FAMILIES]);
  await writeObjects(overCql, [...FAMILY_MODELS, ...TABLE_MODELS]);
  const cursors = {};
  for (const [name, read] of Object.entries(PAGED_READS)) cursors[name] = (await readPage(overCql, read)).next;
  await saveJson('cursors.json', cursors);
  await saveJson('scan-checkpoints.json', await recordScan(overCql));
  await saveJson('copy-done.json', await recordCopy());
  await writeFile(
    join(folder, 'schema.cql'),
    (await describeSchema(driver)).map((each) => `${each};\n`),
  );
  await writeFile(
    join(folder, 'rows.jsonl'),
    (await dumpRows(driver)).map((each) => `${JSON.stringify(each)}\n`),
  );
} finally {
  Encoder.prototype.decode = decode;
  await driver.shutdown();
  for (const db of [overThrift, overCql]) await db.schema.dropKeyspace(KEYSPACE);
}
