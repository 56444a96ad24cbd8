import { ProtocolError } from '../../../errors/index.js';
import { parseType } from '../../../types/index.js';
import type { AnyType } from '../../../types/type.js';
import type { Reader } from '../../../wire/reader.js';

const Id = { custom: 0x00, list: 0x20, map: 0x21, set: 0x22, udt: 0x30, tuple: 0x31 };
const MAX_DEPTH = 64;

const SCALARS = new Map([
  [0x01, 'AsciiType'],
  [0x02, 'LongType'],
  [0x03, 'BytesType'],
  [0x04, 'BooleanType'],
  [0x05, 'CounterColumnType'],
  [0x06, 'DecimalType'],
  [0x07, 'DoubleType'],
  [0x08, 'FloatType'],
  [0x09, 'Int32Type'],
  [0x0b, 'TimestampType'],
  [0x0c, 'UUIDType'],
  [0x0d, 'UTF8Type'],
  [0x0e, 'IntegerType'],
  [0x0f, 'TimeUUIDType'],
  [0x10, 'InetAddressType'],
  [0x11, 'SimpleDateType'],
  [0x12, 'TimeType'],
  [0x13, 'ShortType'],
  [0x14, 'ByteType'],
  [0x15, 'DurationType'],
]);

export function readShortString(reader: Reader): string {
  return reader.buffer.toString('utf8', reader.advance(reader.readI16() & 0xffff), reader.position);
}

/** A column's type in a result's metadata. */
export function readType(reader: Reader): AnyType {
  return parseType(readNotation(reader, 0));
}

function readNotation(reader: Reader, depth: number): string {
  if (depth > MAX_DEPTH) throw new ProtocolError(`The reply has a type that is nested more than ${MAX_DEPTH} deep`);
  const inner = () => readNotation(reader, depth + 1);
  const hex = () => Buffer.from(readShortString(reader)).toString('hex');
  const several = (readOne: () => string) => Array.from({ length: reader.readI16() }, readOne).join(',');
  const id = reader.readI16();
  switch (id) {
    case Id.custom:
      return readShortString(reader);
    case Id.list:
      return `ListType(${inner()})`;
    case Id.set:
      return `SetType(${inner()})`;
    case Id.map:
      return `MapType(${inner()},${inner()})`;
    case Id.tuple:
      return `TupleType(${several(inner)})`;
    case Id.udt:
      return `UserType(${readShortString(reader)},${hex()},${several(() => `${hex()}:${inner()}`)})`;
  }
  const scalar = SCALARS.get(id);
  if (scalar === undefined) throw new ProtocolError(`The reply has a column of the unknown type ${id}`);
  return scalar;
}
