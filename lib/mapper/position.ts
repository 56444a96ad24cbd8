// Where an object lies among the others. A position stays good after its object is deleted.

import { joinComposite, splitComposite } from '../cassandra/type-parts.js';
import { quote } from '../errors/wording.js';
import { InvalidArgumentError } from '../index.js';
import type { Cells, Key } from './models/field.js';
import type { ModelInfo } from './models/model-info.js';

export interface Position {
  /** The partition key as the server stores it: one field's bytes, or a composite of several. */
  readonly rowKey: Buffer;
  readonly clustering: Key;
}

export function joinRowKey(partition: Key): Buffer {
  return partition.length === 1 ? partition[0]! : joinComposite(partition);
}

/** `undefined` for a row key that is not made of the partition key's fields. */
export function splitRowKey({ partitionKey: { length } }: ModelInfo, rowKey: Buffer): Buffer[] | undefined {
  const parts = length === 1 ? [rowKey] : splitComposite(rowKey);
  return parts?.length === length ? parts : undefined;
}

/** A family's row key may not split into fields, so an object can carry it in one more cell after theirs. */
export function getPosition({ fields, key, partitionKey }: ModelInfo, cells: Cells): Position {
  return {
    rowKey: cells[fields.length] ?? joinRowKey(cells.slice(0, partitionKey.length) as Key),
    clustering: cells.slice(partitionKey.length, key.length) as Key,
  };
}

/** The whole key of a position that came from a cursor. */
export function toKey(model: ModelInfo, { rowKey, clustering }: Position): Key {
  const partition = splitRowKey(model, rowKey);
  if (partition === undefined) throw createCursorError(model);
  return [...partition, ...clustering];
}

export function createCursorError({ name }: ModelInfo): InvalidArgumentError {
  return new InvalidArgumentError(
    `cursor: expected the \`next\` of a page of this query of ${quote(name)}. It is damaged, or from another query`,
  );
}
