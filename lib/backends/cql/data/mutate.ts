// Turns a batch of changes into CQL requests, one for each row or one logged batch for all, and sends them.

import type { Call } from '../../../calls/call.js';
import { type CassandraError, RequestTooLargeError } from '../../../errors/index.js';
import { rethrowAsPartlyApplied } from '../../../errors/part-way.js';
import { isLocal, type SerialConsistencyLevel } from '../../../model/consistency.js';
import { checkRequestSize } from '../../../wire/native/connection.js';
import { Writer } from '../../../wire/writer.js';
import type { Batch, Change, FamilyChanges, RowMutation } from '../../requests.js';
import type { CqlCluster } from '../cluster/index.js';
import type { CqlSession } from '../cluster/session.js';
import type { CqlFamily } from '../family.js';
import { bindTimestamp } from '../mappings/cell-address.js';
import { PartitionReader } from '../mappings/partition-reader.js';
import { locateCopies } from '../mappings/table-mapping.js';
import { BoundList } from '../protocol/bound-list.js';
import { batchedSize, type BatchType } from '../protocol/frames.js';
import type { Bound } from '../statement.js';
import { type KeyValues, splitKey } from '../tables/keys.js';

/** The protocol counts a batch's statements in 16 bits. */
const MAX_STATEMENTS = 0xffff;
/** Rows are encoded into shared buffers of about this size. A single buffer would be copied each time it grew. */
const WRITER_SIZE = 32 * 1024;

/** One request. */
interface Write {
  readonly type: BatchType;
  readonly keyspace: string;
  readonly key: Buffer;
  /** One statement goes by itself, and several as a batch. */
  readonly content: Bound | BoundList;
}

/** A batch's requests. Each is measured as it is added. */
class WriteList {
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
    const unlogged: Bound[] = [];
    const counter: Bound[] = [];
    for (const changes of row.families) appendStatements(row.key, changes, changes.family.counter ? counter : unlogged);
    this.#addInChunks('unlogged', row, unlogged);
    this.#addInChunks('counter', row, counter);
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

  #add(type: BatchType, { key, families }: RowMutation<CqlFamily>, statements: readonly Bound[], size?: number): void {
    checkSize(statements, this.#cluster, size);
    const content = statements.length === 1 ? statements[0]! : new BoundList(statements, this.#getWriter());
    this.all.push({ type, keyspace: families[0]!.family.table.keyspace, key, content });
  }

  #getWriter(): Writer {
    if (this.#writer === undefined) this.#writer = new Writer();
    else if (this.#writer.position > WRITER_SIZE / 2) this.#writer = new Writer(WRITER_SIZE);
    return this.#writer;
  }
}

/**
 * Everything is translated and measured before anything is sent, so a batch that the client refuses applies nothing. It
 * throws synchronously: an async function would keep the batch in memory until the last reply.
 */
export function mutate(cluster: CqlCluster, { rows, atomic }: Batch<CqlFamily>, call: Call): Promise<void> {
  const writes = new WriteList(cluster);
  if (atomic) writes.addAtomically(rows);
  else for (const row of rows) writes.addRow(row);
  const rowsToCheck = rows.filter(({ families }) => families.some(mayMissCells));
  if (rowsToCheck.length === 0) return sendAll(cluster, writes.all, call);
  return cluster.fanOut
    .map(rowsToCheck, (row) => checkNothingHidden(cluster, row, call))
    .then(() => sendAll(cluster, writes.all, call));
}

function mayMissCells({ family, changes }: FamilyChanges<CqlFamily>): boolean {
  return family.mapping.checkNothingHidden !== undefined && changes.some(({ kind }) => kind === 'deleteSlice');
}

async function checkNothingHidden(cluster: CqlCluster, row: RowMutation<CqlFamily>, call: Call): Promise<void> {
  for (const { family } of row.families.filter(mayMissCells)) {
    const { table, mapping } = family;
    await mapping.checkNothingHidden?.(new PartitionReader(cluster, table, row.key, call));
  }
}

/** If one request fails and another may have been applied, the outcome of the whole batch is unknown. */
async function sendAll(cluster: CqlCluster, writes: readonly Write[], call: Call): Promise<void> {
  if (writes.length === 1) return send(cluster, writes[0]!, call).then(() => {});
  let mayHaveApplied = false;
  const onFailure = (error: CassandraError) => {
    mayHaveApplied ||= error.outcome === 'unknown';
    throw error;
  };
  await cluster.fanOut
    .map(writes, (write) => send(cluster, write, call).then(() => (mayHaveApplied = true), onFailure))
    .catch((error: CassandraError) => (mayHaveApplied ? rethrowAsPartlyApplied(error) : Promise.reject(error)));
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

/** On 3.0 the server's limit on a batch, 50 KiB by default, also holds for one on a single key. */
async function sendInHalves(cluster: CqlCluster, write: Write, batch: BoundList, call: Call): Promise<void> {
  const [first, second] = batch.halve();
  await send(cluster, { ...write, content: first }, call);
  await send(cluster, { ...write, content: second }, call).catch(rethrowAsPartlyApplied);
}

function send(cluster: CqlCluster, write: Write, call: Call): Promise<unknown> {
  const { type, content } = write;
  const sending = sendWhole(cluster, write, call);
  if (type === 'logged' || !(content instanceof BoundList)) return sending;
  return sending.catch((error: unknown) => {
    const isRefusedBatch = error instanceof RequestTooLargeError && error.message.startsWith('Batch too large');
    if (!isRefusedBatch || error.outcome === 'unknown') throw error;
    return sendInHalves(cluster, write, content, call);
  });
}

function sendWhole(cluster: CqlCluster, { type, keyspace, key, content }: Write, call: Call): Promise<unknown> {
  const consistency = call.consistency ?? 'ONE';
  // The guardrail on write levels also checks the serial level, which defaults to SERIAL although nothing uses it here.
  const serialConsistency: SerialConsistencyLevel | undefined = isLocal(consistency) ? 'LOCAL_SERIAL' : undefined;
  const options = { consistency, serialConsistency, traced: call.onTrace !== undefined };
  const perform = (session: CqlSession) =>
    content instanceof BoundList ? session.batch(type, content, options) : session.execute(content, options);
  const kind = type === 'counter' ? 'counter' : 'write';
  return cluster.run({ kind, keyspace, key, idempotent: kind === 'write', perform }, call);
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
