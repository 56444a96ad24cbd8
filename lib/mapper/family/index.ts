import { type CallOptions, type Client, type ColumnFamily, UnsupportedError } from '../../index.js';
import { quote } from '../../errors/wording.js';
import type { Field } from '../models/field.js';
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
import { Assembly } from './assembly.js';
import { addChange, columnsToExpect, columnsToWrite } from './changes.js';
import { type Definition, Layout } from './layout.js';
import { scanFamily } from './scan.js';
import { orderConflicts, planFamily } from './sync.js';

/** Keeps objects in column families: a row for each, or many in a wide row. */
export class FamilyStorage implements Storage {
  readonly #db: Client;

  constructor(db: Client) {
    this.#db = db;
  }

  async getsSiblings(): Promise<boolean> {
    return true;
  }

  async get(model: Mapping, keys: readonly Key[], _fields: readonly Field[], call: Call): Promise<Cells[]> {
    const layout = Layout.of(model);
    const width = model.partitionKey.length;
    const rowKeys = distinctBy(keys, (key) => key.slice(0, width)).map((key) => layout.rowKey(key));
    const names = distinctBy(keys, (key) => key.slice(width)).flatMap((key) => layout.namesOf(key));
    const family = this.#family(layout);
    const options = { ...call, names };
    const rows =
      rowKeys.length === 1 ? [await family.get(rowKeys[0], options)] : await family.multiget(rowKeys, options);
    const assembly = new Assembly(layout);
    return [...rows].flatMap((row) => assembly.whole(row));
  }

  async orderConflicts(model: Mapping, options: CallOptions): Promise<string[]> {
    const layout = Layout.of(model);
    return orderConflicts(layout, await this.#db.schema.describeFamily(layout.definition, options));
  }

  scan(model: Mapping, scan: Scan, call: Call): AsyncIterable<Cells[]> {
    const layout = Layout.of(model);
    return scanFamily(this.#family(layout), layout, scan, call);
  }

  async select({ name }: Mapping): Promise<Cells[]> {
    throw new UnsupportedError(
      `Model ${quote(name)} lives in a column family, where CQL does not see its fields. Write a function around where`,
    );
  }

  async stamp(model: Mapping, key: Key, field: Field, call: Call): Promise<Stamp | undefined> {
    const layout = Layout.of(model);
    const column = await this.#family(layout).getColumn(layout.rowKey(key), layout.nameOf(key, field), call);
    if (column === undefined) return undefined;
    const { timestamp, expiresAt, ttl = Infinity } = column;
    const left = expiresAt && Math.ceil((expiresAt.getTime() - Date.now()) / 1000);
    return { timestamp, ttl: left === undefined ? undefined : Math.min(Math.max(left, 0), ttl) };
  }

  write(changes: readonly Stamped[], atomic: boolean, { consistency, ...options }: Call): Promise<void> {
    const mutator = this.#db.mutator();
    for (const change of changes) addChange(mutator, change);
    return mutator.execute(consistency, { ...options, atomic });
  }

  async writeIf(change: Change, condition: Condition, call: Call): Promise<Cells | undefined> {
    const layout = Layout.of(change.model);
    const { applied, current } = await this.#family(layout).compareAndSet(
      layout.rowKey(change.key),
      columnsToExpect(layout, change, condition),
      columnsToWrite(layout, change),
      { ...call, ttl: change.ttl, serialConsistency: condition.serialConsistency },
    );
    return applied ? undefined : (new Assembly(layout).whole(current)[0] ?? []);
  }

  plan(model: Mapping, options: CallOptions): Promise<SchemaStep[]> {
    return planFamily(this.#db, Layout.of(model), options);
  }

  #family({ definition }: Layout): ColumnFamily<Definition> {
    return this.#db.columnFamily(definition);
  }
}
