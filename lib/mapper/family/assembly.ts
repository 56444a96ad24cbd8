import type { Column, Row } from '../../index.js';
import type { Field } from '../models/field.js';
import type { Cells } from '../storage.js';
import type { Layout } from './layout.js';

type OpenCells = Cells[number][];

/** Gathers the columns of a row into objects. An object's columns are neighbours, but a page may end among them. */
export class Assembly {
  readonly #layout: Layout;
  #open: OpenCells | undefined;

  constructor(layout: Layout) {
    this.#layout = layout;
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
      if (!wide) this.#addToRow(blank, column);
      else if (named) this.#addField(blank, column, objects);
      else this.#addObject(blank, column, objects);
    }
    return objects;
  }

  #addToRow(blank: OpenCells, column: Column): void {
    const field = this.#layout.byColumn.get(column.name as string);
    if (field) (this.#open ??= blank)[field.index] = column.rawValue;
  }

  #addField(blank: Cells, column: Column, objects: Cells[]): void {
    const parts = this.#layout.partsOfName(column.rawName);
    const field = parts && this.#layout.byColumn.get(parts.at(-1)!.toString());
    if (parts === undefined || field === undefined) return;
    const open = this.#open;
    const isSame = ({ type, index }: Field, at: number) => type.compare(open![index]!, parts[at]!) === 0;
    if (open && this.#layout.model.clusteringKey.every(isSame)) {
      open[field.index] = column.rawValue;
      return;
    }
    if (open) objects.push(open);
    this.#open = this.#begin(blank, parts, field, column);
  }

  #addObject(blank: Cells, column: Column, objects: Cells[]): void {
    const parts = this.#layout.partsOfName(column.rawName);
    if (parts) objects.push(this.#begin(blank, parts, this.#layout.model.valueField, column));
  }

  #begin(blank: Cells, parts: readonly Buffer[], field: Field | undefined, column: Column): OpenCells {
    const { partitionKey, key } = this.#layout.model;
    const cells = blank.slice();
    for (let index = partitionKey.length; index < key.length; index++)
      cells[index] = parts[index - partitionKey.length];
    if (field) cells[field.index] = column.rawValue;
    return cells;
  }
}
