import type { Cell } from '../../../model/cell.js';
import { isInRange } from '../../name-range.js';
import type { NameRange, Selection } from '../../requests.js';
import type { Bound } from '../statement.js';
import type { KeyValues } from '../tables/keys.js';
import { keyClause, type OwnColumn, type Table } from '../tables/table.js';
import { readValue, valueProjection } from './cells.js';
import type { Form } from './form.js';
import { OwnColumns } from './own-columns.js';
import { Place } from './place.js';
import type { RowSource } from './row-source.js';
import { isSelected, select } from './selections.js';

/** Declared columns, which lie in static columns, merged with another form for the undeclared ones. */
export class DeclaredForm implements Form {
  readonly checkNothingHidden: Form['checkNothingHidden'];
  readonly #table: Table;
  readonly #own: OwnColumns;
  readonly #undeclared: Form;
  readonly #nameable: readonly OwnColumn[];
  readonly #readAll: string;

  constructor(table: Table, undeclared: Form) {
    this.#table = table;
    this.#own = new OwnColumns(table, table.layout.comparator, []);
    this.#undeclared = undeclared;
    this.checkNothingHidden = undeclared.checkNothingHidden?.bind(undeclared);
    this.#nameable = table.own.filter(({ column }) => column.id !== undefined);
    this.#readAll = this.#query(this.#nameable);
  }

  /** It takes two queries, since a slice without rows comes without its static columns. */
  async read(row: RowSource, _superName: undefined, selection: Selection): Promise<Cell[]> {
    const { comparator } = this.#table.layout;
    const wanted = this.#table.own.filter(({ name }) => isSelected(name, selection, comparator));
    for (const own of wanted) this.#own.idOf(own);
    const rest = this.#restOf(selection);
    const [undeclared, declared] = await Promise.all([
      (rest ? this.#undeclared.read(row, undefined, rest) : []) as Promise<Cell[]> | Cell[],
      wanted.length > 0 ? this.#readDeclared(row, wanted) : [],
    ]);
    return declared.length === 0 ? undeclared : select(this.#own.merge(declared, undeclared), selection, comparator);
  }

  place(key: KeyValues, _superName: undefined, name: Buffer): Place {
    const own = this.#own.find(name);
    return own ? new Place(this.#own.slotOf(own), key) : this.#undeclared.place(key, undefined, name);
  }

  strayPlace(key: KeyValues, _superName: undefined, name: Buffer): Place | undefined {
    return this.#table.hasStrays && this.#own.find(name) ? this.#undeclared.place(key, undefined, name) : undefined;
  }

  deleteRange(key: KeyValues, range: NameRange, timestamp: bigint): Bound[] {
    const covered = this.#table.own.filter(({ name }) => isInRange(name, range, this.#table.layout.comparator));
    return [
      ...this.#undeclared.deleteRange(key, range, timestamp),
      ...covered.map((own) => new Place(this.#own.slotOf(own), key).remove(timestamp)),
    ];
  }

  /** What is left to ask of the undeclared cells. */
  #restOf(selection: Selection): Selection | undefined {
    if (selection.names === undefined || this.#table.hasStrays) return selection;
    const names = selection.names.filter((name) => this.#own.find(name) === undefined);
    return names.length > 0 ? { names } : undefined;
  }

  /** One column or all of them: a statement for every subset would flood the server's cache. */
  async #readDeclared(row: RowSource, wanted: readonly OwnColumn[]): Promise<Cell[]> {
    const { view, layout } = this.#table;
    const [columns, text] = wanted.length === 1 ? [wanted, this.#query(wanted)] : [this.#nameable, this.#readAll];
    const page = await row.page({ statement: { text, view }, values: row.key });
    return page.rowCount === 0 ? [] : columns.flatMap(({ name }) => readValue(page, name, layout.counter) ?? []);
  }

  #query(columns: readonly OwnColumn[]): string {
    const table = this.#table;
    const projection = columns.map((own) => valueProjection(table, this.#own.idOf(own))).join(',');
    return `SELECT ${projection} FROM ${table.id} WHERE ${keyClause(table)} LIMIT 1`;
  }
}
