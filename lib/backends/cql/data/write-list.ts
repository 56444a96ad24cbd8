// Turns a batch of changes into CQL statements, row by row.

import { RequestTooLargeError } from '../../../errors/index.js';
import { checkRequestSize } from '../../../wire/native/connection.js';
import { Writer } from '../../../wire/writer.js';
import type { Change, FamilyChanges, RowMutation } from '../../requests.js';
import type { CqlCluster } from '../cluster/index.js';
import type { CqlFamily } from '../family.js';
import { bindTimestamp } from '../mappings/cell-address.js';
import { locateCopies } from '../mappings/table-mapping.js';
import { BoundCells } from '../protocol/bound-cells.js';
import { BoundList, joinBodies } from '../protocol/bound-list.js';
import { BATCHED_ID_SIZE, type BatchBody, batchedSize, type BatchType } from '../protocol/frames.js';
import type { Bound } from '../statement.js';
import { type KeyValues, splitKey } from '../tables/keys.js';

/** The protocol counts a batch's statements in 16 bits. */
const MAX_STATEMENTS = 0xffff;
/** Rows are encoded into shared buffers of about this size. A single buffer would be copied each time it grew. */
const WRITER_SIZE = 32 * 1024;

/** The statements for one row, or for a whole atomic batch. */
export interface Write {
  readonly type: BatchType;
  readonly keyspace: string;
  readonly key: Buffer;
  /** One statement goes by itself, and several as a batch. */
  readonly content: Bound | BoundList | BoundCells;
  /** The bytes that its statements take in a batch. */
  readonly size: number;
}

/** A batch's writes. Each is measured as it is added. */
export class WriteList {
  readonly all: Write[] = [];
  readonly #cluster: CqlCluster;
  #writer: Writer | undefined;

  constructor(cluster: CqlCluster) {
    this.#cluster = cluster;
  }

  addAtomically(rows: readonly RowMutation<CqlFamily>[]): void {
    const statements: Bound[] = [];
    for (const { key, families } of rows) for (const changes of families) appendStatements(key, changes, statements);
    this.#add('logged', rows[0]!, statements);
  }

  /** The server applies a batch on one key as one mutation. Counters need a separate batch. */
  addRow(row: RowMutation<CqlFamily>): void {
    if (this.#addPackedCells(row)) return;
    const unlogged: Bound[] = [];
    const counter: Bound[] = [];
    for (const changes of row.families) appendStatements(row.key, changes, changes.family.counter ? counter : unlogged);
    this.#addInChunks('unlogged', row, unlogged);
    this.#addInChunks('counter', row, counter);
  }

  /** Adds the commonest row, some columns of one dynamic family, without an object for each. Any other it leaves. */
  #addPackedCells({ key, families }: RowMutation<CqlFamily>): boolean {
    const { family, changes } = families[0]!;
    const { writeCell } = family.mapping;
    const change = changes[0]!;
    if (families.length > 1 || changes.length > 1 || change.kind !== 'write' || writeCell === undefined) return false;
    const { length } = change.cells;
    if (length < 2 || length > MAX_STATEMENTS) return false;
    const content = new BoundCells(writeCell, key, change.cells);
    const size = content.valuesSize + length * BATCHED_ID_SIZE;
    if (size > this.#cluster.settings.maxRequestSize) return false;
    this.all.push({ type: 'unlogged', keyspace: family.table.keyspace, key, content, size });
    return true;
  }

  /** Several writes' statements as the body of one batch. */
  join(writes: readonly Write[]): BatchBody {
    const toBody = ({ content }: Write) =>
      'statement' in content ? new BoundList([content], this.#getWriter()) : content;
    return joinBodies(writes.map(toBody));
  }

  #addInChunks(type: BatchType, row: RowMutation<CqlFamily>, statements: readonly Bound[]): void {
    for (let at = 0; at < statements.length; at += MAX_STATEMENTS) {
      this.#addWithinSize(type, row, statements.slice(at, at + MAX_STATEMENTS));
    }
  }

  /** Each statement repeats the row's key. A row that is too large for that reason alone is sent in parts. */
  #addWithinSize(type: BatchType, row: RowMutation<CqlFamily>, statements: readonly Bound[]): void {
    const { maxRequestSize } = this.#cluster.settings;
    const size = measureStatements(statements);
    const repeats = (statements.length - 1) * row.key.length;
    if (size <= maxRequestSize || size - repeats > maxRequestSize) return this.#add(type, row, statements, size);
    const half = statements.length >> 1;
    this.#addWithinSize(type, row, statements.slice(0, half));
    this.#addWithinSize(type, row, statements.slice(half));
  }

  #add(
    type: BatchType,
    { key, families }: RowMutation<CqlFamily>,
    statements: readonly Bound[],
    size = measureStatements(statements),
  ): void {
    checkSize(statements, this.#cluster, size);
    const content = statements.length === 1 ? statements[0]! : new BoundList(statements, this.#getWriter());
    this.all.push({ type, keyspace: families[0]!.family.table.keyspace, key, content, size });
  }

  #getWriter(): Writer {
    if (this.#writer === undefined) this.#writer = new Writer();
    else if (this.#writer.position > WRITER_SIZE / 2) this.#writer = new Writer(WRITER_SIZE);
    return this.#writer;
  }
}

function measureStatements(statements: readonly Bound[]): number {
  let size = 0;
  for (const { values } of statements) size += batchedSize(values);
  return size;
}

export function checkSize(
  statements: readonly Bound[],
  { settings }: CqlCluster,
  size = measureStatements(statements),
): void {
  if (statements.length > MAX_STATEMENTS) {
    throw new RequestTooLargeError(
      `Over CQL an atomic batch or a compare-and-set takes ${MAX_STATEMENTS} changes at most, not ${statements.length}`,
    );
  }
  checkRequestSize(
    size,
    settings.maxRequestSize,
    statements.length > 1 ? '. Over CQL each change repeats the key of its row' : '',
  );
}

function appendStatements(key: Buffer, { family, changes }: FamilyChanges<CqlFamily>, statements: Bound[]): void {
  const values = splitKey(family.table, key);
  for (const change of changes) {
    for (const statement of toStatements(family, values, change)) statements.push(statement);
  }
}

function toStatements(family: CqlFamily, key: KeyValues, change: Change): Bound[] {
  const { table, mapping, deleteRow } = family;
  switch (change.kind) {
    case 'write':
      return change.cells.toArray().map((cell) => mapping.locate(key, change.superName, cell.name).write(cell));
    case 'increment':
      return [mapping.locate(key, change.superName, change.name).increment(change.by)];
    case 'deleteNames':
      return change.names.flatMap((name) => deleteName(family, key, change.superName, name, change.timestamp));
    case 'deleteSlice':
      return mapping.deleteRange(key, change.range, change.timestamp);
    case 'deleteRow':
      return [{ statement: deleteRow, values: [...bindTimestamp(table, change.timestamp), ...key] }];
  }
}

function deleteName(
  { table, mapping }: CqlFamily,
  key: KeyValues,
  superName: Buffer | undefined,
  name: Buffer,
  timestamp: bigint,
): Bound[] {
  if (table.layout.subComparator && superName === undefined) {
    const bound = { bytes: name, inclusive: true };
    return mapping.deleteRange(key, { low: bound, high: bound }, timestamp);
  }
  return locateCopies(mapping, key, superName, name).map((address) => address.remove(timestamp));
}
