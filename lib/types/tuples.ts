import { DecodeError } from '../errors/index.js';
import { quote } from '../errors/wording.js';
import { type Codec, invalidBytes, invalidValue, isPlainObject } from './codec.js';
import { ElementsCodec } from './elements.js';
import { bytes } from './text.js';
import type { Shape } from './type.js';
import { getUnknownFields, setUnknownFields } from './unknown-fields.js';

/** A fixed row of fields, any of which may be null. Stored bytes may stop short; the rest are then null. */
abstract class FieldsCodec extends ElementsCodec {
  protected readonly headerSize = 0;
  readonly #types: readonly Codec[];

  constructor(shape: Shape, types: readonly Codec[]) {
    super(shape);
    this.#types = types;
  }

  protected get count(): number {
    return this.#types.length;
  }

  protected typeAt(index: number): Codec {
    const type = this.#types[index];
    if (type === undefined) throw new DecodeError(`expected at most ${this.count} fields, got more`);
    return type;
  }

  protected describePosition(index: number): string {
    return `field ${index + 1}`;
  }

  override validate(buffer: Buffer, start: number, end: number): void {
    if (this.validateElements(buffer, start, end, true) <= this.count) return;
    throw invalidBytes(`at most ${this.count} fields`, end - start, 'with more');
  }

  protected encodeFields(values: readonly unknown[]): Buffer {
    return this.join(Array.from(values, (value, index) => (value === null ? null : this.encodeElement(index, value))));
  }

  protected readFields(buffer: Buffer, start: number, end: number): unknown[] {
    const values = this.readElements(buffer, start, end, true);
    while (values.length < this.count) values.push(null);
    return values;
  }
}

export class Tuple extends FieldsCodec {
  constructor(parts: readonly Codec[]) {
    super({ kind: 'tuple', parts }, parts);
  }

  encode(value: unknown): Buffer {
    if (!Array.isArray(value) || value.length !== this.count) throw invalidValue(`an array of ${this.count}`, value);
    return this.encodeFields(value);
  }

  read(buffer: Buffer, start: number, end: number): unknown[] {
    return this.readFields(buffer, start, end);
  }
}

/** Stored bytes may also have more fields than this type, since `ALTER TYPE` adds them at the end. */
export class UserType extends FieldsCodec {
  readonly #names: readonly string[];

  constructor(keyspace: string | undefined, name: string, fields: ReadonlyMap<string, Codec>) {
    super({ kind: 'udt', keyspace, name, fields }, [...fields.values()]);
    this.#names = [...fields.keys()];
  }

  protected override typeAt(index: number): Codec {
    return index < this.count ? super.typeAt(index) : bytes;
  }

  protected override describePosition(index: number): string {
    const name = this.#names[index];
    return name === undefined ? super.describePosition(index) : `field ${quote(name)}`;
  }

  encode(value: unknown): Buffer {
    if (!isPlainObject(value)) throw invalidValue('a plain object', value);
    if (Object.keys(value).some((name) => !this.#names.includes(name))) {
      throw invalidValue(`only the fields ${this.#names.map(quote).join(', ')}`, value, 'with another');
    }
    // Own properties only: a field may be called `constructor` or `__proto__`.
    const values = this.#names.map((name) => (Object.hasOwn(value, name) ? value[name] : undefined));
    // Omitted fields at the end are left off. One always stays, since no bytes at all are the empty value.
    const kept = Math.max(1, values.findLastIndex((field) => field !== undefined) + 1);
    const unknown = getUnknownFields(value);
    const continuesThisType = unknown?.after.every((name, index) => name === this.#names[index]);
    if (unknown && continuesThisType && kept <= unknown.after.length) {
      const known = this.encodeFields(unknown.after.map((_, index) => values[index] ?? null));
      return Buffer.concat([known, unknown.bytes]);
    }
    return this.encodeFields(values.slice(0, kept).map((field) => field ?? null));
  }

  read(buffer: Buffer, start: number, end: number): Record<string, unknown> {
    const values = this.readFields(buffer, start, end);
    const value = Object.fromEntries(this.#names.map((name, index) => [name, values[index]]));
    if (values.length > this.count) {
      const rest = buffer.subarray(this.findEnd(buffer, start, end, this.count), end);
      setUnknownFields(value, { after: this.#names, bytes: Buffer.from(rest) });
    }
    return value;
  }
}
