import {
  type CallOptions,
  type Client,
  ConfigurationError,
  type CqlOptions,
  type CqlResult,
  types,
  UnsupportedError,
} from '../../index.js';
import { Encoded } from '../../model/encoded.js';
import { optionalMilliseconds } from '../../calls/options.js';
import { Release } from '../../cassandra/release.js';
import { type Field, placeOf, plainValue } from '../models/field.js';
import type { Mapping } from '../models/mapping.js';
import {
  type Call,
  type Cells,
  type Change,
  type Condition,
  distinctBy,
  type Key,
  type Scan,
  type SchemaStep,
  type Stamp,
  type Stamped,
  type Storage,
} from '../storage.js';
import { canRead } from './agreement.js';
import { checkValueCount, sendByPartition } from './batches.js';
import { batchStatement, checkBatch, conditionalStatement, isIdempotent } from './changes.js';
import { scanByIndex } from './index-query.js';
import { isObject, type Select, scanTable } from './scan.js';
import { bound, type Cql, clause, columnOf, columnsOf, identifier, joined, keyTerms, relation } from './statement.js';
import { TableSchema } from './sync.js';

/** Puts each row's values where their fields belong. */
function cellsOf(model: Mapping, fields: readonly Field[], { rows, columns }: CqlResult<Cells>): Cells[] {
  const places = model.fields.map((field) => {
    const at = fields.includes(field) ? columns.findIndex(({ name }) => name === field.column) : -1;
    const live = columns[at]?.type;
    if (live === undefined || canRead(field.type, live)) return at;
    throw new ConfigurationError(`${placeOf(field)}: its column is ${live.cql}, which differs from ${field.type.cql}`);
  });
  return places.every((at, index) => at === index) ? rows : rows.map((row) => places.map((at) => row[at]));
}

/** Something of several cells: a collection or a user type that is not frozen. */
function isMultiCell({ isKey, collection, type }: Field): boolean {
  return !isKey && (collection !== undefined || type.shape.kind === 'udt');
}

/** Keeps objects in CQL tables, one a row. */
export class TableStorage implements Storage {
  readonly #db: Client;
  #release: Release | undefined;

  constructor(db: Client) {
    this.#db = db;
  }

  /** Cassandra 3 refuses `IN` on a clustering column when it selects a collection. */
  async getsSiblings(fields: readonly Field[], call: Call): Promise<boolean> {
    if (!fields.some(isMultiCell)) return true;
    return this.#db.protocol === 'cql' && (await this.#findRelease(call)).has('inWithCollections');
  }

  get(model: Mapping, keys: readonly Key[], fields: readonly Field[], call: Call): Promise<Cells[]> {
    const terms = model.key.map((field) => {
      const choices = distinctBy(keys, (key) => [key[field.index]]).map((key) => key[field.index]!);
      if (choices.length === 1) return relation(field, '=', choices[0]!);
      const values = choices.map((bytes) => plainValue(field, bytes));
      const hasEncoded = values.some((value) => value instanceof Encoded);
      return bound(
        `${columnOf(field)} IN ?`,
        hasEncoded ? new Encoded(types.list(types.bytes).encode(choices)) : values,
      );
    });
    return this.#select(model, fields, clause('WHERE', terms), call);
  }

  async orderConflicts(model: Mapping, options: CallOptions): Promise<string[]> {
    this.#checkProtocol();
    return new TableSchema(this.#db, model, options).keyConflicts();
  }

  scan(model: Mapping, scan: Scan, call: Call): AsyncIterable<Cells[]> {
    const select: Select = (head, fields, rest, each) => this.#select(model, fields, rest, each, head);
    if (scan.matches.length === 0) return scanTable(model, scan, call, select);
    const { timeout, signal } = call;
    const readIndexedLengths = () => new TableSchema(this.#db, model, { timeout, signal }).readIndexedLengths();
    return scanByIndex({ model, select, readIndexedLengths }, scan, call);
  }

  async select(model: Mapping, text: string, values: readonly unknown[], call: Call): Promise<Cells[]> {
    const rows = await this.#select(model, model.fields, { text, values }, call);
    return rows.filter((cells) => isObject(model, cells));
  }

  async stamp(model: Mapping, key: Key, field: Field, call: Call): Promise<Stamp | undefined> {
    if (isMultiCell(field)) {
      throw new UnsupportedError(
        `${placeOf(field)}: each part of it has its own write time and TTL. Freeze it, or ask for another field`,
      );
    }
    const selection = `SELECT WRITETIME(${columnOf(field)}) AS "timestamp", TTL(${columnOf(field)}) AS "ttl"`;
    const statement = joined([selection, 'FROM', identifier(model.name), clause('WHERE', keyTerms(model.key, key))]);
    const [row] = (await this.#run<{ timestamp: bigint | null; ttl: number | null }>(statement, call)).rows;
    return row && { timestamp: row.timestamp ?? undefined, ttl: row.ttl ?? undefined };
  }

  async write(changes: readonly Stamped[], atomic: boolean, call: Call): Promise<void> {
    // A guardrail on write levels also counts the serial one, which is SERIAL unless given, though nothing uses it here.
    const isLocal = this.#db.protocol === 'cql' && String(call.consistency).startsWith('LOCAL');
    const serialConsistency = isLocal ? 'LOCAL_SERIAL' : undefined;
    const send = (some: readonly Stamped[], timeout: number | undefined) => {
      const statement = batchStatement(some, atomic);
      if (atomic) checkValueCount(statement.values.length);
      return this.#run(statement, { ...call, timeout, serialConsistency, idempotent: some.every(isIdempotent) });
    };
    if (changes.length > 1) checkBatch(changes);
    if (atomic || changes.length === 1) await send(changes, call.timeout);
    else await sendByPartition(changes, optionalMilliseconds(call.timeout, 'timeout') ?? this.#db.defaultTimeout, send);
  }

  async writeIf(change: Change, condition: Condition, call: Call): Promise<Cells | undefined> {
    const serialConsistency =
      condition.serialConsistency ?? (String(call.consistency).startsWith('LOCAL') ? 'LOCAL_SERIAL' : 'SERIAL');
    const result = await this.#run<Cells>(conditionalStatement(change, condition), {
      ...call,
      serialConsistency,
      raw: true,
    });
    // A refusal that shows no field means that there is no row, in which every field should count as null.
    const expectsOnlyNulls = change.kind === 'update' && condition.expected.every(({ bytes }) => bytes === null);
    if (!result.applied && result.columns.length === 1 && expectsOnlyNulls) {
      (await this.#findRelease(call)).require('nullConditions', 'Use createIfAbsent for an object that may not exist');
    }
    const expected = condition.expected.map(({ field }) => field);
    return result.applied ? undefined : cellsOf(change.model, expected, result)[0];
  }

  async plan(model: Mapping, options: CallOptions): Promise<SchemaStep[]> {
    this.#checkProtocol();
    const release = await this.#findRelease(options);
    release.require('systemSchema', 'Run the statements of cqlSchema yourself');
    return new TableSchema(this.#db, model, options).plan(release);
  }

  async #select(
    model: Mapping,
    fields: readonly Field[],
    rest: Cql | string,
    call: Call,
    head = 'SELECT',
  ): Promise<Cells[]> {
    const statement = joined([`${head} ${columnsOf(fields)} FROM ${identifier(model.name)}`, rest]);
    return cellsOf(model, fields, await this.#run<Cells>(statement, { ...call, idempotent: true, raw: true }));
  }

  #run<Row>({ text, values }: Cql, options: CqlOptions): Promise<CqlResult<Row>> {
    this.#checkProtocol();
    return this.#db.cql<Row>(text, values, options);
  }

  async #findRelease({ timeout, signal }: CallOptions): Promise<Release> {
    return (this.#release ??= new Release((await this.#db.cluster.describe({ timeout, signal })).releaseVersion ?? ''));
  }

  #checkProtocol(): void {
    if (this.#db.protocol !== 'memory') return;
    throw new UnsupportedError("memory:// has no CQL, so it holds no table. Use storage: 'family', or a real server");
  }
}
