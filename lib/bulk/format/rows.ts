// The records that hold rows.

import { quote, wrongArgument } from '../../errors/wording.js';
import { type AnyType, type FamilyDefinition, InvalidArgumentError, types } from '../../index.js';
import { isRecord, optionalBoolean, type Unchecked } from '../../calls/options.js';
import type { Cell, Piece } from '../common/cells.js';
import { cellNameType, isCounter, isSuper, valueTypesOf } from '../common/family.js';
import { bytesOf, dateIn, integerIn, type Json, jsonOf } from './values.js';

export interface ColumnRecord {
  readonly super: Json | undefined;
  readonly name: Json;
  readonly value: Json;
  readonly timestamp: string | undefined;
  readonly expiresAt: string | undefined;
  /** Never in an export, which stops where the moment of expiry is unknown. */
  readonly ttl: number | undefined;
}

export interface RowRecord {
  readonly key: Json;
  readonly continued: true | undefined;
  readonly columns: readonly ColumnRecord[];
}

const ROW_FIELDS = new Set(['key', 'continued', 'columns']);
const MAX_NAME_BYTES = 0xffff;

/** A field that is not understood would be lost without a word. */
export function fieldsOf(record: unknown, known: ReadonlySet<string>, what: string): Unchecked {
  if (!isRecord(record)) throw wrongArgument(what, 'an object', record);
  for (const field in record) {
    if (known.has(field)) continue;
    throw new InvalidArgumentError(`${what} has the unknown field ${quote(field)}; it takes ${[...known].join(', ')}`);
  }
  return record;
}

/** Runs `read`, and says in which part of the input it found a fault. */
export function within<Result>(part: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw error instanceof InvalidArgumentError ? new InvalidArgumentError(`${part}: ${error.message}`) : error;
  }
}

function nameIn(type: AnyType, json: unknown): Buffer {
  const bytes = bytesOf(type, json);
  if (bytes.length > 0 && bytes.length <= MAX_NAME_BYTES) return bytes;
  throw new InvalidArgumentError(`expected 1 to ${MAX_NAME_BYTES} bytes, got ${bytes.length}`);
}

const timestampIn = (json: unknown) => types.long.decode(types.long.encode(integerIn(json)));

/** Turns the pieces of one family into records, and back. */
export class RowFormat {
  readonly #definition: FamilyDefinition;
  readonly #names: AnyType;
  readonly #valueTypeOf: (name: Buffer) => AnyType;
  readonly #columnFields: ReadonlySet<string>;

  constructor(definition: FamilyDefinition) {
    this.#definition = definition;
    this.#names = cellNameType(definition);
    this.#valueTypeOf = valueTypesOf(definition);
    this.#columnFields = new Set([
      ...(isSuper(definition) ? ['super'] : []),
      'name',
      'value',
      ...(isCounter(definition) ? [] : ['timestamp', 'expiresAt']),
    ]);
  }

  recordOf({ key, cells, continued }: Piece): RowRecord {
    const columns = cells.map(({ superName, name, value, timestamp, expiresAt, ttl }) => ({
      super: superName && jsonOf(this.#definition.types.name, superName),
      name: jsonOf(this.#names, name),
      value: jsonOf(this.#valueTypeOf(name), value),
      timestamp: timestamp?.toString(),
      expiresAt: expiresAt === undefined ? undefined : new Date(expiresAt).toISOString(),
      ttl: expiresAt === undefined ? ttl : undefined,
    }));
    return { key: jsonOf(this.#definition.types.key, key), continued: continued || undefined, columns };
  }

  pieceIn(record: unknown): Piece {
    const { key, continued, columns } = fieldsOf(record, ROW_FIELDS, 'a row');
    if (!Array.isArray(columns)) throw wrongArgument('columns', 'an array', columns);
    return {
      key: within('key', () => nameIn(this.#definition.types.key, key)),
      cells: columns.map((column, index) => within(`column ${index + 1}`, () => this.#cellIn(column))),
      continued: optionalBoolean(continued ?? undefined, 'continued') ?? false,
    };
  }

  /** Names the family, the row and the first bad column of a record that `pieceIn` refused, as far as they can be read. */
  locate(record: unknown): string | undefined {
    if (!isRecord(record) || !('key' in record)) return undefined;
    const show = (json: unknown) => quote(typeof json === 'string' ? json : (JSON.stringify(json) ?? ''));
    const isBad = (column: unknown) => {
      try {
        this.#cellIn(column);
        return false;
      } catch {
        return true;
      }
    };
    const bad: unknown = Array.isArray(record.columns) ? record.columns.find(isBad) : undefined;
    const column = isRecord(bad) && 'name' in bad ? `column ${show(bad.name)} of ` : '';
    return `${column}row ${show(record.key)} of ${quote(this.#definition.name)}`;
  }

  #cellIn(record: unknown): Cell {
    const column = fieldsOf(record, this.#columnFields, 'it');
    const { timestamp, expiresAt } = column;
    const { name: superNames, subName } = this.#definition.types;
    const name = within('name', () => nameIn(this.#names, column.name));
    const value = within('value', () => bytesOf(this.#valueTypeOf(name), column.value));
    if (isCounter(this.#definition) && value.length !== 8) throw wrongArgument('value', "a counter's 8 bytes", value);
    return {
      superName: subName && within('super', () => nameIn(superNames, column.super)),
      name,
      value,
      timestamp: timestamp == null ? undefined : within('timestamp', () => timestampIn(timestamp)),
      expiresAt: expiresAt == null ? undefined : within('expiresAt', () => dateIn(expiresAt).getTime()),
      ttl: undefined,
    };
  }
}
