// The records that hold rows.

import { isRecord, optionalBoolean, type Unchecked } from '../../calls/options.js';
import { MAX_NAME_BYTES } from '../../cassandra/limits.js';
import { quote, wrongArgument } from '../../errors/wording.js';
import { type AnyType, type FamilyDefinition, InvalidArgumentError, types } from '../../index.js';
import { parseDate, parseInteger } from '../../model/json-parts.js';
import type { Cell, Piece } from '../common/cells.js';
import { createValueTypeLookup, getCellNameType, isCounterFamily, isSuper } from '../common/family.js';
import { bytesFromJson, bytesToJson, type Json } from '../common/json.js';

export interface ColumnRecord {
  readonly super: Json | undefined;
  readonly name: Json;
  readonly value: Json;
  readonly timestamp: string | undefined;
  readonly expiresAt: string | undefined;
  /** Never written by an export, which fails if it cannot find the moment of expiry. */
  readonly ttl: number | undefined;
}

export interface RowRecord {
  readonly key: Json;
  readonly continued: true | undefined;
  readonly columns: readonly ColumnRecord[];
}

const ROW_FIELDS = new Set(['key', 'continued', 'columns']);

/** Refuses a record with an unknown field, which would otherwise be lost silently. */
export function checkFields(record: unknown, known: ReadonlySet<string>, what: string): Unchecked {
  if (!isRecord(record)) throw wrongArgument(what, 'an object', record);
  for (const field in record) {
    if (known.has(field)) continue;
    throw new InvalidArgumentError(`${what} has the unknown field ${quote(field)}; it takes ${[...known].join(', ')}`);
  }
  return record;
}

/** Runs `read`, and says in which part of the input it found a fault. */
export function withLocation<Result>(part: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw error instanceof InvalidArgumentError ? new InvalidArgumentError(`${part}: ${error.message}`) : error;
  }
}

function parseName(type: AnyType, json: unknown): Buffer {
  const bytes = bytesFromJson(type, json);
  if (bytes.length > 0 && bytes.length <= MAX_NAME_BYTES) return bytes;
  throw new InvalidArgumentError(`expected 1 to ${MAX_NAME_BYTES} bytes, got ${bytes.length}`);
}

const parseTimestamp = (json: unknown) => types.long.decode(types.long.encode(parseInteger(json)));

/** Turns the pieces of one family into records, and back. */
export class RowFormat {
  readonly #definition: FamilyDefinition;
  readonly #names: AnyType;
  readonly #getValueType: (name: Buffer) => AnyType;
  readonly #columnFields: ReadonlySet<string>;

  constructor(definition: FamilyDefinition) {
    this.#definition = definition;
    this.#names = getCellNameType(definition);
    this.#getValueType = createValueTypeLookup(definition);
    this.#columnFields = new Set([
      ...(isSuper(definition) ? ['super'] : []),
      'name',
      'value',
      ...(isCounterFamily(definition) ? [] : ['timestamp', 'expiresAt']),
    ]);
  }

  toRecord({ key, cells, continued }: Piece): RowRecord {
    const columns = cells.map(({ superName, name, value, timestamp, expiresAt, ttl }) => ({
      super: superName && bytesToJson(this.#definition.types.name, superName),
      name: bytesToJson(this.#names, name),
      value: bytesToJson(this.#getValueType(name), value),
      timestamp: timestamp?.toString(),
      expiresAt: expiresAt === undefined ? undefined : new Date(expiresAt).toISOString(),
      ttl: expiresAt === undefined ? ttl : undefined,
    }));
    return { key: bytesToJson(this.#definition.types.key, key), continued: continued || undefined, columns };
  }

  parseRow(record: unknown): Piece {
    const { key, continued, columns } = checkFields(record, ROW_FIELDS, 'a row');
    if (!Array.isArray(columns)) throw wrongArgument('columns', 'an array', columns);
    return {
      key: withLocation('key', () => parseName(this.#definition.types.key, key)),
      cells: columns.map((column, index) => withLocation(`column ${index + 1}`, () => this.#parseColumn(column))),
      continued: optionalBoolean(continued ?? undefined, 'continued') ?? false,
    };
  }

  /** Names the family, the row and the first bad column of a refused record, as far as they can be read. */
  describeBadRecord(record: unknown): string | undefined {
    if (!isRecord(record) || !('key' in record)) return undefined;
    const show = (json: unknown) => quote(typeof json === 'string' ? json : (JSON.stringify(json) ?? ''));
    const isBad = (column: unknown) => {
      try {
        this.#parseColumn(column);
        return false;
      } catch {
        return true;
      }
    };
    const bad: unknown = Array.isArray(record.columns) ? record.columns.find(isBad) : undefined;
    const column = isRecord(bad) && 'name' in bad ? `column ${show(bad.name)} of ` : '';
    return `${column}row ${show(record.key)} of ${quote(this.#definition.name)}`;
  }

  #parseColumn(record: unknown): Cell {
    const column = checkFields(record, this.#columnFields, 'it');
    const { timestamp, expiresAt } = column;
    const { name: superNames, subName } = this.#definition.types;
    const name = withLocation('name', () => parseName(this.#names, column.name));
    const value = withLocation('value', () => bytesFromJson(this.#getValueType(name), column.value));
    if (isCounterFamily(this.#definition) && value.length !== 8)
      throw wrongArgument('value', "a counter's 8 bytes", value);
    return {
      superName: subName && withLocation('super', () => parseName(superNames, column.super)),
      name,
      value,
      timestamp: timestamp == null ? undefined : withLocation('timestamp', () => parseTimestamp(timestamp)),
      expiresAt: expiresAt == null ? undefined : withLocation('expiresAt', () => parseDate(expiresAt).getTime()),
      ttl: undefined,
    };
  }
}
