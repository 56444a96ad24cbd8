// How a model lies in a column family. This is a stored format: docs/mapper.md describes it.

import { joinComposite, splitComposite } from '../../cassandra/type-parts.js';
import { type AnyType, defineFamily, type FamilyDefinition, type FamilyTypes, types } from '../../index.js';
import { acceptEncoded } from '../../model/encoded.js';
import { type Field, type Key, toPlainValues } from '../models/field.js';
import type { ModelInfo } from '../models/model-info.js';

export type ModelFamily = FamilyDefinition<FamilyTypes<AnyType, AnyType, AnyType, undefined>>;

/** One part stands alone, and several make a composite. */
const joinTypes = (parts: readonly AnyType[]) => (parts.length === 1 ? parts[0]! : types.composite(...parts));
const joinValues = (parts: readonly unknown[]) => (parts.length === 1 ? parts[0] : parts);

const layouts = new WeakMap<ModelInfo, ModelLayout>();

/** A row's key is the partition key. A column's name is the clustering key and then, if need be, the field's name. */
export class ModelLayout {
  /** One for each model, since a client keeps what it learns of a family by its definition. */
  static get(model: ModelInfo): ModelLayout {
    let layout = layouts.get(model);
    if (layout === undefined) layouts.set(model, (layout = new ModelLayout(model)));
    return layout;
  }

  readonly definition: ModelFamily;
  /** Whether a row holds many objects. */
  readonly isWide: boolean;
  /** Whether each field has a column. Otherwise an object is one column, with `valueField` or nothing as its value. */
  readonly hasFieldColumns: boolean;
  readonly byColumn: ReadonlyMap<string, Field>;
  readonly #nameWidth: number;

  private constructor(readonly model: ModelInfo) {
    const { partitionKey, clusteringKey, values, valueField, nameType = types.utf8 } = model;
    this.byColumn = new Map(values.map((field) => [field.column, field]));
    this.isWide = clusteringKey.length > 0;
    this.hasFieldColumns = valueField === undefined && values.length > 0;
    const clustering = clusteringKey.map(({ plain, descending }) => (descending ? types.reversed(plain) : plain));
    const nameParts = this.hasFieldColumns ? [...clustering, nameType] : clustering;
    const indexes = values.filter(({ indexed }) => indexed).map(({ column }) => column);
    this.#nameWidth = nameParts.length;
    this.definition = defineFamily(model.name, {
      key: acceptEncoded(joinTypes(partitionKey.map(({ plain }) => plain))),
      name: joinTypes(nameParts),
      value: model.counters ? types.counter : (valueField?.plain ?? types.bytes),
      columns: this.isWide ? [] : values.map(({ column, plain }) => [column, plain] as const),
      indexes,
      // Once any column is declared, CQL sees only the declared ones.
      declareColumns: indexes.length > 0,
    });
  }

  toRowKey(key: Key): unknown {
    const { partitionKey } = this.model;
    return joinValues(toPlainValues(partitionKey, key.slice(0, partitionKey.length)));
  }

  /** The name of a field's column, or of an object's only one. */
  toColumnName(key: Key, field: Field | undefined): unknown {
    const parts = this.#toClustering(key);
    return joinValues(this.hasFieldColumns ? [...parts, field?.column] : parts);
  }

  /** The names of all of an object's columns. */
  listColumnNames(key: Key): unknown[] {
    return this.hasFieldColumns
      ? this.model.values.map((field) => this.toColumnName(key, field))
      : [this.toColumnName(key, undefined)];
  }

  /** The bound that covers all names under the start of a key, or `undefined` for the whole row. */
  toBound(prefix: Key): unknown {
    const parts = this.#toClustering(prefix);
    if (parts.length === 0) return undefined;
    return this.#nameWidth === 1 ? parts[0] : parts;
  }

  /** A definition cannot type a value by the last part of its name, so such values go as bytes. */
  toColumnValue(field: Field, value: unknown): unknown {
    return this.isWide && this.hasFieldColumns ? field.plain.encode(value) : value;
  }

  /** The stored name of the last of an object's columns that a read in this direction meets. */
  toLastName(clustering: Key, reversed: boolean): Buffer {
    const columns = this.model.values.map(({ column }) => Buffer.from(column)).sort((a, b) => a.compare(b));
    const parts = this.hasFieldColumns ? [...clustering, columns.at(reversed ? 0 : -1)!] : clustering;
    return this.#nameWidth === 1 ? parts[0]! : joinComposite(parts);
  }

  /** `undefined` for a name that stops short or is no composite, and so belongs to no object. */
  splitName(rawName: Buffer): Buffer[] | undefined {
    const parts = this.#nameWidth === 1 ? [rawName] : splitComposite(rawName);
    return parts?.length === this.#nameWidth ? parts : undefined;
  }

  #toClustering(key: Key): unknown[] {
    return toPlainValues(this.model.clusteringKey, key.slice(this.model.partitionKey.length));
  }
}
