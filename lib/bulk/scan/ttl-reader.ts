// Thrift tells the TTL that a column was written with. The time that it has left is known only to CQL's `TTL()`.

import { isUtf8 } from 'node:buffer';
import { toMapKey } from '../../bytes/bytes-map.js';
import { quoteIdentifier } from '../../cassandra/cql-text.js';
import type { CqlTable } from '../../cassandra/system-tables.js';
import { listPartTypes, splitComposite } from '../../cassandra/type-parts.js';
import {
  type AnyType,
  DecodeError,
  InvalidArgumentError,
  InvalidRequestError,
  ReadFailureError,
  ReadTimeoutError,
} from '../../index.js';
import { type Cell, groupAdjacent } from '../common/cells.js';
import { getCellNameType, isSuper, type OpenFamily } from '../common/family.js';
import type { RequestOptions } from '../common/options.js';

/** Called with the seconds that a cell has left. */
export type OnTtl = (cell: Cell, secondsLeft: number) => void;

/** A cell with the values of its clustering columns, or with the first of them if its name is a prefix. */
interface ClusteredCell {
  readonly cell: Cell;
  readonly parts: readonly Buffer[];
}

type RawRow = readonly (Buffer | null)[];

interface Restriction {
  readonly terms: readonly string[];
  readonly values: readonly unknown[];
  readonly limit?: number | undefined;
}

const toClusteringId = (parts: readonly Buffer[]) => parts.map((part) => part.toString('hex')).join();

/** CQL shows each part of a composite as a column. */
const splitParts = ({ shape }: AnyType, bytes: Buffer) =>
  (shape.kind === 'composite' && splitComposite(bytes)) || [bytes];

function addTerm(base: Restriction, term: string, ...values: unknown[]): Restriction {
  return { ...base, terms: [...base.terms, term], values: [...base.values, ...values] };
}

/** Whether an error means that CQL cannot name some cells. Their expiry is then estimated instead. */
function isUnreachableInCql(error: unknown): boolean {
  return error instanceof DecodeError || error instanceof InvalidArgumentError || error instanceof InvalidRequestError;
}

export class TtlReader {
  readonly #family: OpenFamily;
  readonly #table: CqlTable;
  readonly #clustering: readonly AnyType[];
  /** The declared columns that CQL can name, by the bytes of their names. */
  readonly #declared = new Map<string, string>();

  constructor(family: OpenFamily, table: CqlTable) {
    const { live } = family;
    const { name, subName } = live.types;
    this.#family = family;
    this.#table = table;
    this.#clustering = subName ? [name, subName] : listPartTypes(name);
    for (const [column] of live.columns) {
      const bytes = getCellNameType(live).encode(column);
      const text = Buffer.isBuffer(column) ? column.toString('hex') : String(column);
      const cqlName = [text, bytes.toString()].find((each) => table.columns.includes(each));
      if (isUtf8(bytes) && cqlName !== undefined) this.#declared.set(toMapKey(bytes), cqlName);
    }
  }

  /** Whether CQL has a column for this cell. */
  canSee({ name }: Cell): boolean {
    const { dense, valueColumn, clusteringColumns } = this.#table;
    if (dense) return valueColumn !== undefined && clusteringColumns.length === this.#clustering.length;
    return !isSuper(this.#family.live) && this.#declared.has(toMapKey(name));
  }

  /**
   * Looks up cells of one row, which are in the comparator's order, through the ranges between them. `limit` bounds what
   * a range may hold besides. The cells that lie beyond it, or beyond too many tombstones, are not found.
   */
  async findInRanges(key: Buffer, cells: readonly Cell[], limit: number, request: RequestOptions, onTtl: OnTtl) {
    await this.#find(key, cells, limit, request, onTtl).catch((error: unknown) => {
      if (!(error instanceof ReadTimeoutError || error instanceof ReadFailureError)) throw error;
    });
  }

  /** Looks up each cell, or each super column, by its own name, so that nothing between them is read. */
  async findByNames(key: Buffer, cells: readonly Cell[], request: RequestOptions, onTtl: OnTtl): Promise<void> {
    const groups = this.#table.dense
      ? groupAdjacent(cells, ({ superName, name }) => toMapKey(superName ?? name))
      : [cells];
    for (const group of groups) await this.#find(key, group, undefined, request, onTtl);
  }

  async #find(key: Buffer, cells: readonly Cell[], limit: number | undefined, request: RequestOptions, onTtl: OnTtl) {
    if (cells.length === 0) return;
    try {
      const keyType = this.#family.live.types.key;
      const keyParts = splitParts(keyType, key);
      const row = {
        terms: this.#table.keyColumns.map((column) => `${quoteIdentifier(column)} = ?`),
        values: listPartTypes(keyType).map((type, index) => type.decode(keyParts[index] ?? Buffer.alloc(0))),
      };
      if (this.#table.dense) await this.#findClustered({ ...row, limit }, cells, request, onTtl);
      else await this.#findDeclared(row, cells, request, onTtl);
    } catch (error) {
      if (!isUnreachableInCql(error)) throw error;
    }
  }

  async #findDeclared(row: Restriction, cells: readonly Cell[], request: RequestOptions, onTtl: OnTtl) {
    const columns = [...this.#declared.values()];
    const [answer] = await this.#select(columns.map(selectTimes), row, request);
    for (const cell of cells) {
      if (answer)
        reportTtl(cell, answer, 2 * columns.indexOf(this.#declared.get(toMapKey(cell.name)) as string), onTtl);
    }
  }

  async #findClustered(row: Restriction, cells: readonly Cell[], request: RequestOptions, onTtl: OnTtl) {
    const { clusteringColumns, valueColumn } = this.#table;
    if (valueColumn === undefined) return;
    const clustered = cells.map((cell) => ({
      cell,
      parts: cell.superName ? [cell.superName, cell.name] : splitParts(this.#family.live.types.name, cell.name),
    }));
    const byClustering = new Map(clustered.map(({ cell, parts }) => [toClusteringId(parts), cell]));
    const selectors = [...clusteringColumns.map(quoteIdentifier), selectTimes(valueColumn)];
    for (const restriction of this.#planQueries(clustered, 0, row)) {
      for (const answer of await this.#select(selectors, restriction, request)) {
        const parts = answer.slice(0, clusteringColumns.length).filter((part) => part !== null);
        const cell = byClustering.get(toClusteringId(parts));
        if (cell) reportTtl(cell, answer, clusteringColumns.length, onTtl);
      }
    }
  }

  /**
   * Queries for neighbouring cells that agree in their first `depth` parts. They stay between the first cell and the
   * last, since the row beyond those may be of any size.
   */
  *#planQueries(clustered: readonly ClusteredCell[], depth: number, prefix: Restriction): Generator<Restriction> {
    // A prefix sorts before all the names under it.
    if (clustered.some(({ parts }) => parts.length === depth)) yield { ...prefix, limit: 1 };
    const longer = clustered.filter(({ parts }) => parts.length > depth);
    const runs = groupAdjacent(longer, ({ parts }) => toMapKey(parts[depth] as Buffer));
    const column = quoteIdentifier(this.#table.clusteringColumns[depth] ?? '');
    const getValue = (run: ClusteredCell[] | undefined) => this.#typeAt(depth).decode(run?.[0]?.parts[depth] as Buffer);
    // Super columns are read whole, and 3.11 answers wrongly when asked for a range of sub-columns.
    const goesDeeper = depth + 1 < this.#clustering.length && !isSuper(this.#family.live);
    for (const edge of goesDeeper ? [runs.shift(), runs.pop()] : []) {
      if (edge) yield* this.#planQueries(edge, depth + 1, addTerm(prefix, `${column} = ?`, getValue(edge)));
    }
    if (runs.length === 1) yield addTerm(prefix, `${column} = ?`, getValue(runs[0]));
    if (runs.length < 2) return;
    const ends = [runs[0], runs.at(-1)];
    // CQL compares values, whichever way the table is ordered.
    if (this.#typeAt(depth).shape.kind === 'reversed') ends.reverse();
    yield addTerm(prefix, `${column} >= ? AND ${column} <= ?`, ...ends.map(getValue));
  }

  #typeAt(depth: number): AnyType {
    return this.#clustering[depth] as AnyType;
  }

  /** Rows are read by position, since Cassandra 1.2 has no aliases and each release names a function's column its own way. */
  async #select(selectors: readonly string[], { terms, values, limit }: Restriction, request: RequestOptions) {
    const { db, name } = this.#family;
    const text = `SELECT ${selectors.join(', ')} FROM ${quoteIdentifier(name)} WHERE ${terms.join(' AND ')}`;
    const options = { ...request, idempotent: true, raw: true };
    return (await db.cql<RawRow>(limit ? `${text} LIMIT ${limit}` : text, values, options)).rows;
  }
}

function selectTimes(column: string): string {
  return `TTL(${quoteIdentifier(column)}), WRITETIME(${quoteIdentifier(column)})`;
}

/**
 * The cell's TTL is at `index`, and its timestamp follows. Another timestamp means that the cell was overwritten since it
 * was read, so that the answer is not about it.
 */
function reportTtl(cell: Cell, answer: RawRow, index: number, onTtl: OnTtl): void {
  const [left, written] = [answer[index], answer[index + 1]];
  if (left && written && written.readBigInt64BE() === cell.timestamp) onTtl(cell, left.readInt32BE());
}
