// What repositories and queries need of a storage. Keys and values cross this line as bytes.

import type { CallOptions, ConsistencyLevel, SerialConsistencyLevel } from '../index.js';
import type { Cells, Field, Key } from './models/field.js';
import type { ModelInfo } from './models/model-info.js';
import type { PageSizes } from './page-sizes.js';
import type { Position } from './position.js';

export interface RequestOptions extends CallOptions {
  readonly consistency: ConsistencyLevel;
}

/** One end of a range of values. */
export interface ValueBound {
  readonly bytes: Buffer;
  readonly inclusive: boolean;
}

/** The values between two bounds. One that is left out is open. */
export interface ValueRange {
  readonly low?: ValueBound | undefined;
  readonly high?: ValueBound | undefined;
}

/** A test for equality. */
export interface Match<Value = Buffer> {
  readonly field: Field;
  readonly bytes: Value;
}

export interface ScanRequest {
  /** Empty for all objects; otherwise the partition key and maybe more, but never the whole key. */
  readonly prefix: Key;
  /** The least and the greatest value of the field after the prefix, whatever its order. */
  readonly low: ValueBound | undefined;
  readonly high: ValueBound | undefined;
  /** On indexed fields. */
  readonly matches: readonly Match[];
  /** The key's fields and then any others. A storage may read more. */
  readonly fields: readonly Field[];
  readonly reversed: boolean;
  /** Where an earlier page ended, under the prefix. It comes from a user, so it must not lead outside the bounds. */
  readonly after: Position | undefined;
  readonly sizes: PageSizes;
  readonly call: RequestOptions;
}

export type Operator = '$append' | '$prepend' | '$add' | '$put' | '$remove' | '$increment';

/** A change to one field. Its value is one that the client's own calls take, and is `size` bytes once encoded. */
export type Edit =
  | { readonly field: Field; readonly kind: 'clear' }
  | { readonly field: Field; readonly kind: 'set' | Operator; readonly value: unknown; readonly size: number };

export interface Change {
  readonly model: ModelInfo;
  readonly kind: 'insert' | 'update' | 'delete';
  /** The partition key alone, to delete a partition or to update static fields. */
  readonly key: Key;
  readonly edits: readonly Edit[];
  readonly ttl: number | undefined;
}

/** Counters take no timestamp, and ignore it. */
export interface TimedChange extends Change {
  readonly timestamp: bigint;
}

/** The values that fields must have. For an insertion, it is instead that there is no such object. */
export interface WriteCondition {
  readonly expected: readonly Match<Buffer | null>[];
  readonly serialConsistency: SerialConsistencyLevel | undefined;
}

export interface CellMetadata {
  readonly timestamp: bigint | undefined;
  /** Seconds left. */
  readonly ttl: number | undefined;
}

export interface SchemaStep {
  /** A sentence, or one for each change if the step makes several or none. */
  readonly text: string | readonly string[];
  /** Resolves the sentences for what it has done, where those differ from `text`: none if it turned out not to apply. */
  run(): Promise<readonly string[] | void>;
}

export interface Storage {
  /** Whether one `get` can name several objects of a partition. */
  canGetSeveralRows(fields: readonly Field[], call: RequestOptions): Promise<boolean>;
  /** One round trip. It may also give objects whose keys are other combinations of the same values. */
  get(model: ModelInfo, keys: readonly Key[], fields: readonly Field[], call: RequestOptions): Promise<Cells[]>;
  /** How the stored clustering order differs from the model's, by which a scan is bounded and paged. */
  findOrderConflicts(model: ModelInfo, options: CallOptions): Promise<string[]>;
  /** Pages, any of which may be empty. */
  scan(model: ModelInfo, scan: ScanRequest): AsyncIterable<Cells[]>;
  /** Every object that a CQL clause selects. */
  select(model: ModelInfo, clause: string, values: readonly unknown[], call: RequestOptions): Promise<Cells[]>;
  getMetadata(model: ModelInfo, key: Key, field: Field, call: RequestOptions): Promise<CellMetadata | undefined>;
  write(changes: readonly TimedChange[], atomic: boolean, call: RequestOptions): Promise<void>;
  /** Resolves nothing if the change was applied, and otherwise the values of the expected fields. */
  writeIf(change: Change, condition: WriteCondition, call: RequestOptions): Promise<Cells | undefined>;
  /** What the live schema lacks. Throws `ConfigurationError` if it would take more than additions. */
  planSchema(model: ModelInfo, options: CallOptions, dryRun: boolean): Promise<SchemaStep[]>;
}

export function isWithin({ type }: Field, bytes: Buffer, { low, high }: ValueRange): boolean {
  const isInside = (order: number, { inclusive }: ValueBound) => order > 0 || (order === 0 && inclusive);
  return (
    (!low || isInside(type.compare(bytes, low.bytes), low)) &&
    (!high || isInside(type.compare(high.bytes, bytes), high))
  );
}

/** Text that is equal for two lists of values if their bytes are, for use as the key of a `Map`. */
export function getCellsId(parts: Cells): string {
  return parts.map((part) => `${part?.length}:${part?.toString('latin1')}`).join();
}

export function distinctBy<Item>(items: readonly Item[], getParts: (item: Item) => Cells): Item[] {
  return [...new Map(items.map((item) => [getCellsId(getParts(item)), item])).values()];
}

export function groupBy<Item>(items: readonly Item[], getParts: (item: Item) => Cells): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const id = getCellsId(getParts(item));
    if (groups.get(id)?.push(item) === undefined) groups.set(id, [item]);
  }
  return [...groups.values()];
}
