// The bodies of requests in the native protocol, version 4.

import type { ConsistencyLevel, SerialConsistencyLevel } from '../../../model/consistency.js';
import type { Credentials } from '../../../model/settings.js';
import { Writer } from '../../../wire/writer.js';
import type { Statement, Value } from '../statement.js';

const EVENTS = ['TOPOLOGY_CHANGE', 'STATUS_CHANGE', 'SCHEMA_CHANGE'];
const Flag = { values: 0x01, skipMetadata: 0x02, pageSize: 0x04, pagingState: 0x08, serialConsistency: 0x10 };
const BATCH_TYPES = { logged: 0, unlogged: 1, counter: 2 };
/** What a prepared statement takes in a batch before its values: its kind, and an MD5 with its length. */
export const BATCHED_ID_SIZE = 19;
/** In place of a value's length, it leaves the marker unset. */
export const UNSET = -2;

const LEVELS: Readonly<Record<ConsistencyLevel, number>> = {
  ANY: 0,
  ONE: 1,
  TWO: 2,
  THREE: 3,
  QUORUM: 4,
  ALL: 5,
  LOCAL_QUORUM: 6,
  EACH_QUORUM: 7,
  SERIAL: 8,
  LOCAL_SERIAL: 9,
  LOCAL_ONE: 10,
};

export function isSerialLevel(code: number | undefined): boolean {
  return code === LEVELS.SERIAL || code === LEVELS.LOCAL_SERIAL;
}

export type BatchType = keyof typeof BATCH_TYPES;

export interface FrameOptions {
  readonly consistency: ConsistencyLevel;
  readonly serialConsistency?: SerialConsistencyLevel | undefined;
  readonly traced?: boolean;
  /** Whether the reply has to name its columns. */
  readonly described?: boolean | undefined;
  readonly pageSize?: number | undefined;
  readonly pagingState?: Buffer | undefined;
}

/** Cassandra 4.0 and later ignore NO_COMPACT. */
export function writeStartup(writer: Writer, noCompact: boolean): void {
  const options = Object.entries({
    CQL_VERSION: '3.0.0',
    DRIVER_NAME: 'teledamus',
    ...(noCompact && { NO_COMPACT: 'true' }),
  });
  writer.writeI16(options.length);
  for (const text of options.flat()) writeShortBytes(writer, Buffer.from(text));
}

/** A token of SASL's PLAIN mechanism, which PasswordAuthenticator takes. */
export function writeCredentials(writer: Writer, { username, password }: Credentials): void {
  writer.writeString(`\0${username}\0${password}`);
}

/** Asks the server to announce changes of the cluster and its schema on this connection. */
export function writeRegister(writer: Writer): void {
  writer.writeI16(EVENTS.length);
  for (const event of EVENTS) writeShortBytes(writer, Buffer.from(event));
}

export function writeQuery(writer: Writer, text: string, values: readonly Value[], options: FrameOptions): void {
  writer.writeString(text);
  writeParameters(writer, values, options);
}

export function writeExecute(writer: Writer, id: Buffer, values: readonly Value[], options: FrameOptions): void {
  writeShortBytes(writer, id);
  writeParameters(writer, values, options);
}

/** A batch's statements with their values. */
export interface BatchBody {
  /** How many statements it holds. */
  readonly length: number;
  /** Each of them at least once. */
  readonly statements: readonly Statement[];
  /** The bytes of their values. */
  readonly valuesSize: number;
  /** Writes each statement's head, which `getHead` gives, and then its values. */
  writeTo(writer: Writer, getHead: (statement: Statement) => DataView): void;
}

/** What precedes a statement's values in a batch: its id or, if it is not prepared, its text. */
function encodeHead(id: Buffer | string): DataView {
  const writer = new Writer(BATCHED_ID_SIZE);
  writer.writeByte(typeof id === 'string' ? 0 : 1);
  if (typeof id === 'string') writer.writeString(id);
  else writeShortBytes(writer, id);
  return new DataView(writer.view.buffer, writer.view.byteOffset, writer.position);
}

export function writeBatch(
  writer: Writer,
  type: BatchType,
  ids: ReadonlyMap<Statement, Buffer | string>,
  body: BatchBody,
  options: FrameOptions,
): void {
  const heads = new Map<Statement, DataView>();
  for (const [statement, id] of ids) heads.set(statement, encodeHead(id));
  writer.reserve(BATCHED_ID_SIZE * body.length + body.valuesSize + 16);
  writer.writeByte(BATCH_TYPES[type]);
  writer.writeI16(body.length);
  body.writeTo(writer, (statement) => heads.get(statement)!);
  writer.writeI16(LEVELS[options.consistency]);
  writer.writeByte(options.serialConsistency ? Flag.serialConsistency : 0);
  if (options.serialConsistency) writer.writeI16(LEVELS[options.serialConsistency]);
}

/** The bytes that a prepared statement with these values takes in a batch. */
export function batchedSize(values: readonly Value[]): number {
  let size = BATCHED_ID_SIZE + 2;
  for (const value of values) size += 4 + (typeof value === 'object' ? (value?.length ?? 0) : 8);
  return size;
}

/** A list, as `IN ?` takes it. */
export function encodeList(elements: readonly Buffer[]): Buffer {
  const writer = new Writer();
  writer.writeI32(elements.length);
  for (const element of elements) writer.writeBinary(element);
  return writer.written();
}

/** A tuple is a list without the count. */
export function encodeTuple(fields: readonly Buffer[]): Buffer {
  return encodeList(fields).subarray(4);
}

function writeShortBytes(writer: Writer, bytes: Buffer): void {
  writer.writeI16(bytes.length);
  writer.writeEncoded(bytes);
}

function writeParameters(writer: Writer, values: readonly Value[], options: FrameOptions): void {
  const { serialConsistency, pageSize, pagingState } = options;
  writer.writeI16(LEVELS[options.consistency]);
  writer.writeByte(
    Flag.values |
      (options.described ? 0 : Flag.skipMetadata) |
      (pageSize ? Flag.pageSize : 0) |
      (pagingState ? Flag.pagingState : 0) |
      (serialConsistency ? Flag.serialConsistency : 0),
  );
  writeValues(writer, values);
  if (pageSize) writer.writeI32(pageSize);
  if (pagingState) writer.writeBinary(pagingState);
  if (serialConsistency) writer.writeI16(LEVELS[serialConsistency]);
}

export function writeValues(writer: Writer, values: readonly Value[]): void {
  writer.writeI16(values.length);
  for (const value of values) {
    if (value === null) writer.writeI32(-1);
    else if (value === undefined) writer.writeI32(UNSET);
    else if (typeof value === 'object') writer.writeBinary(value);
    else if (typeof value === 'bigint') {
      writer.writeI32(8);
      writer.writeI64(value);
    } else {
      writer.writeI32(4);
      writer.writeI32(value);
    }
  }
}
