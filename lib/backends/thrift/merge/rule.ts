import type { SlicePredicate } from '../../../../gen-thrift/index.js';
import type { Method } from '../../../wire/method.js';

/** How calls of one method, each about one row, become one call of another. */
export interface MergeRule<Args, Result, MergedArgs = unknown, Reply = unknown> {
  readonly single: Method<Args, Result>;
  readonly merged: Method<MergedArgs, Reply>;
  /** Whether two calls at the same consistency level can be served by one request. */
  canShare(one: Args, other: Args): boolean;
  /** An upper bound on the call's size as a request of its own, in bytes. */
  measure(args: Args): number;
  combine(all: readonly Args[]): MergedArgs;
  /** One result for each call, in their order. Throws if the reply leaves one out. */
  divide(reply: Reply, all: readonly Args[]): readonly Result[];
  /** What stops being merged for a while once such a call has held up others: its family, or `''` for all calls. */
  getSubject(args: Args): string;
  /** Whether a result is so large that other calls should not have to wait for it. */
  isWide(result: Result): boolean;
}

/** Covers the tags, lengths and numbers of a request, or of any one column or deletion in it. */
export const OVERHEAD = 96;

export function measureNames(names: readonly Buffer[]): number {
  return names.reduce((size, name) => size + 4 + name.length, 0);
}

export function measurePredicate({ column_names: names, slice_range: range }: SlicePredicate): number {
  if (names !== undefined) return measureNames(names);
  return range === undefined ? 0 : range.start.length + range.finish.length;
}
