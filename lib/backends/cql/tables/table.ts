// Describes how a family is stored in its CQL table. `recogniseTable` makes a `Table`, and the mappings work from it.

import type { FamilyLayout, FamilySettings } from '../../../model/layout.js';
import type { AnyType } from '../../../types/type.js';
import type { View } from '../statement.js';

export interface Column {
  /** The name in results. */
  readonly name: string;
  /** The quoted identifier for statements. A column that Thrift declared with a name that is not text has none. */
  readonly id: string | undefined;
  /** Reversed if the column is clustered in descending order. */
  readonly type: AnyType;
}

/** A column that statements can name. */
export type NamedColumn = Column & { readonly id: string };

/** A declared column or sub-column that has a CQL column to itself. */
export interface DedicatedColumn {
  readonly name: Buffer;
  readonly column: Column;
  readonly indexed: boolean;
  /** The length of the longest value that its index is sure to find, or 0 without one. */
  readonly indexedLength: number;
}

/** Whether the column's index finds every row with this value. None holds an empty one, and some skip long ones. */
export function canLookUp({ indexedLength }: DedicatedColumn, value: Buffer): boolean {
  return value.length > 0 && value.length <= indexedLength;
}

/** One CQL row per cell, with its whole name in one clustering column. */
export interface WholeNames {
  readonly kind: 'wholeNames';
  readonly name: NamedColumn;
  readonly value: NamedColumn;
}

/** One CQL row per cell, with one clustering column per part of its name. A prefix has nulls for the last parts. */
export interface SplitNames {
  readonly kind: 'splitNames';
  readonly parts: readonly NamedColumn[];
  readonly value: NamedColumn;
  /** Only compact storage takes a write that leaves out clustering columns. */
  readonly writesPrefixes: boolean;
}

/** Compact storage hides every cell that is not declared, from 4.0 on. */
export interface Hidden {
  readonly kind: 'hidden';
}

/** One CQL row per sub-column. */
export interface SuperRows {
  readonly kind: 'superRows';
  readonly superName: NamedColumn;
  readonly name: NamedColumn;
  readonly value: NamedColumn;
  /** 3.11 only imitates these rows for a super counter family, and cannot be trusted to slice sub-columns. */
  readonly isImitated: boolean;
}

/** One CQL row per super column, with its sub-columns in a map that has no name. */
export interface SuperMap {
  readonly kind: 'superMap';
  readonly superName: NamedColumn;
}

/** A table made for CQL, with one cell for each column of each CQL row. */
export interface CqlRows {
  readonly kind: 'cqlRows';
  readonly clustering: readonly NamedColumn[];
  /** Ascending by name. */
  readonly columns: readonly NamedColumn[];
}

export type Storage = WholeNames | SplitNames | Hidden | SuperRows | SuperMap | CqlRows;

export interface Table {
  readonly keyspace: string;
  readonly layout: FamilyLayout;
  /** The quoted identifier, with the keyspace. */
  readonly id: string;
  readonly view: View;
  readonly isCompact: boolean;
  /** Whether 3.11 described it, and its storage will be `hidden` on a later release unless compact storage is dropped. */
  readonly hidesAfterUpgrade?: boolean | undefined;
  /** More than one column holds the parts of a composite key. */
  readonly key: readonly NamedColumn[];
  readonly storage: Storage;
  /** Ascending by name. */
  readonly dedicated: readonly DedicatedColumn[];
  /** Whether a cell that was written before its name was declared may still lie among the undeclared ones. */
  readonly hasStrays: boolean;
  /** From the marker. */
  readonly retiredSettings?: FamilySettings | undefined;
}

export const isDescending = ({ type }: Column): boolean => type.shape.kind === 'reversed';

/** Restricts a statement to one row of the family. */
export function writeKeyClause({ key }: Table): string {
  return key.map(({ id }) => `${id}=?`).join(' AND ');
}

export function joinIds(columns: readonly NamedColumn[]): string {
  return columns.map(({ id }) => id).join(',');
}
