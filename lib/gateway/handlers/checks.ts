// Checks what a client sent, as Cassandra does, and gives it in the form that back ends take. Back ends trust their caller.

import {
  type ColumnParent,
  ConsistencyLevel as WireLevel,
  type SlicePredicate,
  type SliceRange,
} from '../../../gen-thrift/index.js';
import type { PlainColumn } from '../../../gen-thrift/server.js';
import { isEmptyRange } from '../../backends/name-range.js';
import type { NameRange, Selection } from '../../backends/requests.js';
import { sortDistinctNames } from '../../backends/selections.js';
import { MAX_TTL } from '../../calls/options.js';
import { MAX_INDEXED_BYTES } from '../../cassandra/indexes.js';
import { LAST_EXPIRY_SECOND, MAX_NAME_BYTES } from '../../cassandra/limits.js';
import { DecodeError } from '../../errors/index.js';
import type { CellWrite } from '../../model/cell-list.js';
import type { FamilyCodec } from '../../model/codecs.js';
import { checkLevel, type ConsistencyLevel, type LevelUse } from '../../model/consistency.js';
import { type FamilyLayout, findDeclared } from '../../model/layout.js';
import { type AnyType, validateBytes } from '../../types/index.js';
import { createMalformedException, refuse } from '../calls/exceptions.js';

const LEVELS = new Map(Object.entries(WireLevel).map(([name, number]) => [number as number, name]));
const LOWEST_TIMESTAMP = -(2n ** 63n);

export function toLevel(level: number, use: LevelUse): ConsistencyLevel {
  const name = LEVELS.get(level);
  if (name === undefined) throw createMalformedException(`There is no consistency level ${level}`);
  return checkLevel(name, use);
}

export function checkBytes(layout: FamilyLayout, what: string, type: AnyType, bytes: Buffer): Buffer {
  try {
    validateBytes(type, bytes);
    return bytes;
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    return refuse(`${what} of ${layout.name} failed validation as ${type.notation}: ${error.message}`);
  }
}

export function checkLength(what: string, { length }: Buffer): void {
  if (length > MAX_NAME_BYTES) refuse(`${what} has ${length} bytes, and may have ${MAX_NAME_BYTES}`);
}

export function checkKey(layout: FamilyLayout, key: Buffer): Buffer {
  if (key.length === 0) refuse('Key may not be empty');
  checkLength('A key', key);
  return checkBytes(layout, 'A key', layout.key, key);
}

/** The comparator of a row's own entries or, given a super column's name, of its sub-columns. */
function getComparator(layout: FamilyLayout, superName: Buffer | undefined): AnyType {
  return superName === undefined ? layout.comparator : layout.subComparator!;
}

/** A standard family stores the parts of a composite name, and so drops an end byte that is meant for bounds. */
export function checkName(layout: FamilyLayout, superName: Buffer | undefined, name: Buffer): Buffer {
  if (name.length === 0) refuse('A column name must not be empty');
  checkLength('A column name', name);
  checkBytes(layout, 'A column name', getComparator(layout, superName), name);
  const endsAsBound = layout.comparator.shape.kind === 'composite' && !layout.subComparator && name.at(-1) !== 0;
  return endsAsBound ? Buffer.concat([name.subarray(0, -1), Buffer.of(0)]) : name;
}

/** Sorted by the comparator, and each once. */
export function checkNames(layout: FamilyLayout, superName: Buffer | undefined, names: readonly Buffer[]): Buffer[] {
  const checked = names.map((name) => checkName(layout, superName, name));
  return checked.length <= 1 ? checked : sortDistinctNames(checked, getComparator(layout, superName));
}

/** The super column that a parent or path names, if it names one. */
export function checkSuperName(layout: FamilyLayout, { super_column }: Pick<ColumnParent, 'super_column'>) {
  if (super_column === undefined) return undefined;
  if (!layout.subComparator) refuse(`${layout.name} is a standard family, so it has no super columns`);
  return checkName(layout, undefined, super_column);
}

function toBound(layout: FamilyLayout, order: AnyType, bytes: Buffer | undefined): NameRange['low'] {
  if (bytes === undefined || bytes.length === 0) return undefined;
  checkLength('A bound', bytes);
  return { bytes: checkBytes(layout, 'A bound', order, bytes), inclusive: true };
}

export function toNameRange(
  layout: FamilyLayout,
  superName: Buffer | undefined,
  slice: Partial<SliceRange>,
): NameRange {
  const order = getComparator(layout, superName);
  const [start, finish] = [toBound(layout, order, slice.start), toBound(layout, order, slice.finish)];
  const range = slice.reversed ? { low: finish, high: start } : { low: start, high: finish };
  if (isEmptyRange(range, order)) refuse('range finish must come after start in the order of traversal');
  return range;
}

export function checkCount(count: number): number {
  return count < 0 ? refuse('The count of a slice must not be negative') : count;
}

/** What a predicate selects, or `undefined` if that is nothing. */
export function toSelection(
  layout: FamilyLayout,
  superName: Buffer | undefined,
  { column_names: names, slice_range: slice }: SlicePredicate,
): Selection | undefined {
  if ((names === undefined) === (slice === undefined)) refuse('A predicate takes either column_names or a slice_range');
  if (names !== undefined) return names.length === 0 ? undefined : { names: checkNames(layout, superName, names) };
  const { low, high } = toNameRange(layout, superName, slice!);
  return checkCount(slice!.count) === 0 ? undefined : { low, high, reversed: slice!.reversed, count: slice!.count };
}

/** Refuses unless the family holds counters exactly if the call is for counters. */
export function checkCounters({ name, counter }: FamilyLayout, isForCounters: boolean): void {
  if (counter !== isForCounters) refuse(`invalid operation for ${counter ? '' : 'non '}commutative table ${name}`);
}

export function checkTimestamp(timestamp: bigint | undefined, what: string): bigint {
  if (timestamp === undefined) refuse(`${what} needs a timestamp`);
  return timestamp === LOWEST_TIMESTAMP ? refuse('A timestamp must be above -2^63') : timestamp;
}

function checkTtl(ttl: number): void {
  if (ttl < 0 || ttl > MAX_TTL) refuse(`A ttl is from 0 to ${MAX_TTL} seconds, and not ${ttl}`);
  if (Date.now() / 1000 + ttl > LAST_EXPIRY_SECOND) {
    refuse(`A ttl of ${ttl} seconds exceeds maximum supported expiration date of 2038-01-19T03:14:06Z`);
  }
}

export function toCellWrite(
  { layout, cells }: FamilyCodec,
  superName: Buffer | undefined,
  column: PlainColumn,
): CellWrite {
  const { value = refuse('A column needs a value'), ttl } = column;
  const name = checkName(layout, superName, column.name);
  const lifetime = ttl ?? layout.settings.defaultTtl;
  if (lifetime) checkTtl(lifetime);
  checkBytes(layout, 'A value', cells.values.getType(name), value);
  if (value.length > MAX_INDEXED_BYTES && findDeclared(layout, name)?.index) {
    refuse(`An indexed value of ${layout.name} has ${value.length} bytes, and may have ${MAX_INDEXED_BYTES}`);
  }
  return { name, value, timestamp: checkTimestamp(column.timestamp, 'A column'), ttl };
}
