import type { FamilySettings } from '../../../model/layout.js';
import type { Comment } from './marker.js';
import type { Column } from './table.js';

export interface LiveColumn extends Column {
  readonly bytes: Buffer;
  readonly indexName: string | undefined;
  /** The length of the longest value that its index is sure to find, or 0 without one. */
  readonly indexedLength: number;
}

/** A table as `system_schema` has it. */
export interface LiveTable {
  readonly keyspace: string;
  readonly name: string;
  readonly flags: ReadonlySet<string>;
  /** Whether the server is 3.11, which can show a compact table as if it were not. */
  readonly hasNoCompact: boolean;
  readonly comment: Comment;
  readonly settings: FamilySettings;
  readonly key: readonly LiveColumn[];
  readonly clustering: readonly LiveColumn[];
  readonly statics: readonly LiveColumn[];
  readonly regular: readonly LiveColumn[];
}

export function isCompact({ flags }: LiveTable): boolean {
  return flags.has('dense') || flags.has('super') || !flags.has('compound');
}

/** Where a family that Thrift made keeps its sub-columns. */
export function findSubColumnMap({ regular }: LiveTable): LiveColumn | undefined {
  return regular.find(({ bytes, type }) => bytes.length === 0 && type.shape.kind === 'map');
}

/** Whether each CQL row holds one value. */
export function holdsCells({ clustering, statics, regular }: LiveTable): boolean {
  const isOneValue = regular.length === 1 && !['list', 'set', 'map'].includes(regular[0]!.type.shape.kind);
  return isOneValue && (clustering.length === 1 || (clustering.length > 1 && statics.length === 0));
}

/** Whether the schema alone shows that the table is a column family, and not a table made for CQL. */
export function isFamily(table: LiveTable): boolean {
  if (isCompact(table) || findSubColumnMap(table) !== undefined) return true;
  const hasThriftNames =
    table.clustering.every(({ name }) => /^column\d+$/.test(name)) && /^value\d*$/.test(table.regular[0]?.name ?? '');
  return holdsCells(table) && (hasThriftNames || table.comment.marker !== '');
}
