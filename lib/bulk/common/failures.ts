// Says in a failure's message where bulk work was when it failed.

import { quote } from '../../errors/wording.js';
import {
  AbortedError,
  type AnyType,
  CassandraError,
  type FamilyDefinition,
  InvalidArgumentError,
  InvalidRequestError,
  RequestTooLargeError,
  UnsupportedError,
} from '../../index.js';
import type { Cell, Piece } from './cells.js';
import { getCellNameType } from './family.js';
import { bytesToJson } from './json.js';

const errorsWithLocation = new WeakSet<Error>();

export const hasLocation = (error: Error) => errorsWithLocation.has(error);

/** Begins the error's message with `location`, unless code that knew the place better has done so already. */
export function addLocation<Failure>(error: Failure, location: string): Failure {
  if (!(error instanceof CassandraError) || error instanceof AbortedError || errorsWithLocation.has(error))
    return error;
  errorsWithLocation.add(error);
  error.message = `${location}: ${error.message}`;
  return error;
}

/** A key or a name, for a message. */
export function quoteValue(type: AnyType, bytes: Buffer): string {
  const json = bytesToJson(type, bytes);
  return quote(typeof json === 'string' ? json : JSON.stringify(json));
}

/** Where a cell lies, for a message. */
export function describeCell(definition: FamilyDefinition, key: Buffer, { superName, name }: Cell): string {
  const within = superName ? ` in super column ${quoteValue(definition.types.name, superName)}` : '';
  return `column ${quoteValue(getCellNameType(definition), name)}${within} of row ${quoteValue(definition.types.key, key)}`;
}

/** A family or a CQL table, as far as messages about its cells need to know it. */
export interface CellOwner {
  readonly name: string;
  describeCell(key: Buffer, cell: Cell): string;
}

export function toCellOwner(definition: FamilyDefinition): CellOwner {
  return { name: definition.name, describeCell: (key, cell) => describeCell(definition, key, cell) };
}

/** Names the one cell of these pieces, or their one row, or else how many rows they are and the first of them. */
export function describePieces(definition: FamilyDefinition, pieces: readonly Piece[]): string {
  const family = quote(definition.name);
  const first = pieces.find(({ cells }) => cells.length > 0) ?? pieces[0];
  if (first === undefined) return family;
  const [cell] = first.cells;
  const start = cell ? describeCell(definition, first.key, cell) : `row ${quoteValue(definition.types.key, first.key)}`;
  if (pieces.length > 1) return `${pieces.length} rows of ${family}, beginning with ${start}`;
  if (first.cells.length > 1) return `${first.cells.length} columns of ${family}, beginning with ${start}`;
  return `${start} of ${family}`;
}

/** Whether a write was refused for what it held, so that a part of it alone may be accepted. */
export function isContentRefused(error: unknown): error is CassandraError {
  return [InvalidArgumentError, InvalidRequestError, RequestTooLargeError, UnsupportedError].some(
    (Class) => error instanceof Class,
  );
}
