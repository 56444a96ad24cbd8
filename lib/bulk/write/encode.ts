// From what a user gives to bytes. This happens row by row, so that a bad row fails alone and its size is known.

import { quote, wrongArgument } from '../../errors/wording.js';
import { type AnyType, type FamilyDefinition, InvalidArgumentError, Row, types } from '../../index.js';
import {
  checkOptions,
  checkDefinedPairs,
  isRecord,
  MAX_TTL,
  optionalInteger,
  type Unchecked,
} from '../../calls/options.js';
import type { Cell, Piece } from '../common/cells.js';
import { cellNameType, isCounter, isSuper, valueTypesOf } from '../common/family.js';
import type { CheckedMapping } from '../common/mapping.js';
import { showName } from '../format/places.js';

const STAMP_FIELDS = new Set(['ttl', 'timestamp']);
const ROW_FIELDS = new Set(['key', 'columns', ...STAMP_FIELDS]);

export type Stamp = Pick<Cell, 'ttl' | 'timestamp'>;

/** A copy, since a source may fill the same Buffer again for its next row. */
function encode(type: AnyType, value: unknown, what: () => string): Buffer {
  try {
    const bytes = type.encode(value);
    return typeof value === 'object' || type.shape.kind !== 'scalar' ? Buffer.from(bytes) : bytes;
  } catch (error) {
    if (!(error instanceof InvalidArgumentError)) throw error;
    throw new InvalidArgumentError(`${what()}: ${error.message}`, { cause: error.cause });
  }
}

export function stampIn({ ttl, timestamp }: Unchecked, below?: Stamp): Stamp {
  return {
    ttl: optionalInteger(ttl, 'ttl, in seconds', 0, MAX_TTL) ?? below?.ttl,
    timestamp:
      timestamp === undefined ? below?.timestamp : types.long.decode(encode(types.long, timestamp, () => 'timestamp')),
  };
}

function entriesOf(columns: unknown): readonly (readonly unknown[])[] {
  if (columns instanceof Row) return Array.from(columns as Row, ({ name, value }) => [name, value]);
  return checkDefinedPairs(columns, 'columns', 3);
}

export class RowEncoder {
  readonly #definition: FamilyDefinition;
  readonly #mapping: CheckedMapping | undefined;
  readonly #stamp: Stamp;
  readonly #valueTypeOf: (name: Buffer) => AnyType;

  constructor(definition: FamilyDefinition, mapping: CheckedMapping | undefined, stamp: Stamp) {
    this.#definition = definition;
    this.#mapping = mapping;
    this.#stamp = stamp;
    this.#valueTypeOf = valueTypesOf(definition);
  }

  encode(input: unknown): Piece {
    const row = this.#mapping ? this.#unmapped(input, this.#mapping) : partsOf(input);
    const { key, name } = this.#definition.types;
    const stamp = stampIn(row, this.#stamp);
    const family = () => `Family ${quote(this.#definition.name)}`;
    const keyBytes = encode(key, row.key, () => `${family()}, key`);
    const inRow = () => `${family()}, row ${showName(key, keyBytes)}`;
    const cells = isSuper(this.#definition)
      ? entriesOf(row.columns).flatMap(([givenName, columns]) => {
          const superName = encode(name, givenName, () => `${inRow()}, super column name`);
          return this.#cellsOf(
            columns,
            stamp,
            superName,
            () => `${inRow()}, super column ${showName(name, superName)}`,
          );
        })
      : this.#cellsOf(row.columns, stamp, undefined, inRow);
    return { key: keyBytes, cells, continued: false };
  }

  /** `where` names the row or the super column, for a message. */
  #cellsOf(columns: unknown, rowStamp: Stamp, superName: Buffer | undefined, where: () => string): Cell[] {
    const names = cellNameType(this.#definition);
    return entriesOf(columns).map(([givenName, givenValue, options]) => {
      const name = encode(names, givenName, () => `${where()}, column name`);
      const what = () => `${where()}, column ${showName(names, name)}`;
      const value = encode(this.#valueTypeOf(name), givenValue, what);
      const { ttl, timestamp } =
        options === undefined ? rowStamp : stampIn(checkOptions(options, STAMP_FIELDS), rowStamp);
      if ((ttl || timestamp !== undefined) && isCounter(this.#definition)) {
        throw new InvalidArgumentError(`${what()}: a counter takes neither a ttl nor a timestamp`);
      }
      return { superName, name, value, timestamp, ttl, expiresAt: undefined };
    });
  }

  #unmapped(object: unknown, { key, fields }: CheckedMapping): Unchecked {
    if (!isRecord(object)) throw wrongArgument('A row', 'an object', object);
    // What every object inherits is no field, but a class's getters are.
    const fieldOf = (field: string) => (field in {} && !Object.hasOwn(object, field) ? undefined : object[field]);
    const names = this.#definition.types.name;
    const about = (name: unknown, part: string) => {
      const found = fields.find((each) => each.part === part && names.encode(each.name).equals(names.encode(name)));
      return found && fieldOf(found.field);
    };
    const columns = fields
      .filter(({ part, field }) => part === 'columns' && fieldOf(field) !== undefined)
      .map(({ name, field }) => [
        name,
        fieldOf(field),
        { ttl: about(name, 'ttl'), timestamp: about(name, 'writeTime') },
      ]);
    return { key: fieldOf(key), columns };
  }
}

function partsOf(input: unknown): Unchecked {
  if (input instanceof Row) return { key: (input as Row).key, columns: input };
  if (Array.isArray(input) && input.length === 2) return { key: input[0], columns: input[1] };
  if (isRecord(input)) return checkOptions(input, ROW_FIELDS, 'a row (other objects need a mapping)');
  throw wrongArgument('A row', '{ key, columns }, [key, columns] or a Row', input);
}
