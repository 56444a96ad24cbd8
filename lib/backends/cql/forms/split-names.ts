import { InvalidRequestError, UnsupportedError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import type { Cell } from '../../../model/cell.js';
import type { Side } from '../../../types/type.js';
import type { NameRange, Selection, SliceSelection } from '../../requests.js';
import type { Page } from '../protocol/results.js';
import type { Bound } from '../statement.js';
import { joinComposite, splitComposite } from '../tables/composites.js';
import type { KeyValues } from '../tables/keys.js';
import { idsOf, type SplitNames, type Table } from '../tables/table.js';
import { readValue, valueProjection } from './cells.js';
import { Clustering } from './clustering.js';
import type { CellRows, Form } from './form.js';
import { Place, Slot } from './place.js';
import type { RowSource } from './row-source.js';
import { type CutSegment, cutOf, segmentsBetween } from './segments.js';
import { sortByName } from './selections.js';

export class SplitNamesForm implements Form {
  readonly cellRows: CellRows;
  readonly #table: Table;
  readonly #storage: SplitNames;
  readonly #clustering: Clustering;
  /** By the number of parts in the name, less one. */
  readonly #slots: readonly Slot[];

  constructor(table: Table, storage: SplitNames) {
    const { parts, value } = storage;
    const projection = `${idsOf(parts)},${valueProjection(table, value.id)}`;
    const readCell = (page: Page) => readValue(page, joinComposite(page.fields(parts.length)), table.layout.counter);
    this.cellRows = { projection, readCell };
    this.#table = table;
    this.#storage = storage;
    this.#clustering = new Clustering(table, parts, projection);
    this.#slots = parts.map((_, last) => {
      return new Slot(table, parts.slice(0, last + 1), value, value.id, last + 1 < parts.length ? 'null' : 'cell');
    });
  }

  read(row: RowSource, _superName: undefined, selection: Selection): Promise<Cell[]> {
    return selection.names === undefined ? this.#readSlice(row, selection) : this.#readNames(row, selection.names);
  }

  place(key: KeyValues, _superName: undefined, name: Buffer): Place {
    return this.#placeOf(key, this.#partsOf(name));
  }

  deleteRange(key: KeyValues, range: NameRange, timestamp: bigint): Bound[] {
    return this.#segmentsOf(range).map((segment) => {
      if (segment.ownCell === undefined) return this.#clustering.remove(key, segment, timestamp);
      if (segment.ownCell === 'only') return this.#placeOf(key, segment.prefix).remove(timestamp);
      throw new UnsupportedError(
        `CQL cannot delete the names under a prefix in ${quote(this.#table.layout.name)} and spare the prefix itself. ` +
          'Start the slice at a whole name',
      );
    });
  }

  async #readSlice(row: RowSource, selection: SliceSelection): Promise<Cell[]> {
    const { reversed, count } = selection;
    const segments = this.#segmentsOf(selection);
    let cells: Cell[] = [];
    for (const segment of reversed ? segments.reverse() : segments) {
      cells = cells.concat(await this.#readSegment(row, segment, reversed, count - cells.length));
      if (cells.length === count) break;
    }
    return cells;
  }

  #readSegment(row: RowSource, segment: CutSegment, reversed: boolean, count: number): Promise<Cell[]> {
    if (segment.ownCell === 'only') return this.#readOwnCell(row, segment.prefix);
    const query = this.#clustering.slice(row.key, segment, reversed);
    if (segment.ownCell === undefined) return row.first(query, count, this.cellRows.readCell);
    return row.first(query, count, this.#readerOf(segment.prefix, false), 1);
  }

  async #readNames(row: RowSource, names: readonly Buffer[]): Promise<Cell[]> {
    const width = this.#storage.parts.length;
    const all = names.map((name) => this.#partsOf(name));
    const whole = all.filter((parts) => parts.length === width);
    const prefixes = all.filter((parts) => parts.length < width);
    const readWhole = (some: readonly Buffer[][]) =>
      row.all(this.#clustering.tuples(row.key, some), this.cellRows.readCell);
    const cells = whole.length > 0 ? await row.byNames(whole, readWhole) : [];
    const ownCells = await row.fanOut.map(prefixes, (prefix) => this.#readOwnCell(row, prefix));
    return sortByName(cells.concat(ownCells.flat()), this.#table.layout.comparator);
  }

  #readOwnCell(row: RowSource, prefix: readonly Buffer[]): Promise<Cell[]> {
    const { statement, values } = this.#clustering.slice(row.key, { prefix, low: undefined, high: undefined }, false);
    return row.all({ statement, values: [...values, 1] }, this.#readerOf(prefix, true));
  }

  /** Reads either the prefix's own cell or all the others. */
  #readerOf(prefix: readonly Buffer[], wantsOwn: boolean): CellRows['readCell'] {
    const ownName = joinComposite(prefix);
    return (page) => {
      const cell = this.cellRows.readCell(page);
      return cell && (this.#table.layout.comparator.compare(cell.name, ownName) === 0) === wantsOwn ? cell : undefined;
    };
  }

  #segmentsOf(range: NameRange): CutSegment[] {
    const types = this.#storage.parts.map(({ type }) => type);
    const cutAt = (side: Side) => {
      const bound = range[side];
      return (
        bound && cutOf(splitComposite(bound.bytes, types.length, this.#table), bound.inclusive, side, types.length)
      );
    };
    return segmentsBetween(cutAt('low'), cutAt('high'), types);
  }

  #partsOf(name: Buffer): Buffer[] {
    const { parts, end } = splitComposite(name, this.#storage.parts.length, this.#table);
    if (end === 0) return parts;
    throw new InvalidRequestError(`A name of ${quote(this.#table.layout.name)} ends as only a bound may`);
  }

  #placeOf(key: KeyValues, parts: readonly Buffer[]): Place {
    const { name, counter } = this.#table.layout;
    if (parts.length < this.#slots.length && (counter || !this.#storage.writesPrefixes)) {
      throw new UnsupportedError(
        `CQL cannot write or delete a name of ${quote(name)} that has only ${parts.length} of its parts, since it ` +
          `${counter ? 'holds counters' : 'is without compact storage'}. ` +
          'Copy it to a family made by createFamily over cql://, which takes such names',
      );
    }
    return new Place(this.#slots[parts.length - 1]!, [...key, ...parts]);
  }
}
