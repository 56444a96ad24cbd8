import { type CallOptions, type Client, type ColumnFamily, UnsupportedError } from '../../index.js';
import { quote } from '../../errors/wording.js';
import type { Field } from '../models/field.js';
import type { ModelInfo } from '../models/model-info.js';
import {
  type RequestOptions,
  type Cells,
  type Change,
  type WriteCondition,
  distinctBy,
  type Key,
  type ScanRequest,
  type SchemaStep,
  type CellMetadata,
  type TimedChange,
  type Storage,
} from '../storage.js';
import { ObjectAssembler } from './assembler.js';
import { addChange, listColumnsToExpect, listColumnsToWrite } from './changes.js';
import { type ModelFamily, ModelLayout } from './layout.js';
import { scanFamily } from './scan.js';
import { findOrderConflicts, planFamily } from './sync.js';

/** Keeps objects in column families: a row for each, or many in a wide row. */
export class FamilyStorage implements Storage {
  readonly #db: Client;

  constructor(db: Client) {
    this.#db = db;
  }

  async canGetSeveralRows(): Promise<boolean> {
    return true;
  }

  async get(model: ModelInfo, keys: readonly Key[], _fields: readonly Field[], call: RequestOptions): Promise<Cells[]> {
    const layout = ModelLayout.get(model);
    const width = model.partitionKey.length;
    const rowKeys = distinctBy(keys, (key) => key.slice(0, width)).map((key) => layout.toRowKey(key));
    const names = distinctBy(keys, (key) => key.slice(width)).flatMap((key) => layout.listColumnNames(key));
    const family = this.#family(layout);
    const options = { ...call, names };
    const rows =
      rowKeys.length === 1 ? [await family.get(rowKeys[0], options)] : await family.multiget(rowKeys, options);
    const assembler = new ObjectAssembler(layout);
    return [...rows].flatMap((row) => assembler.finishRow(row));
  }

  async findOrderConflicts(model: ModelInfo, options: CallOptions): Promise<string[]> {
    const layout = ModelLayout.get(model);
    return findOrderConflicts(layout, await this.#db.schema.describeFamily(layout.definition, options));
  }

  scan(model: ModelInfo, scan: ScanRequest, call: RequestOptions): AsyncIterable<Cells[]> {
    const layout = ModelLayout.get(model);
    return scanFamily(this.#family(layout), layout, scan, call);
  }

  async select({ name }: ModelInfo): Promise<Cells[]> {
    throw new UnsupportedError(
      `Model ${quote(name)} lives in a column family, where CQL does not see its fields. Write a function around where`,
    );
  }

  async getMetadata(model: ModelInfo, key: Key, field: Field, call: RequestOptions): Promise<CellMetadata | undefined> {
    const layout = ModelLayout.get(model);
    const column = await this.#family(layout).getColumn(layout.toRowKey(key), layout.toColumnName(key, field), call);
    if (column === undefined) return undefined;
    const { timestamp, expiresAt, ttl = Infinity } = column;
    const left = expiresAt && Math.ceil((expiresAt.getTime() - Date.now()) / 1000);
    return { timestamp, ttl: left === undefined ? undefined : Math.min(Math.max(left, 0), ttl) };
  }

  write(changes: readonly TimedChange[], atomic: boolean, { consistency, ...options }: RequestOptions): Promise<void> {
    const mutator = this.#db.mutator();
    for (const change of changes) addChange(mutator, change);
    return mutator.execute(consistency, { ...options, atomic });
  }

  async writeIf(change: Change, condition: WriteCondition, call: RequestOptions): Promise<Cells | undefined> {
    const layout = ModelLayout.get(change.model);
    const { applied, current } = await this.#family(layout).compareAndSet(
      layout.toRowKey(change.key),
      listColumnsToExpect(layout, change, condition),
      listColumnsToWrite(layout, change),
      { ...call, ttl: change.ttl, serialConsistency: condition.serialConsistency },
    );
    return applied ? undefined : (new ObjectAssembler(layout).finishRow(current)[0] ?? []);
  }

  planSchema(model: ModelInfo, options: CallOptions): Promise<SchemaStep[]> {
    return planFamily(this.#db, ModelLayout.get(model), options);
  }

  #family({ definition }: ModelLayout): ColumnFamily<ModelFamily> {
    return this.#db.columnFamily(definition);
  }
}
