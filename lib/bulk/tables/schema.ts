// A CQL table's schema: as plain JSON, and with the types that read its bytes.

import { createUserTypeLookup, parseCqlType } from '../../cassandra/cql-types.js';
import { didYouMean, quote } from '../../errors/wording.js';
import { type AnyType, InvalidArgumentError, types } from '../../index.js';

export const COLUMN_KINDS = ['partition', 'clustering', 'static', 'regular'] as const;

export interface ColumnSchema {
  readonly name: string;
  /** As CQL writes it. */
  readonly type: string;
  readonly kind: (typeof COLUMN_KINDS)[number];
  readonly descending?: boolean | undefined;
}

export interface UserTypeSchema {
  readonly name: string;
  readonly fields: readonly { readonly name: string; readonly type: string }[];
}

export interface IndexSchema {
  readonly name: string;
  /** The column as CQL writes it, such as `city` or `keys("Scores")`. */
  readonly target: string;
  /** Present for a custom index. */
  readonly className?: string | undefined;
  readonly options?: Readonly<Record<string, string>> | undefined;
}

export type Setting = string | number | boolean | Readonly<Record<string, string>>;

export interface TableSchema {
  readonly name: string;
  /** The columns of the primary key come first, in its order. */
  readonly columns: readonly ColumnSchema[];
  /** Those that the columns need, each after those that it needs itself. */
  readonly userTypes: readonly UserTypeSchema[];
  readonly indexes: readonly IndexSchema[];
  /** The table's options, under their names in CQL. */
  readonly settings: Readonly<Record<string, Setting>>;
}

/** The options that a copy of a table gets. */
export const SETTING_NAMES = [
  'additional_write_policy',
  'bloom_filter_fp_chance',
  'caching',
  'cdc',
  'comment',
  'compaction',
  'compression',
  'crc_check_chance',
  'default_time_to_live',
  'gc_grace_seconds',
  'max_index_interval',
  'memtable_flush_period_in_ms',
  'min_index_interval',
  'read_repair',
  'speculative_retry',
];

export interface TableColumn {
  readonly name: string;
  readonly kind: ColumnSchema['kind'];
  readonly descending: boolean;
  readonly type: AnyType;
  /** Whether it is a collection or a user type that is not frozen, whose every element has times of its own. */
  readonly hasElements: boolean;
}

const WITH_ELEMENTS = ['list', 'set', 'map', 'udt'];

export const isCounter = ({ type }: TableColumn): boolean => type.notation === types.counter.notation;

/** Gives the function that reads CQL's notation for a type, where these user types exist. */
export function createTypeParser(userTypes: readonly UserTypeSchema[]): (cql: string) => AnyType {
  const rows = userTypes.map(({ name, fields }) => ({
    type_name: name,
    field_names: fields.map((field) => field.name),
    field_types: fields.map((field) => field.type),
  }));
  // The keyspace is no part of a value, and a table may move to another.
  const lookUp = createUserTypeLookup(rows, 'any');
  return (cql) => parseCqlType(cql, lookUp);
}

/** A table's columns, by their part in it. */
export class TableLayout {
  readonly name: string;
  readonly schema: TableSchema;
  readonly partitionKey: readonly TableColumn[];
  /** The partition key, and then the clustering columns. */
  readonly key: readonly TableColumn[];
  /** The static and regular columns. */
  readonly values: readonly TableColumn[];
  readonly #byName: ReadonlyMap<string, TableColumn>;

  constructor(schema: TableSchema) {
    const parseType = createTypeParser(schema.userTypes);
    const columns = schema.columns.map(({ name, kind, descending = false, type: cql }): TableColumn => {
      const type = parseType(cql);
      return { name, kind, descending, type, hasElements: WITH_ELEMENTS.includes(type.shape.kind) };
    });
    this.name = schema.name;
    this.schema = schema;
    this.partitionKey = columns.filter(({ kind }) => kind === 'partition');
    this.key = [...this.partitionKey, ...columns.filter(({ kind }) => kind === 'clustering')];
    this.values = columns.filter((column) => !this.key.includes(column));
    this.#byName = new Map(columns.map((column) => [column.name, column]));
  }

  get hasCounters(): boolean {
    return this.values.some(isCounter);
  }

  /** Seconds, or 0 if there is none. */
  get defaultTtl(): number {
    return Number(this.schema.settings.default_time_to_live ?? 0);
  }

  findColumn(name: string): TableColumn | undefined {
    return this.#byName.get(name);
  }

  getColumn(name: string): TableColumn {
    const column = this.#byName.get(name);
    if (column) return column;
    const advice = didYouMean(name, this.#byName.keys());
    throw new InvalidArgumentError(`The table ${quote(this.name)} has no column ${quote(name)}${advice}`);
  }
}
