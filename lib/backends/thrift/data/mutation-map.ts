// A batch's rows, written straight onto the wire.

import {
  type BatchMutateArgs,
  beginMutationMapEntry,
  beginMutationMapEntry2,
  type ColumnSpans,
  type Deletion,
  type Mutation,
  writeColumnSpans,
  writeMutation,
  writeMutationSpans,
} from '../../../../gen-thrift/index.js';
import { LENGTH_SIZE } from '../../../bytes/packed.js';
import type { CellList } from '../../../model/cell-list.js';
import type { FamilyLayout } from '../../../model/layout.js';
import type { Elements, Writer } from '../../../wire/writer.js';
import type { Change, RowMutation } from '../../requests.js';
import { resolveTtl } from '../../ttl-checks.js';
import type { ThriftFamily } from '../family.js';

/** A change as it is sent. Slice deletions depend on the release, and have already become Thrift's `Deletion`s. */
export type WireChange =
  Exclude<Change, { kind: 'deleteSlice' }> | { readonly kind: 'deletion'; readonly deletion: Deletion };

export type WireRow = RowMutation<ThriftFamily, WireChange>;

export interface BatchArgs extends BatchMutateArgs {
  readonly mutation_map: MutationMap;
}

const halves = new DataView(new ArrayBuffer(8));

/** Steps through a list's cells, and shows each in the form that the generated writers take, without allocating. */
class ColumnCursor implements ColumnSpans {
  readonly source: DataView;
  nameStart = 0;
  nameEnd = 0;
  valueStart = 0;
  valueEnd: number;
  timestampHigh = 0;
  timestampLow = 0;
  ttl: number | undefined;
  readonly #cells: CellList;
  readonly #family: FamilyLayout;
  #index = 0;

  constructor(cells: CellList, family: FamilyLayout) {
    this.source = cells.pairs.view;
    this.valueEnd = cells.pairs.start;
    this.#cells = cells;
    this.#family = family;
  }

  /** False after the last cell. */
  advance(): boolean {
    const cells = this.#cells;
    const { pairs } = cells;
    if (this.valueEnd === pairs.end) return false;
    this.nameStart = this.valueEnd + LENGTH_SIZE;
    this.nameEnd = pairs.findEnd(this.valueEnd);
    this.valueStart = this.nameEnd + LENGTH_SIZE;
    this.valueEnd = pairs.findEnd(this.nameEnd);
    const index = this.#index++;
    if (index === 0 || !cells.isUniform) {
      halves.setBigInt64(0, cells.getTimestamp(index));
      this.timestampHigh = halves.getInt32(0);
      this.timestampLow = halves.getInt32(4);
      this.ttl = resolveTtl(cells.getTtl(index), this.#family);
    }
    return true;
  }
}

function toSubColumns(cells: CellList, family: FamilyLayout): Elements {
  return {
    length: cells.length,
    writeTo(writer) {
      for (const cursor = new ColumnCursor(cells, family); cursor.advance(); ) writeColumnSpans(writer, cursor);
    },
  };
}

/** For any change but a write of plain columns, each of which is a mutation of its own. */
function toMutation(change: WireChange, family: FamilyLayout): Mutation {
  switch (change.kind) {
    case 'write': {
      const super_column = { name: change.superName!, columns: toSubColumns(change.cells, family) };
      return { column_or_supercolumn: { super_column } };
    }
    case 'increment': {
      const counter = { name: change.name, value: change.by };
      const column_or_supercolumn = change.superName
        ? { counter_super_column: { name: change.superName, columns: [counter] } }
        : { counter_column: counter };
      return { column_or_supercolumn };
    }
    case 'deleteNames': {
      const { timestamp, superName, names } = change;
      return { deletion: { timestamp, super_column: superName, predicate: { column_names: names } } };
    }
    case 'deleteRow':
      return { deletion: { timestamp: change.timestamp } };
    case 'deletion':
      return change;
  }
}

function getPlainColumns(change: WireChange): CellList | undefined {
  return change.kind === 'write' && change.superName === undefined ? change.cells : undefined;
}

function writeChanges(writer: Writer, family: FamilyLayout, changes: readonly WireChange[]): void {
  let count = 0;
  for (const change of changes) count += getPlainColumns(change)?.length ?? 1;
  beginMutationMapEntry2(writer, family.name, count);
  for (const change of changes) {
    const cells = getPlainColumns(change);
    if (cells === undefined) writeMutation(writer, toMutation(change, family));
    else for (const cursor = new ColumnCursor(cells, family); cursor.advance(); ) writeMutationSpans(writer, cursor);
  }
}

export class MutationMap implements Elements {
  constructor(readonly rows: readonly WireRow[]) {}

  get length(): number {
    return this.rows.length;
  }

  writeTo(writer: Writer): void {
    for (const { key, families } of this.rows) {
      beginMutationMapEntry(writer, key, families.length);
      for (const { family, changes } of families) writeChanges(writer, family, changes);
    }
  }
}
