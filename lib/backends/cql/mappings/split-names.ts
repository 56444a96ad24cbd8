import { joinComposite } from '../../../cassandra/type-parts.js';
import { InvalidRequestError, UnsupportedError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import type { Cell } from '../../../model/cell.js';
import type { Side } from '../../../types/type.js';
import type { NameRange, Selection, SliceSelection } from '../../requests.js';
import { sortByName } from '../../selections.js';
import type { Page } from '../protocol/results.js';
import type { Bound } from '../statement.js';
import { type KeyValues, splitChecked } from '../tables/keys.js';
import { joinIds, type SplitNames, type Table } from '../tables/table.js';
import { CellAddress, CellStatements } from './cell-address.js';
import { readValue, writeValueSelectors } from './cells.js';
import { ClusteringQueries } from './clustering-queries.js';
import type { PartitionReader } from './partition-reader.js';
import { type CutSegment, findSegments, toCut } from './segments.js';
import type { CellRows, TableMapping } from './table-mapping.js';

/** A family with composite names, where each part of a name is a clustering column. */
export class SplitNamesMapping implements TableMapping {
  readonly cellRows: CellRows;
  readonly #table: Table;
  readonly #storage: SplitNames;
  readonly #clustering: ClusteringQueries;
  /** By the number of parts in the name, less one. */
  readonly #statements: readonly CellStatements[];

  constructor(table: Table, storage: SplitNames) {
    const { parts, value } = storage;
    const projection = `${joinIds(parts)},${writeValueSelectors(table, value.id)}`;
    const readCell = (page: Page) => readValue(page, joinComposite(page.fields(parts.length)), table.layout.counter);
    this.cellRows = { projection, readCell };
    this.#table = table;
    this.#storage = storage;
    this.#clustering = new ClusteringQueries(table, parts, projection);
    this.#statements = parts.map((_, last) => {
      const removal = last + 1 < parts.length ? 'null' : 'cell';
      return new CellStatements(table, parts.slice(0, last + 1), value, value.id, removal);
    });
  }

  read(reader: PartitionReader, _superName: undefined, selection: Selection): Promise<Cell[]> {
    return selection.names === undefined
      ? this.#readSlice(reader, selection)
      : this.#readNames(reader, selection.names);
  }

  locate(key: KeyValues, _superName: undefined, name: Buffer): CellAddress {
    return this.#locateParts(key, this.#splitName(name));
  }

  deleteRange(key: KeyValues, range: NameRange, timestamp: bigint): Bound[] {
    return this.#toSegments(range).map((segment) => {
      if (segment.prefixCell === undefined) return this.#clustering.remove(key, segment, timestamp);
      if (segment.prefixCell === 'only') return this.#locateParts(key, segment.prefix).remove(timestamp);
      throw new UnsupportedError(
        `CQL cannot delete the names under a prefix in ${quote(this.#table.layout.name)} and spare the prefix itself. ` +
          'Start the slice at a whole name',
      );
    });
  }

  async #readSlice(reader: PartitionReader, selection: SliceSelection): Promise<Cell[]> {
    const { reversed, count } = selection;
    const segments = this.#toSegments(selection);
    let cells: Cell[] = [];
    for (const segment of reversed ? segments.reverse() : segments) {
      cells = cells.concat(await this.#readSegment(reader, segment, reversed, count - cells.length));
      if (cells.length === count) break;
    }
    return cells;
  }

  #readSegment(reader: PartitionReader, segment: CutSegment, reversed: boolean, count: number): Promise<Cell[]> {
    if (segment.prefixCell === 'only') return this.#readPrefixCell(reader, segment.prefix);
    const query = this.#clustering.selectSlice(reader.key, segment, reversed);
    if (segment.prefixCell === undefined) return reader.readFirst(query, count, this.cellRows.readCell);
    return reader.readFirst(query, count, this.#createCellReader(segment.prefix, false), 1);
  }

  async #readNames(reader: PartitionReader, names: readonly Buffer[]): Promise<Cell[]> {
    const width = this.#storage.parts.length;
    const all = names.map((name) => this.#splitName(name));
    const whole = all.filter((parts) => parts.length === width);
    const prefixes = all.filter((parts) => parts.length < width);
    const readWhole = (some: readonly Buffer[][]) =>
      reader.readAll(this.#clustering.selectTuples(reader.key, some), this.cellRows.readCell);
    const cells = whole.length > 0 ? await reader.readByNames(whole, readWhole) : [];
    const prefixCells = await reader.fanOut.map(prefixes, (prefix) => this.#readPrefixCell(reader, prefix));
    return sortByName(cells.concat(prefixCells.flat()), this.#table.layout.comparator);
  }

  #readPrefixCell(reader: PartitionReader, prefix: readonly Buffer[]): Promise<Cell[]> {
    const segment = { prefix, low: undefined, high: undefined };
    const { statement, values } = this.#clustering.selectSlice(reader.key, segment, false);
    return reader.readAll({ statement, values: [...values, 1] }, this.#createCellReader(prefix, true));
  }

  /** Reads either the prefix's own cell or all the others. */
  #createCellReader(prefix: readonly Buffer[], wantsOwn: boolean): CellRows['readCell'] {
    const ownName = joinComposite(prefix);
    return (page) => {
      const cell = this.cellRows.readCell(page);
      return cell && (this.#table.layout.comparator.compare(cell.name, ownName) === 0) === wantsOwn ? cell : undefined;
    };
  }

  #toSegments(range: NameRange): CutSegment[] {
    const types = this.#storage.parts.map(({ type }) => type);
    const cutAt = (side: Side) => {
      const bound = range[side];
      if (bound === undefined) return undefined;
      return toCut(splitChecked(bound.bytes, types.length, this.#table), bound.inclusive, side, types.length);
    };
    return findSegments(cutAt('low'), cutAt('high'), types);
  }

  #splitName(name: Buffer): Buffer[] {
    const { parts, end } = splitChecked(name, this.#storage.parts.length, this.#table);
    if (end === 0) return parts;
    throw new InvalidRequestError(`A name of ${quote(this.#table.layout.name)} ends as only a bound may`);
  }

  #locateParts(key: KeyValues, parts: readonly Buffer[]): CellAddress {
    const { name, counter } = this.#table.layout;
    if (parts.length < this.#statements.length && (counter || !this.#storage.writesPrefixes)) {
      throw new UnsupportedError(
        `CQL cannot write or delete a name of ${quote(name)} that has only ${parts.length} of its parts, since it ` +
          `${counter ? 'holds counters' : 'is without compact storage'}. ` +
          'Copy it to a family made by createFamily over cql://, which takes such names',
      );
    }
    return new CellAddress(this.#statements[parts.length - 1]!, [...key, ...parts]);
  }
}
