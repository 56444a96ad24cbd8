import type { Column, Row } from '../../index.js';
import type { Cells, Field } from '../models/field.js';
import { splitRowKey } from '../position.js';
import type { ModelLayout } from './layout.js';

type MutableCells = Cells[number][];

/** Gathers the columns of a row into objects. An object's columns are neighbours, but a page may end among them. */
export class ObjectAssembler {
  readonly #layout: ModelLayout;
  #current: MutableCells | undefined;
  #bytes = 0;

  constructor(layout: ModelLayout) {
    this.#layout = layout;
  }

  /** The size of the columns that were added since the last call. */
  takeBytes(): number {
    const bytes = this.#bytes;
    this.#bytes = 0;
    return bytes;
  }

  /** Adds all objects of a row that has been read to its end. */
  finishRow(row: Row, objects: Cells[] = []): Cells[] {
    this.add(row, objects);
    if (this.#current) objects.push(this.#current);
    this.#current = undefined;
    return objects;
  }

  /** Adds the objects that these columns complete. */
  add(row: Row, objects: Cells[] = []): Cells[] {
    if (row.size === 0) return objects;
    const { model, isWide, hasFieldColumns } = this.#layout;
    const key = splitRowKey(model, row.rawKey);
    const keyCells = model.fields.map(({ index }) => key?.[index] ?? null);
    // For `getPosition`, since the fields may not make this row key again.
    if (model.partitionKey.length > 1) keyCells.push(row.rawKey);
    for (const column of row) {
      const value = column.rawValue;
      this.#bytes += value.length;
      if (!isWide) this.#addToRow(keyCells, column.name as string, value);
      else if (hasFieldColumns) this.#addField(keyCells, this.#splitName(column), value, objects);
      else this.#addObject(keyCells, this.#splitName(column), value, objects);
    }
    return objects;
  }

  #splitName({ rawName }: Column): Buffer[] | undefined {
    this.#bytes += rawName.length;
    return this.#layout.splitName(rawName);
  }

  #addToRow(keyCells: MutableCells, name: string, value: Buffer): void {
    const field = this.#layout.byColumn.get(name);
    if (field) (this.#current ??= keyCells)[field.index] = value;
  }

  #addField(keyCells: Cells, parts: Buffer[] | undefined, value: Buffer, objects: Cells[]): void {
    const field = parts && this.#layout.byColumn.get(parts.at(-1)!.toString());
    if (parts === undefined || field === undefined) return;
    const current = this.#current;
    const isSame = ({ type, index }: Field, at: number) => type.compare(current![index]!, parts[at]!) === 0;
    if (current && this.#layout.model.clusteringKey.every(isSame)) {
      current[field.index] = value;
      return;
    }
    if (current) objects.push(current);
    this.#current = this.#startObject(keyCells, parts, field, value);
  }

  #addObject(keyCells: Cells, parts: Buffer[] | undefined, value: Buffer, objects: Cells[]): void {
    if (parts) objects.push(this.#startObject(keyCells, parts, this.#layout.model.valueField, value));
  }

  #startObject(keyCells: Cells, parts: readonly Buffer[], field: Field | undefined, value: Buffer): MutableCells {
    const { partitionKey, key } = this.#layout.model;
    const cells = keyCells.slice();
    for (let index = partitionKey.length; index < key.length; index++)
      cells[index] = parts[index - partitionKey.length];
    if (field) cells[field.index] = value;
    return cells;
  }
}
