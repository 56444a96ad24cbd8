// Compares a model with a live table. What the table has beyond the model is no difference: other programs may use it.

import type { AnyType } from '../../index.js';
import { quote } from '../../errors/wording.js';
import { parseCqlType } from '../../cassandra/cql-types.js';
import type { Field } from '../models/field.js';
import type { Mapping } from '../models/mapping.js';
import { collectionKindOf, partsOf, unwrapped } from '../models/type-parts.js';
import { looksRenamed, wouldChange } from '../schema-conflict.js';
import { canRead, isSameKind, listFieldNames } from './agreement.js';
import { columnDefinition, cqlTypeOf, createTable, createType, describeUserType, userTypesOf } from './definition.js';
import { identifier } from './statement.js';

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

export interface Difference {
  readonly statements: readonly string[];
  readonly conflicts: readonly string[];
}

function formatKey(partition: readonly string[], clustering: readonly (readonly [string, boolean])[]): string {
  const rest = clustering.map(([name, descending]) => `, ${quote(name)}${descending ? ' DESC' : ''}`);
  return `((${partition.map(quote).join(', ')})${rest.join('')})`;
}

export function findKeyConflicts({ partitionKey, clusteringKey }: Mapping, live: readonly LiveColumn[]): string[] {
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
  return ours === theirs ? [] : [wouldChange('the primary key', theirs, ours)];
}

/**
 * A compact table without a clustering key keeps its columns as static ones, beside a clustering column and a value
 * that statements do not see. `DROP COMPACT STORAGE` uncovers those two, but statements that name only the partition
 * key and static columns work as before. So a model without a clustering key fits such a table in both states.
 */
function usesOnlyStaticColumns({ clusteringKey, values }: Mapping, { columns, flags }: LiveTable): boolean {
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

class Comparison implements Difference {
  readonly statements: string[] = [];
  readonly conflicts: string[] = [];
  readonly #model: Mapping;
  readonly #live: LiveTable;

  constructor(model: Mapping, live: LiveTable) {
    this.#model = model;
    this.#live = live;
    if (live.columns.length > 0) this.#compareTable();
    else {
      for (const { type } of model.fields) this.#requireUserTypes(type);
      this.statements.push(createTable(model));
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
    const definition = columnDefinition(asStatic ? { ...field, role: 'static' } : field);
    const obstacle = explainFixedColumns(this.#live);
    const twin = unused.find((column) => column.kind === field.role && canRead(field.type, this.#parse(column)));
    if (twin) this.conflicts.push(looksRenamed(twin.column_name, field.column));
    else if (obstacle) this.conflicts.push(`column ${quote(field.column)} is missing, and ${obstacle}`);
    else this.statements.push(`ALTER TABLE ${identifier(this.#model.name)} ADD ${definition}`);
  }

  #compareColumn(field: Field, column: LiveColumn): void {
    const live = this.#parse(column);
    const [isStatic, wantsStatic] = [column.kind === 'static', field.role === 'static'];
    // A write of a frozen list is sent again after a timeout, which would double the elements of one that is not.
    const mayDouble = collectionKindOf(live) === 'list' && field.type.shape.kind === 'frozen';
    if (this.#compareTypes(field.type, live) && isStatic === wantsStatic && !mayDouble) return;
    const format = (cql: string, shared: boolean) => (shared ? `${cql} STATIC` : cql);
    const [theirs, ours] = [format(column.type, isStatic), format(cqlTypeOf(field), wantsStatic)];
    this.conflicts.push(wouldChange(`column ${quote(field.column)}`, theirs, ours));
  }

  /** Returns false for a difference that the caller is to report. One inside a user type is reported here. */
  #compareTypes(wanted: AnyType, live: AnyType): boolean {
    if (!isSameKind(wanted, live)) return false;
    const { shape } = unwrapped(live);
    const [parts, liveParts] = [partsOf(wanted), partsOf(live)];
    if (shape.kind !== 'udt') {
      return parts.length === liveParts.length && parts.every((part, at) => this.#compareTypes(part, liveParts[at]!));
    }
    const liveNames = listFieldNames(live);
    describeUserType(wanted)!.fields.forEach(([name, cql], at) => {
      const livePart = liveParts[at];
      if (livePart === undefined) {
        this.#requireUserTypes(parts[at]!);
        this.statements.push(`ALTER TYPE ${identifier(shape.name)} ADD ${identifier(name)} ${cql}`);
      } else if (name !== liveNames[at] || !this.#compareTypes(parts[at]!, livePart)) {
        const place = `field ${at + 1} of the type ${quote(shape.name)}`;
        this.conflicts.push(wouldChange(place, `${quote(liveNames[at]!)} ${livePart.cql}`, `${quote(name)} ${cql}`));
      }
    });
    return true;
  }

  /** Creates or extends the user types that a new column or field will name, each after those that it uses. */
  #requireUserTypes(type: AnyType): void {
    const userType = describeUserType(type);
    const live = userType && this.#live.lookUpUserType(userType.name);
    if (live) return void this.#compareTypes(type, live);
    for (const part of partsOf(type)) this.#requireUserTypes(part);
    if (userType) this.statements.push(createType(userType));
  }

  #parse({ type }: LiveColumn): AnyType {
    return parseCqlType(type, this.#live.lookUpUserType);
  }
}

/** The statements that add what the table lacks, and the differences that no addition can mend. */
export function compareTable(model: Mapping, live: LiveTable): Difference {
  // This refuses two different user types of one name.
  userTypesOf([model]);
  const { statements, conflicts } = new Comparison(model, live);
  return { statements: [...new Set(statements)], conflicts: [...new Set(conflicts)] };
}
