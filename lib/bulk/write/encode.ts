// From what a user gives to bytes. This happens row by row, so that a bad row fails alone and its size is known.

import {
  checkDefinedPairs,
  checkOptions,
  COLUMN_OPTIONS,
  isRecord,
  pickAttributes,
  type Unchecked,
  type WriteAttributes,
} from '../../calls/options.js';
import { MAX_INDEXED_BYTES } from '../../cassandra/indexes.js';
import { MAX_NAME_BYTES } from '../../cassandra/limits.js';
import { quote, wrongArgument } from '../../errors/wording.js';
import { type AnyType, DecodeError, type FamilyDefinition, InvalidArgumentError, Row } from '../../index.js';
import type { Cell, Piece } from '../common/cells.js';
import { quoteValue } from '../common/failures.js';
import { createValueTypeLookup, getCellNameType, isCounterFamily, isSuper } from '../common/family.js';
import type { CheckedMapping } from '../common/mapping.js';

const ROW_FIELDS = new Set(['key', 'columns', ...COLUMN_OPTIONS]);

/** Encodes a value into new memory, since a source may reuse its Buffer for the next row. */
function encode(type: AnyType, value: unknown, what: () => string): Buffer {
  try {
    const bytes = type.encode(value);
    return typeof value === 'object' || type.shape.kind !== 'scalar' ? Buffer.from(bytes) : bytes;
  } catch (error) {
    if (!(error instanceof InvalidArgumentError)) throw error;
    throw new InvalidArgumentError(`${what()}: ${error.message}`, { cause: error.cause });
  }
}

function listColumns(columns: unknown): readonly (readonly unknown[])[] {
  if (columns instanceof Row) return Array.from(columns as Row, ({ name, value }) => [name, value]);
  return checkDefinedPairs(columns, 'columns', 3);
}

export class RowEncoder {
  readonly #definition: FamilyDefinition;
  readonly #mapping: CheckedMapping | undefined;
  readonly #defaults: WriteAttributes;
  readonly #getValueType: (name: Buffer) => AnyType;

  constructor(definition: FamilyDefinition, mapping: CheckedMapping | undefined, attributes: WriteAttributes) {
    this.#definition = definition;
    this.#mapping = mapping;
    this.#defaults = attributes;
    this.#getValueType = createValueTypeLookup(definition);
  }

  encode(input: unknown): Piece {
    const row = this.#mapping ? this.#applyMapping(input, this.#mapping) : normalizeRow(input);
    const { key, name } = this.#definition.types;
    const attributes = pickAttributes(row, this.#defaults);
    const family = () => `Family ${quote(this.#definition.name)}`;
    const keyBytes = encode(key, row.key, () => `${family()}, key`);
    const inRow = () => `${family()}, row ${quoteValue(key, keyBytes)}`;
    const cells = isSuper(this.#definition)
      ? listColumns(row.columns).flatMap(([givenName, columns]) => {
          const superName = encode(name, givenName, () => `${inRow()}, super column name`);
          const inSuperColumn = () => `${inRow()}, super column ${quoteValue(name, superName)}`;
          return this.#encodeColumns(columns, attributes, superName, inSuperColumn);
        })
      : this.#encodeColumns(row.columns, attributes, undefined, inRow);
    return { key: keyBytes, cells, continued: false };
  }

  /** `where` names the row or the super column, for a message. */
  #encodeColumns(
    columns: unknown,
    defaults: WriteAttributes,
    superName: Buffer | undefined,
    where: () => string,
  ): Cell[] {
    const names = getCellNameType(this.#definition);
    return listColumns(columns).map(([givenName, givenValue, options]) => {
      const name = encode(names, givenName, () => `${where()}, column name`);
      const what = () => `${where()}, column ${quoteValue(names, name)}`;
      const value = encode(this.#getValueType(name), givenValue, what);
      const { ttl, timestamp } =
        options === undefined ? defaults : pickAttributes(checkOptions(options, COLUMN_OPTIONS), defaults);
      if ((ttl || timestamp !== undefined) && isCounterFamily(this.#definition)) {
        throw new InvalidArgumentError(`${what()}: a counter takes neither a ttl nor a timestamp`);
      }
      return { superName, name, value, timestamp, ttl, expiresAt: undefined };
    });
  }

  #applyMapping(object: unknown, { key, fields }: CheckedMapping): Unchecked {
    if (!isRecord(object)) throw wrongArgument('A row', 'an object', object);
    // What every object inherits is no field, but a class's getters are.
    const getField = (field: string) => (field in {} && !Object.hasOwn(object, field) ? undefined : object[field]);
    const names = this.#definition.types.name;
    const findPart = (name: unknown, part: string) => {
      const found = fields.find((each) => each.part === part && names.encode(each.name).equals(names.encode(name)));
      return found && getField(found.field);
    };
    const getAttributes = (name: unknown) => ({ ttl: findPart(name, 'ttl'), timestamp: findPart(name, 'writeTime') });
    const columns = fields
      .filter(({ part, field }) => part === 'columns' && getField(field) !== undefined)
      .map(({ name, field }) => [name, getField(field), getAttributes(name)]);
    return { key: getField(key), columns };
  }
}

function normalizeRow(input: unknown): Unchecked {
  if (input instanceof Row) return { key: (input as Row).key, columns: input };
  if (Array.isArray(input) && input.length === 2) return { key: input[0], columns: input[1] };
  if (isRecord(input)) return checkOptions(input, ROW_FIELDS, 'a row (other objects need a mapping)');
  throw wrongArgument('A row', '{ key, columns }, [key, columns] or a Row', input);
}

/**
 * A refused row, cut down to the first cell that the live schema does not allow, or whole if there is none. Sending
 * parts of the row would find the cell too, but would leave the row half written.
 */
export function narrowToInvalidCell(live: FamilyDefinition, piece: Piece): Piece {
  const names = getCellNameType(live);
  const findValueType = createValueTypeLookup(live);
  const indexed = live.indexes.map((name) => names.encode(name));
  const isInvalid = ({ superName, name, value }: Cell) => {
    if (name.length === 0 || name.length > MAX_NAME_BYTES) return true;
    if (value.length > MAX_INDEXED_BYTES && indexed.some((each) => each.equals(name))) return true;
    try {
      if (superName) live.types.name.decode(superName);
      names.decode(name);
      findValueType(name).decode(value);
      return false;
    } catch (error) {
      return error instanceof DecodeError;
    }
  };
  const invalid = piece.cells.find(isInvalid);
  return invalid ? { ...piece, cells: [invalid] } : piece;
}
