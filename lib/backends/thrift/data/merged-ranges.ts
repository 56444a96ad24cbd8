// A range that the coordinator merges from several replicas cannot have a limit on each row's columns. Cassandra 3 then
// asks every replica again, one request after another, for each row that stays below the limit. Cassandra 2 never asks
// again, so a row that one replica has partly deleted seems to end early. Yet without a limit, one wide row can exhaust
// the server. So one replica is first asked which rows are narrow, and only their tokens are read without a limit.

import type { Call } from '../../../calls/call.js';
import { MAX_INT32 } from '../../../calls/options.js';
import type { Partitioner, Token } from '../../../cassandra/tokens/partitioners.js';
import { UnsupportedError } from '../../../errors/index.js';
import { isLocal } from '../../../model/consistency.js';
import type { RowRange } from '../../requests.js';
import type { ThriftRead } from '../family.js';
import { excludesKey, type RangeSlices } from './range-slices.js';

/** Each wide row costs three requests here, so with more than this share of them it is cheaper to read all by key. */
const MAX_WIDE_SHARE = 1 / 16;

/** A part of the ring, and whether it may hold a row with more columns than were asked for. */
export interface Section extends Pick<RowRange, 'from' | 'to'> {
  readonly isWide: boolean;
}

export interface Survey {
  /** They cover the start of the range, in order. */
  readonly sections: readonly Section[];
  /** The last key that they are known to hold, unless they cover all of the range. */
  readonly lastKey: Buffer | undefined;
}

/** Finds where the wide rows of a page lie. The result only guides the real reads, so the nearest replica will do. */
export async function surveyRange(
  slices: RangeSlices,
  partitioner: Partitioner,
  read: ThriftRead,
  range: RowRange,
  call: Call,
): Promise<Survey | undefined> {
  const { selection } = read;
  const count = range.count + Number(excludesKey(range));
  const consistency = call.consistency && isLocal(call.consistency) ? 'LOCAL_ONE' : 'ONE';
  const rows = await slices.send(read, { ...range, count }, { ...call, consistency }).catch((error: unknown) => {
    // Early releases of 1.2 and 2.0 lack LOCAL_ONE. Without a survey, the rows are read by key.
    if (!(error instanceof UnsupportedError)) throw error;
  });
  if (!rows) return undefined;
  const wide = rows.filter(({ entries }) => !selection.names && entries.length >= selection.count);
  if (wide.length > (partitioner.ordered ? 0 : rows.length * MAX_WIDE_SHARE)) return undefined;

  const toToken = (end: RowRange['from'] | NonNullable<RowRange['to']>) =>
    'key' in end ? partitioner.getToken(end.key) : end.token;
  const lastKey = rows.length === count ? rows.at(-1)?.key : undefined;
  const end = lastKey ? { key: lastKey } : range.to;
  const sections: Section[] = [];
  let { from } = range;
  const addSection = (token: Token | undefined, isWide: boolean) => {
    const isEmpty = token !== undefined && ('key' in from ? token < toToken(from) : token <= from.token);
    if (isEmpty) return;
    sections.push({ from, to: token === undefined ? undefined : { token }, isWide });
    if (token !== undefined) from = { token };
  };
  for (const { key } of wide) {
    const token = partitioner.getToken(key) as bigint;
    addSection(token - 1n, false);
    addSection(token, true);
  }
  const endToken = end && toToken(end);
  addSection(endToken === partitioner.minToken ? undefined : endToken, false);
  return { sections, lastKey };
}

/** Reads the rows of a section that has no wide one, and resolves at least `count` of them if there are so many. */
export function readNarrowRows(slices: RangeSlices, read: ThriftRead, range: RowRange, call: Call) {
  const { selection } = read;
  const unlimited = selection.names ? read : { ...read, selection: { ...selection, count: MAX_INT32 } };
  // Cassandra 3 multiplies the two counts in 32 bits, and fails if that is negative. With an odd count it is not.
  return slices.send(unlimited, { ...range, count: (range.count + Number(excludesKey(range))) | 1 }, call);
}
