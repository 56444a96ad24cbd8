import type { Column, Row } from '../../index.js';
import type { Field } from '../models/field.js';
import type { Cells } from '../storage.js';
import type { Layout } from './layout.js';

type OpenCells = Cells[number][];

/** Gathers the columns of a row into objects. An object's columns are neighbours, but a page may end among them. */
export class Assembly {
  readonly #layout: Layout;
  #open: OpenCells | undefined;
  #bytes = 0;

  constructor(layout: Layout) {
    this.#layout = layout;
  }

  /** The size of the columns that were added since the last call. */
  takeBytes(): number {
    const bytes = this.#bytes;
    this.#bytes = 0;
    return bytes;
  }

  /** Adds all objects of a row that has been read to its end. */
  whole(row: Row, objects: Cells[] = []): Cells[] {
    this.add(row, objects);
    if (this.#open) objects.push(this.#open);
    this.#open = undefined;
    return objects;
  }

  /** Adds the objects that these columns complete. */
  add(row: Row, objects: Cells[] = []): Cells[] {
    if (row.size === 0) return objects;
    const { model, wide, named } = this.#layout;
    const key = this.#layout.partsOfKey(row.rawKey);
    const blank = model.fields.map(({ index }) => key?.[index] ?? null);
    for (const column of row) {
      const value = column.rawValue;
      this.#bytes += value.length;
      if (!wide) this.#addToRow(blank, column.name as string, value);
      else if (named) this.#addField(blank, this.#splitName(column), value, objects);
      else this.#addObject(blank, this.#splitName(column), value, objects);
    }
    return objects;
  }

  #splitName({ rawName }: Column): Buffer[] | undefined {
    this.#bytes += rawName.length;
    return this.#layout.partsOfName(rawName);
  }

  #addToRow(blank: OpenCells, name: string, value: Buffer): void {
    const field = this.#layout.byColumn.get(name);
    if (field) (this.#open ??= blank)[field.index] = value;
  }

  #addField(blank: Cells, parts: Buffer[] | undefined, value: Buffer, objects: Cells[]): void {
    const field = parts && this.#layout.byColumn.get(parts.at(-1)!.toString());
    if (parts === undefined || field === undefined) return;
    const open = this.#open;
    const isSame = ({ type, index }: Field, at: number) => type.compare(open![index]!, parts[at]!) === 0;
    if (open && this.#layout.model.clusteringKey.every(isSame)) {
      open[field.index] = value;
      return;
    }
    if (open) objects.push(open);
    this.#open = this.#begin(blank, parts, field, value);
  }

  #addObject(blank: Cells, parts: Buffer[] | undefined, value: Buffer, objects: Cells[]): void {
    if (parts) objects.push(this.#begin(blank, parts, this.#layout.model.valueField, value));
  }

  #begin(blank: Cells, parts: readonly Buffer[], field: Field | undefined, value: Buffer): OpenCells {
    const { partitionKey, key } = this.#layout.model;
    const cells = blank.slice();
    for (let index = partitionKey.length; index < key.length; index++)
      cells[index] = parts[index - partitionKey.length];
    if (field) cells[field.index] = value;
    return cells;
  }
}
