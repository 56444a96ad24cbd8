// What facades ask of a back end. Everything is encoded and checked by then: keys and names hold 1 to 65,535
// bytes, no list is empty, counts are 1 to 2^31-1, bounds are in order, and the operation suits the family's kind.

import type { Token } from '../cassandra/tokens/partitioners.js';
import type { CellList, CellWrite } from '../model/cell-list.js';
import type { Cell, Entries } from '../model/cell.js';
import type { SerialConsistencyLevel } from '../model/consistency.js';
import type { FamilyLayout } from '../model/layout.js';
import type { AnyType, NameBound } from '../types/type.js';

/**
 * Names between two bounds, by the comparator alone; a missing bound is open. A composite bound may be a prefix, and
 * its last end-of-component byte may be 1 (after all names under it) or -1 (before them all).
 */
export interface NameRange {
  readonly low: NameBound | undefined;
  readonly high: NameBound | undefined;
}

/** The first `count` entries of a range, from the high end if `reversed`. Fewer mean that there are no more. */
export interface SliceSelection extends NameRange {
  readonly names?: undefined;
  readonly reversed: boolean;
  readonly count: number;
}

/** The entries with these names. They are distinct and ascending, and the result is ascending too. */
export interface NamesSelection {
  readonly names: readonly Buffer[];
}

export type Selection = SliceSelection | NamesSelection;

/** What to read of each row. */
export interface Read<Family = FamilyLayout> {
  readonly family: Family;
  /** If present, the selection applies to this super column's sub-columns. */
  readonly superName: Buffer | undefined;
  readonly selection: Selection;
}

/** How a condition compares a value. */
export type Operator = '=' | '<' | '<=' | '>' | '>=';

/** Holds for a row that has the column, with a value that compares so under the column's validator. */
export interface Filter {
  readonly name: Buffer;
  readonly operator: Operator;
  readonly value: Buffer;
}

/** A part of the ring that does not wrap, with its start not after its end. */
export interface RowRange {
  /** After a token, or at or after a key. */
  readonly from: { readonly token: Token } | { readonly key: Buffer; readonly inclusive: boolean };
  /** Inclusive; `undefined` is the end of the ring. A key only when `from` is a key or the minimum token. */
  readonly to: { readonly token: Token } | { readonly key: Buffer } | undefined;
  /** Never on a super family. They need not be in the selection. An `=` on an indexed column uses its index. */
  readonly filters: readonly Filter[];
  /** How many rows to fetch, at most. */
  readonly count: number;
  /** Set where the caller would rather read each row by itself. Rows may then come cut, without columns. */
  readonly findsKeys?: boolean | undefined;
}

export interface KeyedEntries {
  readonly key: Buffer;
  readonly entries: Entries;
  /** Set if the selection may hold more entries than these, although they are fewer than its count. */
  readonly isCut?: boolean | undefined;
}

export interface RowPage {
  /** In token order, without rows that are known to have nothing selected; so there may be none although more follow. */
  readonly rows: readonly KeyedEntries[];
  /** The key after which the next page begins, or `undefined` at the end of the range. */
  readonly resumeAfter: Buffer | undefined;
}

/** Without `superName`, deletions in a super family remove whole super columns. */
export type Change =
  | { readonly kind: 'write'; readonly superName: Buffer | undefined; readonly cells: CellList }
  | { readonly kind: 'increment'; readonly superName: Buffer | undefined; readonly name: Buffer; readonly by: bigint }
  | {
      readonly kind: 'deleteNames';
      readonly superName: Buffer | undefined;
      readonly names: readonly Buffer[];
      readonly timestamp: bigint;
    }
  | { readonly kind: 'deleteSlice'; readonly range: NameRange; readonly timestamp: bigint }
  | { readonly kind: 'deleteRow'; readonly timestamp: bigint };

export interface FamilyChanges<Family = FamilyLayout, Each = Change> {
  readonly family: Family;
  readonly changes: readonly Each[];
}

/** All that a batch does to one key. Each family appears once. */
export interface RowMutation<Family = FamilyLayout, Each = Change> {
  readonly key: Buffer;
  readonly families: readonly FamilyChanges<Family, Each>[];
}

export interface Batch<Family = FamilyLayout> {
  /** Each key appears once. */
  readonly rows: readonly RowMutation<Family>[];
  /** Never together with `counters`. */
  readonly atomic: boolean;
  /** Whether it changes a counter family. Such a batch is never sent again once it may have been applied. */
  readonly counters: boolean;
}

/** Only on a standard family without counters. */
export interface CompareAndSet<Family = FamilyLayout> {
  readonly family: Family;
  readonly key: Buffer;
  /** Distinct names, ascending. An `undefined` value expects no such column, and an empty list no column at all. */
  readonly expected: readonly { readonly name: Buffer; readonly value: Buffer | undefined }[];
  /** Their timestamps are the client's; a real server stamps them itself. There may be none. */
  readonly updates: readonly CellWrite[];
  /** Columns to delete, none of which is updated. Only beside an expected column. The timestamp is as that of the updates. */
  readonly deletion?: { readonly names: readonly Buffer[]; readonly timestamp: bigint } | undefined;
  readonly serialConsistency: SerialConsistencyLevel;
}

export interface CompareAndSetReply {
  readonly applied: boolean;
  /** If not applied, those expected columns that exist, ascending, or some of a row that was expected to be empty. */
  readonly current: readonly Cell[];
}

/** A column of a statement's result. */
export interface CqlColumn {
  /** The column's name or alias, under which each row has its value. */
  readonly name: string;
  /** The type that the server names. Its `decode` reads the bytes of a `raw` result. */
  readonly type: AnyType;
}

/** What a statement's keywords tell. */
export interface StatementTraits {
  /** By the statement's first word. After `'schema'`, a back end waits for agreement. */
  readonly kind: 'read' | 'write' | 'schema' | 'truncate';
  /** Set for every change but a plain write to one row: the server may report Unavailable after it has made a part. */
  readonly severalSteps: boolean;
  /**
   * Set for a read whose pages must not start small and grow. Under a LIMIT, the server starts over when a later page is
   * as large as that limit. For an aggregate, the page size is the step in which the server reads.
   */
  readonly fixedPageSize: boolean;
}

export interface CqlStatement extends StatementTraits {
  /** Never a `USE`. */
  readonly text: string;
  /** Encodes the caller's values once the server has told their types; it throws if they do not fit. */
  bind(types: readonly AnyType[]): (Buffer | null)[];
  readonly valueCount: number;
  readonly serialConsistency: SerialConsistencyLevel | undefined;
  readonly idempotent: boolean;
  /** The bytes above which a back end that pages gives up on the result. */
  readonly maxResultSize?: number | undefined;
}

export interface CqlReply {
  readonly columns: readonly CqlColumn[];
  /** Every row of the result. Collections have 32-bit lengths, whatever the server sent. */
  readonly rows: readonly (readonly (Buffer | null)[])[];
}

/** A read may be a scan, and a write may be conditional or a counter's, so each gets the longest time of its kind. */
const REQUEST_KINDS = { read: 'range', write: 'cas', schema: 'schema', truncate: 'truncate' } as const;

/** How long to wait for a statement of `db.cql`, and when to send it again. It is the same over both protocols. */
export function routeStatement({ kind, idempotent, severalSteps }: CqlStatement) {
  return { kind: REQUEST_KINDS[kind], idempotent, severalSteps };
}
