import { quote } from '../../errors/wording.js';
import {
  ABSENT,
  type CallOptions,
  type Client,
  type ColumnFamily,
  type Int64,
  type Mutator,
  UnsupportedError,
} from '../../index.js';
import { type Cells, type Field, type Key, quoteFields, toPlainValue } from '../models/field.js';
import type { ModelInfo } from '../models/model-info.js';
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
import { ObjectAssembler } from './assembler.js';
import { type ModelFamily, ModelLayout } from './layout.js';
import { scanFamily } from './scan.js';
import { findOrderConflicts, planFamily } from './sync.js';

type Pair = [name: unknown, value: unknown];

const NO_VALUE = Buffer.alloc(0);

function listColumnsToWrite(layout: ModelLayout, { model, kind, key, edits }: Change): Pair[] {
  if (model.values.length === 0) return [[layout.toColumnName(key, undefined), NO_VALUE]];
  const columns = edits.flatMap((edit): Pair[] =>
    edit.kind === 'set' ? [[layout.toColumnName(key, edit.field), layout.toColumnValue(edit.field, edit.value)]] : [],
  );
  if (columns.length > 0 || (kind === 'update' && layout.hasFieldColumns)) return columns;
  throw new UnsupportedError(
    `Model ${quote(model.name)}: in a family an object without values does not exist. ` +
      `Give it one of ${quoteFields(model.values)}, or delete it`,
  );
}

function addDeletion(mutator: Mutator, layout: ModelLayout, { model, key, timestamp }: TimedChange): void {
  const { definition, hasFieldColumns } = layout;
  const row = layout.toRowKey(key);
  const options = model.counters ? {} : { timestamp };
  const bound = layout.toBound(key);
  if (bound === undefined) mutator.deleteRow(definition, row, options);
  // A slice also takes columns that the model does not know; counters can only be deleted by name.
  else if (hasFieldColumns && !model.counters)
    mutator.deleteSlice(definition, row, { start: bound, finish: bound }, options);
  else mutator.deleteColumns(definition, row, layout.listColumnNames(key), options);
}

function addChange(mutator: Mutator, change: TimedChange): void {
  const { model, kind, key, edits, ttl, timestamp } = change;
  const layout = ModelLayout.get(model);
  if (kind === 'delete') return addDeletion(mutator, layout, change);
  const { definition } = layout;
  const row = layout.toRowKey(key);
  if (!model.counters) mutator.writeColumns(definition, row, listColumnsToWrite(layout, change), { ttl, timestamp });
  for (const edit of edits) {
    if (edit.kind === 'clear')
      mutator.deleteColumn(definition, row, layout.toColumnName(key, edit.field), { timestamp });
    if (edit.kind === '$increment')
      mutator.increment(definition, row, layout.toColumnName(key, edit.field), edit.value as Int64);
  }
}

function listColumnsToExpect(layout: ModelLayout, { kind, key }: Change, { expected }: WriteCondition): Pair[] {
  if (kind === 'insert') return layout.listColumnNames(key).map((name) => [name, ABSENT]);
  return expected.map(({ field, bytes }) => [
    layout.toColumnName(key, field),
    bytes === null ? ABSENT : layout.toColumnValue(field, toPlainValue(field, bytes)),
  ]);
}

/** The updates of a compare-and-set, where `ABSENT` deletes a column. */
function listColumnsToUpdate(layout: ModelLayout, change: Change): Pair[] {
  const { kind, key, edits } = change;
  if (kind === 'delete') return layout.listColumnNames(key).map((name) => [name, ABSENT]);
  const cleared = edits.filter((edit) => edit.kind === 'clear');
  const deletions = cleared.map(({ field }): Pair => [layout.toColumnName(key, field), ABSENT]);
  return [...listColumnsToWrite(layout, change), ...deletions];
}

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

  scan(model: ModelInfo, scan: ScanRequest): AsyncIterable<Cells[]> {
    const layout = ModelLayout.get(model);
    return scanFamily(this.#family(layout), layout, scan);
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
    const expected = listColumnsToExpect(layout, change, condition);
    const { applied, current } = await this.#family(layout).compareAndSet(
      layout.toRowKey(change.key),
      expected,
      listColumnsToUpdate(layout, change),
      { ...call, ttl: change.ttl, serialConsistency: condition.serialConsistency },
    );
    return applied ? undefined : (new ObjectAssembler(layout).finishRow(current)[0] ?? []);
  }

  planSchema(model: ModelInfo, options: CallOptions, dryRun: boolean): Promise<SchemaStep[]> {
    return planFamily(this.#db, ModelLayout.get(model), options, dryRun);
  }

  #family({ definition }: ModelLayout): ColumnFamily<ModelFamily> {
    return this.#db.columnFamily(definition);
  }
}
