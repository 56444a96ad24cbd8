// How a model lies in a column family. This is a stored format: docs/mapper.md describes it.

import { type AnyType, defineFamily, type FamilyDefinition, type FamilyTypes, types } from '../../index.js';
import { acceptEncoded } from '../../model/encoded.js';
import { type Field, plainValues } from '../models/field.js';
import type { Mapping } from '../models/mapping.js';
import type { Key } from '../storage.js';

export type Definition = FamilyDefinition<FamilyTypes<AnyType, AnyType, AnyType, undefined>>;

/** One part stands alone, and several make a composite. */
const typeOfParts = (parts: readonly AnyType[]) => (parts.length === 1 ? parts[0]! : types.composite(...parts));
const valueOfParts = (parts: readonly unknown[]) => (parts.length === 1 ? parts[0] : parts);

/** The parts of a composite, in place, or `undefined` for bytes of another form. */
function split(bytes: Buffer): Buffer[] | undefined {
  const parts: Buffer[] = [];
  for (let at = 0; at < bytes.length; ) {
    const end = at + 2 + ((bytes[at]! << 8) | (bytes[at + 1] ?? 0));
    if (end >= bytes.length) return undefined;
    parts.push(bytes.subarray(at + 2, end));
    at = end + 1;
  }
  return parts;
}

const layouts = new WeakMap<Mapping, Layout>();

/** A row's key is the partition key. A column's name is the clustering key and then, if need be, the field's name. */
export class Layout {
  /** One for each model, since a client keeps what it learns of a family by its definition. */
  static of(model: Mapping): Layout {
    let layout = layouts.get(model);
    if (layout === undefined) layouts.set(model, (layout = new Layout(model)));
    return layout;
  }

  readonly model: Mapping;
  readonly definition: Definition;
  /** Whether a row holds many objects. */
  readonly wide: boolean;
  /** Whether each field has a column. Otherwise an object is one column, with `valueField` or nothing as its value. */
  readonly named: boolean;
  readonly byColumn: ReadonlyMap<string, Field>;
  readonly #nameWidth: number;

  private constructor(model: Mapping) {
    const { partitionKey, clusteringKey, values, valueField, nameType = types.utf8 } = model;
    this.model = model;
    this.byColumn = new Map(values.map((field) => [field.column, field]));
    this.wide = clusteringKey.length > 0;
    this.named = valueField === undefined && values.length > 0;
    const clustering = clusteringKey.map(({ plain, descending }) => (descending ? types.reversed(plain) : plain));
    const nameParts = this.named ? [...clustering, nameType] : clustering;
    const indexes = values.filter(({ indexed }) => indexed).map(({ column }) => column);
    this.#nameWidth = nameParts.length;
    this.definition = defineFamily(model.name, {
      key: acceptEncoded(typeOfParts(partitionKey.map(({ plain }) => plain))),
      name: typeOfParts(nameParts),
      value: model.counters ? types.counter : (valueField?.plain ?? types.bytes),
      columns: this.wide ? [] : values.map(({ column, plain }) => [column, plain] as const),
      indexes,
      // Once any column is declared, CQL sees only the declared ones.
      declareColumns: indexes.length > 0,
    });
  }

  rowKey(key: Key): unknown {
    const { partitionKey } = this.model;
    return valueOfParts(plainValues(partitionKey, key.slice(0, partitionKey.length)));
  }

  /** The name of a field's column, or of an object's only one. */
  nameOf(key: Key, field: Field | undefined): unknown {
    const parts = this.#clusteringIn(key);
    return valueOfParts(this.named ? [...parts, field?.column] : parts);
  }

  /** The names of all of an object's columns. */
  namesOf(key: Key): unknown[] {
    return this.named ? this.model.values.map((field) => this.nameOf(key, field)) : [this.nameOf(key, undefined)];
  }

  /** The bound that covers all names under the start of a key, or `undefined` for the whole row. */
  boundOf(prefix: Key): unknown {
    const parts = this.#clusteringIn(prefix);
    if (parts.length === 0) return undefined;
    return this.#nameWidth === 1 ? parts[0] : parts;
  }

  /** A definition cannot type a value by the last part of its name, so such values go as bytes. */
  valueOf(field: Field, value: unknown): unknown {
    return this.wide && this.named ? field.plain.encode(value) : value;
  }

  /** `undefined` for a row key that is not made of the partition key's fields. */
  partsOfKey(rawKey: Buffer): Buffer[] | undefined {
    const { length } = this.model.partitionKey;
    const parts = length === 1 ? [rawKey] : split(rawKey);
    return parts?.length === length ? parts : undefined;
  }

  /** `undefined` for a name that stops short or is no composite, and so belongs to no object. */
  partsOfName(rawName: Buffer): Buffer[] | undefined {
    const parts = this.#nameWidth === 1 ? [rawName] : split(rawName);
    return parts?.length === this.#nameWidth ? parts : undefined;
  }

  #clusteringIn(key: Key): unknown[] {
    return plainValues(this.model.clusteringKey, key.slice(this.model.partitionKey.length));
  }
}
