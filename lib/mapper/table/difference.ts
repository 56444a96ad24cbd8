// Compares a model with a live table. What the table has beyond the model is no difference: other programs may use it.

import { quoteIdentifier } from '../../cassandra/cql-text.js';
import { parseCqlType } from '../../cassandra/cql-types.js';
import { quote } from '../../errors/wording.js';
import type { AnyType } from '../../index.js';
import type { Field } from '../models/field.js';
import type { ModelInfo } from '../models/model-info.js';
import { canRead, getCollectionKind, getPartTypes, isSameKind, listFieldNames, unwrap } from '../models/type-parts.js';
import { describeLikelyRename, describeMismatch } from '../schema-conflict.js';
import {
  describeUserType,
  formatColumn,
  formatColumnType,
  formatCreateTable,
  formatCreateType,
  listUserTypes,
} from './definition.js';

/** A row of `system_schema.columns`. */
export interface LiveColumn {
  readonly column_name: string;
  readonly kind: string;
  readonly position: number;
  readonly clustering_order: string;
  readonly type: string;
}

export interface LiveTable {
  /** None if there is no such table. */
  readonly columns: readonly LiveColumn[];
  /** From `system_schema.tables`, which does not list materialized views. */
  readonly flags: ReadonlySet<string> | undefined;
  readonly lookUpUserType: (name: string) => AnyType | undefined;
}

export interface TableDiff {
  readonly statements: readonly string[];
  readonly conflicts: readonly string[];
}

function formatKey(partition: readonly string[], clustering: readonly (readonly [string, boolean])[]): string {
  const rest = clustering.map(([name, descending]) => `, ${quote(name)}${descending ? ' DESC' : ''}`);
  return `((${partition.map(quote).join(', ')})${rest.join('')})`;
}

export function findKeyConflicts({ partitionKey, clusteringKey }: ModelInfo, live: readonly LiveColumn[]): string[] {
  const ofKind = (kind: string) =>
    live.filter((column) => column.kind === kind).sort((a, b) => a.position - b.position);
  const theirs = formatKey(
    ofKind('partition_key').map((column) => column.column_name),
    ofKind('clustering').map((column) => [column.column_name, column.clustering_order === 'desc']),
  );
  const ours = formatKey(
    partitionKey.map(({ column }) => column),
    clusteringKey.map(({ column, descending }) => [column, descending]),
  );
  return ours === theirs ? [] : [describeMismatch('the primary key', theirs, ours)];
}

/**
 * A compact table without a clustering key keeps its columns as static ones, beside a clustering column and a value
 * that statements do not see. `DROP COMPACT STORAGE` uncovers those two, but statements that name only the partition
 * key and static columns work as before. So a model without a clustering key fits such a table in both states.
 */
function usesOnlyStaticColumns({ clusteringKey, values }: ModelInfo, { columns, flags }: LiveTable): boolean {
  if (flags?.size === 0 || (flags?.size === 1 && flags.has('counter'))) return true;
  const used = columns.filter(({ column_name }) => values.some(({ column }) => column === column_name));
  return clusteringKey.length === 0 && used.length > 0 && used.every(({ kind }) => kind === 'static');
}

/** The static columns as a table of their own, with one row for each partition. */
function viewStaticColumns(columns: readonly LiveColumn[]): LiveColumn[] {
  const statics = columns.filter(({ kind }) => kind === 'static').map((column) => ({ ...column, kind: 'regular' }));
  return [...columns.filter(({ kind }) => kind === 'partition_key'), ...statics];
}

function explainFixedColumns({ flags }: LiveTable): string | undefined {
  if (flags === undefined) return 'a materialized view takes no new column. Make the view again';
  const isCompact = flags.has('dense') || flags.has('super') || !flags.has('compound');
  return isCompact ? 'a table WITH COMPACT STORAGE takes no new column. Run DROP COMPACT STORAGE first' : undefined;
}

class TableComparison implements TableDiff {
  readonly statements: string[] = [];
  readonly conflicts: string[] = [];
  readonly #model: ModelInfo;
  readonly #live: LiveTable;

  constructor(model: ModelInfo, live: LiveTable) {
    this.#model = model;
    this.#live = live;
    if (live.columns.length > 0) this.#compareTable();
    else {
      for (const { type } of model.fields) this.#requireUserTypes(type);
      this.statements.push(formatCreateTable(model));
    }
  }

  #compareTable(): void {
    const model = this.#model;
    const isStatic = usesOnlyStaticColumns(model, this.#live);
    const columns = isStatic ? viewStaticColumns(this.#live.columns) : this.#live.columns;
    this.conflicts.push(...findKeyConflicts(model, columns));
    const missing: Field[] = [];
    for (const field of model.fields) {
      const column = columns.find(({ column_name }) => column_name === field.column);
      if (column !== undefined) this.#compareColumn(field, column);
      else if (!field.isKey) missing.push(field);
    }
    const unused = columns.filter(
      ({ column_name, kind }) =>
        (kind === 'regular' || kind === 'static') && !model.fields.some(({ column }) => column === column_name),
    );
    for (const field of missing) this.#requireUserTypes(field.type);
    for (const field of missing) this.#addColumn(field, unused, isStatic);
  }

  #addColumn(field: Field, unused: readonly LiveColumn[], asStatic: boolean): void {
    const definition = formatColumn(asStatic ? { ...field, role: 'static' } : field);
    const obstacle = explainFixedColumns(this.#live);
    const similar = unused.find((column) => column.kind === field.role && canRead(field.type, this.#parse(column)));
    if (similar) this.conflicts.push(describeLikelyRename(similar.column_name, field.column));
    else if (obstacle) this.conflicts.push(`column ${quote(field.column)} is missing, and ${obstacle}`);
    else this.statements.push(`ALTER TABLE ${quoteIdentifier(this.#model.name)} ADD ${definition}`);
  }

  #compareColumn(field: Field, column: LiveColumn): void {
    const live = this.#parse(column);
    const [isStatic, wantsStatic] = [column.kind === 'static', field.role === 'static'];
    // A write of a frozen list is sent again after a timeout, which would double the elements of one that is not.
    const mayDouble = getCollectionKind(live) === 'list' && field.type.shape.kind === 'frozen';
    if (this.#compareTypes(field.type, live) && isStatic === wantsStatic && !mayDouble) return;
    const format = (cql: string, shared: boolean) => (shared ? `${cql} STATIC` : cql);
    const [theirs, ours] = [format(column.type, isStatic), format(formatColumnType(field), wantsStatic)];
    this.conflicts.push(describeMismatch(`column ${quote(field.column)}`, theirs, ours));
  }

  /** Returns false for a difference that the caller is to report. One inside a user type is reported here. */
  #compareTypes(wanted: AnyType, live: AnyType): boolean {
    if (!isSameKind(wanted, live)) return false;
    const { shape } = unwrap(live);
    const [parts, liveParts] = [getPartTypes(wanted), getPartTypes(live)];
    if (shape.kind !== 'udt') {
      // A vector may be taken as bytes, which have no parts.
      if (parts.length === 0) return true;
      return parts.length === liveParts.length && parts.every((part, at) => this.#compareTypes(part, liveParts[at]!));
    }
    const liveNames = listFieldNames(live);
    describeUserType(wanted)!.fields.forEach(([name, cql], at) => {
      const livePart = liveParts[at];
      if (livePart === undefined) {
        this.#requireUserTypes(parts[at]!);
        this.statements.push(`ALTER TYPE ${quoteIdentifier(shape.name)} ADD ${quoteIdentifier(name)} ${cql}`);
      } else if (name !== liveNames[at] || !this.#compareTypes(parts[at]!, livePart)) {
        const place = `field ${at + 1} of the type ${quote(shape.name)}`;
        this.conflicts.push(
          describeMismatch(place, `${quote(liveNames[at]!)} ${livePart.cql}`, `${quote(name)} ${cql}`),
        );
      }
    });
    return true;
  }

  /** Creates or extends the user types that a new column or field will name, each after those that it uses. */
  #requireUserTypes(type: AnyType): void {
    const userType = describeUserType(type);
    const live = userType && this.#live.lookUpUserType(userType.name);
    if (live) return void this.#compareTypes(type, live);
    for (const part of getPartTypes(type)) this.#requireUserTypes(part);
    if (userType) this.statements.push(formatCreateType(userType));
  }

  #parse({ type }: LiveColumn): AnyType {
    return parseCqlType(type, this.#live.lookUpUserType);
  }
}

/** The statements that add what the table lacks, and the differences that no addition can mend. */
export function compareTable(model: ModelInfo, live: LiveTable): TableDiff {
  // This refuses two different user types of one name.
  listUserTypes([model]);
  const { statements, conflicts } = new TableComparison(model, live);
  return { statements: [...new Set(statements)], conflicts: [...new Set(conflicts)] };
}
