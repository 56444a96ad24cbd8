import type { Column, Row } from '../../index.js';
import type { Field } from '../model/field.js';
import type { Cells } from '../storage.js';
import type { Layout } from './layout.js';

/** Gathers the columns of a row into objects. An object's columns are neighbours, but a page may end among them. */
export class Assembly {
  readonly #layout: Layout;
  readonly #fields: readonly { readonly name: Buffer; readonly field: Field }[];
  #blank: Cells = [];
  #open: (Buffer | null | undefined)[] | undefined;

  constructor(layout: Layout) {
    this.#layout = layout;
    this.#fields = layout.model.values.map((field) => ({ name: Buffer.from(field.column), field }));
  }

  /** All objects of a row that has been read to its end. */
  whole(row: Row, objects: Cells[] = []): Cells[] {
    return this.close(this.add(row, objects));
  }

  /** Adds the objects that these columns complete. */
  add(row: Row, objects: Cells[] = []): Cells[] {
    if (row.size === 0) return objects;
    const { model, named } = this.#layout;
    const key = this.#layout.partsOfKey(row.rawKey);
    this.#blank = model.fields.map(({ index }) => key[index] ?? null);
    for (const column of row) {
      const parts = this.#layout.partsOfName(column.rawName);
      if (parts === undefined) continue;
      if (named) this.#addField(parts, column, objects);
      else objects.push(this.#begin(parts, model.valueField, column));
    }
    return objects;
  }

  /** Adds the last object of a row. */
  close(objects: Cells[]): Cells[] {
    if (this.#open) objects.push(this.#open);
    this.#open = undefined;
    return objects;
  }

  #addField(parts: Buffer[], column: Column, objects: Cells[]): void {
    const name = parts.pop()!;
    const field = this.#fields.find((each) => each.name.length === name.length && each.name.equals(name))?.field;
    if (field === undefined) return;
    const open = this.#open;
    const { clusteringKey } = this.#layout.model;
    if (open && clusteringKey.every(({ type, index }, at) => type.compare(open[index]!, parts[at]!) === 0)) {
      open[field.index] = column.rawValue;
    } else {
      this.close(objects);
      this.#open = this.#begin(parts, field, column);
    }
  }

  #begin(clustering: readonly Buffer[], field: Field | undefined, column: Column) {
    const cells = this.#blank.slice();
    for (const [at, { index }] of this.#layout.model.clusteringKey.entries()) cells[index] = clustering[at];
    if (field) cells[field.index] = column.rawValue;
    return cells;
  }
}
