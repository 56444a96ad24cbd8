import { joinComposite } from '../../../cassandra/type-parts.js';
import { InvalidRequestError, UnsupportedError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import type { CellWrite } from '../../../model/cell-list.js';
import { BufferCell, type Cell } from '../../../model/cell.js';
import { isValid } from '../../../types/index.js';
import type { AnyType, Side } from '../../../types/type.js';
import type { NameRange, Selection, SliceSelection } from '../../requests.js';
import { applySelection, isSelected, sortDistinctNames } from '../../selections.js';
import type { Page } from '../protocol/results.js';
import type { Bound, Statement } from '../statement.js';
import { type KeyValues, splitChecked } from '../tables/keys.js';
import { type CqlRows, joinIds, type Table } from '../tables/table.js';
import { CellAddress, CellStatements } from './cell-address.js';
import { readValue, writeValueSelectors } from './cells.js';
import { ClusteringQueries } from './clustering-queries.js';
import type { PartitionReader } from './partition-reader.js';
import { type Cut, findSegments } from './segments.js';
import type { TableMapping } from './table-mapping.js';

const NO_BYTES = Buffer.alloc(0);

/** A cell whose value the server would refuse must stop its batch before any row of that is sent. */
class TypedAddress extends CellAddress {
  readonly #type: AnyType;
  readonly #column: string;

  constructor(statements: CellStatements, row: readonly Buffer[], type: AnyType) {
    super(statements, row);
    this.#type = type;
    this.#column = statements.column.name;
  }

  override write(cell: CellWrite): Bound {
    if (isValid(this.#type, cell.value)) return super.write(cell);
    throw new InvalidRequestError(`A value of ${quote(this.#column)} failed validation as ${this.#type.notation}`);
  }
}

/** The row marker can only be written, by an INSERT of the primary key. */
class MarkerAddress extends CellAddress {
  readonly #insert: Statement;
  readonly #row: readonly Buffer[];

  constructor(statements: CellStatements, row: readonly Buffer[]) {
    super(statements, row);
    const { table, clustering } = statements;
    const values = `(${joinIds([...table.key, ...clustering])}) VALUES (${row.map(() => '?').join()})`;
    this.#insert = { text: `INSERT INTO ${table.id} ${values} USING TIMESTAMP ? AND TTL ?`, view: table.view };
    this.#row = row;
  }

  override write({ timestamp, ttl }: CellWrite): Bound {
    return { statement: this.#insert, values: [...this.#row, timestamp, ttl] };
  }

  override writeWithoutTimestamp = refuseMarker;
  override increment = refuseMarker;
  override remove = refuseMarker;
  override expect = refuseMarker;
}

function refuseMarker(): never {
  throw new UnsupportedError(
    "CQL cannot compare or delete a row's marker by itself. Delete the row with a slice of its prefix",
  );
}

/**
 * A table made for CQL, as Thrift showed it. A cell's name is the composite of its row's clustering values and its
 * column's name. Each row begins with a marker, a cell whose column has no name. CQL does not tell whether a row really has
 * one, so every row is given one, as old as its oldest cell.
 */
export class CqlRowsMapping implements TableMapping {
  readonly #table: Table;
  readonly #storage: CqlRows;
  readonly #clustering: ClusteringQueries;
  readonly #statements = new Map<string, CellStatements>();

  constructor(table: Table, storage: CqlRows) {
    const { clustering, columns } = storage;
    const selectors = [...clustering.map(({ id }) => id), ...columns.map(({ id }) => writeValueSelectors(table, id))];
    this.#table = table;
    this.#storage = storage;
    this.#clustering = new ClusteringQueries(table, clustering, selectors.join() || joinIds(table.key));
    for (const column of [{ name: '', id: '""' }, ...columns]) {
      this.#statements.set(column.name, new CellStatements(table, clustering, column, column.id));
    }
  }

  async read(reader: PartitionReader, _superName: undefined, selection: Selection): Promise<Cell[]> {
    if (selection.names === undefined) return this.#readSlice(reader, selection);
    const { comparator } = this.#table.layout;
    const prefixes = sortDistinctNames(
      selection.names.map((name) => joinComposite(this.#splitName(name).slice(0, -1))),
      comparator,
    );
    const rows = await reader.fanOut.map(prefixes, (prefix) => {
      const segment = { prefix: this.#split(prefix).parts, low: undefined, high: undefined };
      return reader.readFirst(this.#clustering.selectSlice(reader.key, segment, false), 1, this.#readRow);
    });
    return applySelection(rows.flat(2), selection, comparator);
  }

  locate(key: KeyValues, _superName: undefined, name: Buffer): CellAddress {
    const parts = this.#splitName(name);
    const statements = this.#statements.get(parts.pop()!.toString())!;
    const column = this.#storage.columns.find((each) => each.name === statements.column.name);
    return column
      ? new TypedAddress(statements, [...key, ...parts], column.type)
      : new MarkerAddress(statements, [...key, ...parts]);
  }

  isImplied(name: Buffer): boolean {
    return this.#split(name).parts.at(-1)?.length === 0;
  }

  deleteRange(key: KeyValues, range: NameRange, timestamp: bigint): Bound[] {
    const isInsideRow = (bound: NameRange['low']) =>
      bound && this.#split(bound.bytes).parts.length > this.#storage.clustering.length;
    if (isInsideRow(range.low) || isInsideRow(range.high)) {
      throw new UnsupportedError(
        `A slice deletes only whole rows of the CQL table ${quote(this.#table.layout.name)}. Delete its columns by name`,
      );
    }
    return this.#toSegments(range).map((segment) => this.#clustering.remove(key, segment, timestamp));
  }

  async #readSlice(reader: PartitionReader, selection: SliceSelection): Promise<Cell[]> {
    const { reversed, count } = selection;
    const isSelectedCell = ({ name }: Cell) => isSelected(name, selection, this.#table.layout.comparator);
    const segments = this.#toSegments(selection);
    let cells: Cell[] = [];
    for (const segment of reversed ? segments.reverse() : segments) {
      const query = this.#clustering.selectSlice(reader.key, segment, reversed && this.#storage.clustering.length > 0);
      // Each row has a cell, but the first one may have none within the bounds.
      const rows = await reader.readFirst(query, count - cells.length + 1, this.#readRow);
      cells = cells.concat(rows.flatMap((row) => (reversed ? row.reverse() : row).filter(isSelectedCell)));
      if (cells.length >= count) break;
    }
    return cells.slice(0, count);
  }

  readonly #readRow = (page: Page): Cell[] => {
    const { clustering, columns } = this.#storage;
    const { key, layout } = this.#table;
    if (clustering.length + columns.length === 0) page.fields(key.length);
    const prefix = page.fields(clustering.length);
    const cells = columns.flatMap(
      ({ name }) => readValue(page, joinComposite([...prefix, Buffer.from(name)]), layout.counter) ?? [],
    );
    if (layout.counter) return cells;
    const [oldest] = cells.toSorted((a, b) => Number(a.timestamp! - b.timestamp!));
    return [
      new BufferCell(joinComposite([...prefix, NO_BYTES]), NO_BYTES, oldest?.timestamp, undefined, oldest?.expiresAt),
      ...cells,
    ];
  };

  /** The CQL rows that a range touches. */
  #toSegments(range: NameRange) {
    const { clustering } = this.#storage;
    const cutAt = (side: Side): Cut | undefined => {
      const bound = range[side];
      if (bound === undefined) return undefined;
      const { parts, end } = this.#split(bound.bytes);
      const isAfter = parts.length > clustering.length ? side === 'high' : end > 0;
      return { parts: parts.slice(0, clustering.length), at: isAfter ? 'after' : 'before' };
    };
    return findSegments(
      cutAt('low'),
      cutAt('high'),
      clustering.map(({ type }) => type),
    );
  }

  #split(bytes: Buffer) {
    return splitChecked(bytes, this.#storage.clustering.length + 1, this.#table);
  }

  #splitName(name: Buffer): Buffer[] {
    const { parts } = this.#split(name);
    if (parts.length > this.#storage.clustering.length && this.#statements.has(parts.at(-1)!.toString())) return parts;
    throw new InvalidRequestError(
      `A name in the CQL table ${quote(this.#table.layout.name)} has each clustering value, and then the name of a column`,
    );
  }
}
