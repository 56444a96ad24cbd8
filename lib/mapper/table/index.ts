import { optionalMilliseconds } from '../../calls/options.js';
import { quoteIdentifier } from '../../cassandra/cql-text.js';
import { Release } from '../../cassandra/release.js';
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
import { type Cells, describeField, type Field, type Key, toPlainValue } from '../models/field.js';
import type { ModelInfo } from '../models/model-info.js';
import { canRead } from '../models/type-parts.js';
import {
  type CellMetadata,
  type Change,
  distinctBy,
  type RequestOptions,
  type ScanRequest,
  type SchemaStep,
  type Storage,
  type TimedChange,
  type WriteCondition,
} from '../storage.js';
import { checkValueCount, sendByPartition } from './batches.js';
import { checkBatch, formatBatch, formatChange, isIdempotent } from './changes.js';
import { isObject, scanByIndex, scanTable, type Select } from './scan.js';
import {
  bind,
  type Cql,
  formatClause,
  formatRelation,
  joinCql,
  listKeyTerms,
  quoteColumn,
  quoteColumns,
} from './statement.js';
import { TableSchema } from './sync.js';

/** Puts each row's values where their fields belong. */
function toCells(model: ModelInfo, fields: readonly Field[], { rows, columns }: CqlResult<Cells>): Cells[] {
  const positions = model.fields.map((field) => {
    const at = fields.includes(field) ? columns.findIndex(({ name }) => name === field.column) : -1;
    const live = columns[at]?.type;
    if (live === undefined || canRead(field.type, live)) return at;
    throw new ConfigurationError(
      `${describeField(field)}: its column is ${live.cql}, which differs from ${field.type.cql}`,
    );
  });
  return positions.every((at, index) => at === index) ? rows : rows.map((row) => positions.map((at) => row[at]));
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
  async canGetSeveralRows(fields: readonly Field[], call: RequestOptions): Promise<boolean> {
    if (!fields.some(isMultiCell)) return true;
    return this.#db.capabilities.reachesCassandra4 && (await this.#findRelease(call)).has('inWithCollections');
  }

  get(model: ModelInfo, keys: readonly Key[], fields: readonly Field[], call: RequestOptions): Promise<Cells[]> {
    const terms = model.key.map((field) => {
      const choices = distinctBy(keys, (key) => [key[field.index]]).map((key) => key[field.index]!);
      if (choices.length === 1) return formatRelation(field, '=', choices[0]!);
      const values = choices.map((bytes) => toPlainValue(field, bytes));
      const hasEncoded = values.some((value) => value instanceof Encoded);
      const list = hasEncoded ? new Encoded(types.list(types.bytes).encode(choices)) : values;
      return bind(`${quoteColumn(field)} IN ?`, list);
    });
    return this.#select(model, fields, formatClause('WHERE', terms), call);
  }

  async findOrderConflicts(model: ModelInfo, options: CallOptions): Promise<string[]> {
    this.#checkProtocol();
    return new TableSchema(this.#db, model, options).findKeyConflicts();
  }

  scan(model: ModelInfo, scan: ScanRequest): AsyncIterable<Cells[]> {
    const select: Select = (head, fields, rest, each) => this.#select(model, fields, rest, each, head);
    if (scan.matches.length === 0) return scanTable(model, scan, select);
    const { timeout, signal } = scan.call;
    const readIndexedLengths = () => new TableSchema(this.#db, model, { timeout, signal }).readIndexedLengths();
    return scanByIndex({ model, select, readIndexedLengths }, scan);
  }

  async select(model: ModelInfo, text: string, values: readonly unknown[], call: RequestOptions): Promise<Cells[]> {
    const rows = await this.#select(model, model.fields, { text, values }, call);
    return rows.filter((cells) => isObject(model, cells));
  }

  async getMetadata(model: ModelInfo, key: Key, field: Field, call: RequestOptions): Promise<CellMetadata | undefined> {
    if (isMultiCell(field)) {
      throw new UnsupportedError(
        `${describeField(field)}: each part of it has its own write time and TTL. Freeze it, or ask for another field`,
      );
    }
    const selection = `SELECT WRITETIME(${quoteColumn(field)}) AS "timestamp", TTL(${quoteColumn(field)}) AS "ttl"`;
    const where = formatClause('WHERE', listKeyTerms(model.key, key));
    const statement = joinCql([selection, 'FROM', quoteIdentifier(model.name), where]);
    const [row] = (await this.#run<{ timestamp: bigint | null; ttl: number | null }>(statement, call)).rows;
    return row && { timestamp: row.timestamp ?? undefined, ttl: row.ttl ?? undefined };
  }

  async write(changes: readonly TimedChange[], atomic: boolean, call: RequestOptions): Promise<void> {
    // A guardrail on write levels also counts the serial one, which is SERIAL unless given, though nothing uses it here.
    const isLocal = this.#db.capabilities.takesLocalSerialInCql && String(call.consistency).startsWith('LOCAL');
    const serialConsistency = isLocal ? 'LOCAL_SERIAL' : undefined;
    const send = (some: readonly TimedChange[], timeout: number | undefined) => {
      const statement = formatBatch(some, atomic);
      if (atomic) checkValueCount(statement.values.length);
      return this.#run(statement, { ...call, timeout, serialConsistency, idempotent: some.every(isIdempotent) });
    };
    if (changes.length > 1) checkBatch(changes);
    if (atomic || changes.length === 1) await send(changes, call.timeout);
    else await sendByPartition(changes, optionalMilliseconds(call.timeout, 'timeout') ?? this.#db.defaultTimeout, send);
  }

  async writeIf(change: Change, condition: WriteCondition, call: RequestOptions): Promise<Cells | undefined> {
    const serialConsistency =
      condition.serialConsistency ?? (String(call.consistency).startsWith('LOCAL') ? 'LOCAL_SERIAL' : 'SERIAL');
    const statement = formatChange(change, undefined, condition.expected);
    const result = await this.#run<Cells>(statement, { ...call, serialConsistency, raw: true });
    // A refusal that shows no field means that there is no row, in which every field should count as null.
    const expectsOnlyNulls = change.kind !== 'insert' && condition.expected.every(({ bytes }) => bytes === null);
    if (!result.applied && result.columns.length === 1 && expectsOnlyNulls) {
      (await this.#findRelease(call)).require('nullConditions', 'Use createIfAbsent for an object that may not exist');
    }
    const expected = condition.expected.map(({ field }) => field);
    return result.applied ? undefined : toCells(change.model, expected, result)[0];
  }

  async planSchema(model: ModelInfo, options: CallOptions): Promise<SchemaStep[]> {
    this.#checkProtocol();
    const release = await this.#findRelease(options);
    release.require('systemSchema', 'Run the statements of cqlSchema yourself');
    return new TableSchema(this.#db, model, options).plan(release);
  }

  async #select(model: ModelInfo, fields: readonly Field[], rest: Cql | string, call: RequestOptions, head = 'SELECT') {
    const statement = joinCql([`${head} ${quoteColumns(fields)} FROM ${quoteIdentifier(model.name)}`, rest]);
    return toCells(model, fields, await this.#run<Cells>(statement, { ...call, idempotent: true, raw: true }));
  }

  #run<Row>({ text, values }: Cql, options: CqlOptions): Promise<CqlResult<Row>> {
    this.#checkProtocol();
    return this.#db.cql<Row>(text, values, options);
  }

  async #findRelease({ timeout, signal }: CallOptions): Promise<Release> {
    return (this.#release ??= new Release((await this.#db.cluster.describe({ timeout, signal })).releaseVersion ?? ''));
  }

  #checkProtocol(): void {
    if (this.#db.capabilities.runsCql) return;
    throw new UnsupportedError("memory:// has no CQL, so it holds no table. Use storage: 'family', or a real server");
  }
}
