import { ProtocolError } from '../errors/index.js';
import { viewBytes } from '../types/bytes.js';
import { BOOL, BYTE, DOUBLE, I16, I32, I64, LIST, MAP, SET, STOP, STRING, STRUCT } from './runtime.js';

/** Far above any reply of Cassandra's, and far below the call stack's limit. */
const MAX_DEPTH = 64;

/** The fewest bytes that a value of each type takes. */
const LEAST_SIZE = new Map([
  [BOOL, 1],
  [BYTE, 1],
  [I16, 2],
  [I32, 4],
  [I64, 8],
  [DOUBLE, 8],
  [STRING, 4],
  [STRUCT, 1],
  [LIST, 5],
  [SET, 5],
  [MAP, 6],
]);

type Read<Value> = (reader: Reader) => Value;

function malformed(problem: string): never {
  throw new ProtocolError(`The reply is malformed: ${problem}`);
}

/** For a required field that a reply lacks. */
export function missing(field: string): never {
  return malformed(`${field} is missing`);
}

function getLeastSize(type: number): number {
  return LEAST_SIZE.get(type) ?? malformed(`${type} is no Thrift type`);
}

/**
 * Reads either protocol's big-endian values from a part of a buffer, and throws `ProtocolError` rather than leave it.
 * What it gives shares the buffer's memory, so the buffer must never be written again.
 */
export class Reader {
  #view: DataView | undefined;

  constructor(
    readonly buffer: Buffer,
    public position = 0,
    readonly end = buffer.length,
  ) {}

  /** The same memory. */
  get view(): DataView {
    return (this.#view ??= new DataView(this.buffer.buffer, this.buffer.byteOffset, this.buffer.length));
  }

  /** Steps over `length` bytes and gives their offset. */
  advance(length: number): number {
    const at = this.position;
    if (length > this.end - at) malformed('it ends in the middle of a value');
    this.position = at + length;
    return at;
  }

  readByte(): number {
    return (this.buffer[this.advance(1)]! << 24) >> 24;
  }

  readBool(): boolean {
    return this.readByte() !== 0;
  }

  readI16(): number {
    return this.buffer.readInt16BE(this.advance(2));
  }

  readI32(): number {
    const { buffer } = this;
    const at = this.advance(4);
    return (buffer[at]! << 24) | (buffer[at + 1]! << 16) | (buffer[at + 2]! << 8) | buffer[at + 3]!;
  }

  readI64(): bigint {
    return this.i64At(this.advance(8));
  }

  /** The i64 at an offset that `advance` gave. */
  i64At(at: number): bigint {
    return this.view.getBigInt64(at);
  }

  readDouble(): number {
    return this.buffer.readDoubleBE(this.advance(8));
  }

  /** Steps over a string or binary and gives the offset of its bytes, which end at `position`. */
  readSpan(): number {
    const length = this.readI32();
    if (length < 0) malformed('a length is negative');
    return this.advance(length);
  }

  readBinary(): Buffer {
    return viewBytes(this.buffer, this.readSpan(), this.position);
  }

  readString(): string {
    return this.buffer.toString('utf8', this.readSpan(), this.position);
  }

  /** A field's type and id as one number, `0xTT_IIII`, or `STOP` at the end of a struct. */
  readTag(): number {
    const { buffer } = this;
    const type = buffer[this.advance(1)]!;
    if (type === STOP) return STOP;
    const at = this.advance(2);
    return (type << 16) | (buffer[at]! << 8) | buffer[at + 1]!;
  }

  /** Steps over a list's header, and gives the number of elements that follow. */
  beginList(type: number): number {
    const given = this.readByte();
    const count = this.readCount(getLeastSize(type));
    if (count > 0 && given !== type) malformed('a list holds the wrong type');
    return count;
  }

  readList<Element>(type: number, readElement: Read<Element>): Element[] {
    const list: Element[] = [];
    for (let left = this.beginList(type); left > 0; left--) list.push(readElement(this));
    return list;
  }

  /** A map's entries, in the order sent. */
  readPairs<Key, Value>(
    keyType: number,
    valueType: number,
    readKey: Read<Key>,
    readValue: Read<Value>,
  ): [Key, Value][] {
    const givenKey = this.readByte();
    const givenValue = this.readByte();
    const count = this.readCount(getLeastSize(keyType) + getLeastSize(valueType));
    if (count > 0 && (givenKey !== keyType || givenValue !== valueType)) malformed('a map holds the wrong types');
    const pairs: [Key, Value][] = [];
    for (let index = 0; index < count; index++) pairs.push([readKey(this), readValue(this)]);
    return pairs;
  }

  /** Steps over the value of a field whose tag has been read. */
  skipField(tag: number): void {
    this.skip(tag >> 16);
  }

  skip(type: number): void {
    this.#skip(type, 0);
  }

  #skip(type: number, depth: number): void {
    if (depth > MAX_DEPTH) malformed(`it is nested more than ${MAX_DEPTH} deep`);
    if (type === STRING) this.readSpan();
    else if (type === LIST || type === SET) this.#skipElements([this.readByte()], depth + 1);
    else if (type === MAP) this.#skipElements([this.readByte(), this.readByte()], depth + 1);
    else if (type === STRUCT) for (let tag; (tag = this.readTag()) !== STOP; ) this.#skip(tag >> 16, depth + 1);
    else this.advance(getLeastSize(type));
  }

  #skipElements(types: number[], depth: number): void {
    for (let left = this.readCount(types.length); left > 0; left--) {
      for (const type of types) this.#skip(type, depth);
    }
  }

  /** The number of elements of a list or map, each of which takes at least so many bytes. */
  protected readCount(leastSize: number): number {
    const count = this.readI32();
    if (count < 0 || count * leastSize > this.end - this.position) malformed(`it cannot hold ${count} elements`);
    return count;
  }
}
