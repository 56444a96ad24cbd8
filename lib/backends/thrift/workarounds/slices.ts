// Workarounds for a read's selection. Each plan says what to ask the server for, and how to correct its reply.

import { MAX_INT32 } from '../../../calls/options.js';
import { type Entry, isSuperCell } from '../../../model/cell.js';
import type { FamilyLayout } from '../../../model/layout.js';
import type { AnyType } from '../../../types/type.js';
import type { Filter, NamesSelection, Read, SliceSelection } from '../../requests.js';
import { isSelected, selectUnordered, sortDistinctNames } from '../../selections.js';
import type { ThriftRead } from '../family.js';
import { adjustExcludedHighBound } from './composites.js';
import { canBecomeCqlColumn, isCqlName, isNamedAsCqlColumn } from './cql-names.js';
import { misordersDeclared, planDeclaredColumnsRead } from './declared-columns.js';
import { EVERYTHING, getComparator, type ReadWorkaround } from './read-workaround.js';

/** Bounds are inclusive on the wire, so the slice takes one more entry for an excluded start. */
function widenSlice(slice: SliceSelection, order: AnyType): SliceSelection {
  const high = adjustExcludedHighBound(slice.high, order);
  const excludesStart = (slice.reversed ? high : slice.low)?.inclusive === false;
  return { ...slice, high, count: Math.min(slice.count + Number(excludesStart), MAX_INT32) };
}

function planExcludedBoundsRead(read: ThriftRead): ReadWorkaround | undefined {
  const { selection } = read;
  if (selection.names || (selection.low?.inclusive !== false && selection.high?.inclusive !== false)) return undefined;
  const order = getComparator(read);
  const isOut = (entry: Entry | undefined) => entry !== undefined && !isSelected(entry.name, selection, order);
  const apply = (reply: readonly Entry[]) => {
    const start = Number(isOut(reply[0]));
    return reply.slice(start, Math.min(start + selection.count, reply.length - Number(isOut(reply.at(-1)))));
  };
  return { selection: widenSlice(selection, order), apply };
}

/** A slice for each name would fetch less, but could see a part of a concurrent write. */
function createCoveringSlice(names: readonly Buffer[]): SliceSelection {
  const [low, high] = [names[0]!, names.at(-1)!].map((bytes) => ({ bytes, inclusive: true }));
  return { ...EVERYTHING, low, high };
}

/** Cassandra 3 cannot find a sub-column by name if one of the CQL columns has that name. A slice finds it. */
export function planCqlNamesRead(read: ThriftRead): ReadWorkaround | undefined {
  const { superName, selection } = read;
  if (superName === undefined) return undefined;
  const { names } = selection;
  const apply = (reply: readonly Entry[]) => selectUnordered(reply, selection, getComparator(read));
  if (!names?.some((name) => isCqlName(name) || isNamedAsCqlColumn(name, read.family))) return undefined;
  return { selection: createCoveringSlice(names), apply };
}

function sortSubColumns(entry: Entry, { subComparator: order, declared }: FamilyLayout): Entry {
  if (order === undefined || !isSuperCell(entry)) return entry;
  const { name, columns } = entry;
  if (declared.length > 0) return { name, columns: selectUnordered(columns, EVERYTHING, order) };
  const [first, second] = columns;
  return first && second && order.compare(first.name, second.name) > 0
    ? { name, columns: columns.toReversed() }
    : entry;
}

/**
 * A deleted super column that is read by name shows its old sub-columns again once a declared one changes. A slice does
 * not.
 */
export function planNamedSuperColumnsRead({ family, superName, selection }: ThriftRead): ReadWorkaround | undefined {
  if (!selection.names?.length || !family.subComparator || family.declared.length === 0 || superName) return undefined;
  const apply = (reply: readonly Entry[]) =>
    selectUnordered(reply, selection, family.comparator).map((entry) => sortSubColumns(entry, family));
  return { selection: createCoveringSlice(selection.names), apply };
}

/** In a reversed slice Cassandra 3 reverses the sub-columns of some super columns, and it misplaces declared ones. */
function planSuperSliceRead(read: ThriftRead): ReadWorkaround | undefined {
  const { family, superName, selection } = read;
  if (family.subComparator === undefined || superName !== undefined) return undefined;
  if (family.declared.length === 0 && (selection.names || !selection.reversed)) return undefined;
  const bounds = planExcludedBoundsRead(read);
  return {
    selection: bounds?.selection ?? selection,
    apply: (reply) => (bounds?.apply(reply) ?? reply).map((entry) => sortSubColumns(entry, family)),
  };
}

/** The workaround that a read needs. Most need none. */
export function findWorkaround(read: ThriftRead): ReadWorkaround | undefined {
  return (
    planDeclaredColumnsRead(read) ??
    planCqlNamesRead(read) ??
    planNamedSuperColumnsRead(read) ??
    planSuperSliceRead(read) ??
    planExcludedBoundsRead(read)
  );
}

/**
 * The server applies filters to the selected columns alone, and silently loses rows if a filtered one is not among
 * them. This is a selection that has them all. It keeps a selection of names; a slice has to be read afterwards.
 */
export function addFilteredNames({ family, selection }: Read, filters: readonly Filter[]): NamesSelection {
  const names = [...(selection.names ?? []), ...filters.map(({ name }) => name)];
  return { names: sortDistinctNames(names, family.comparator) };
}

/** Whether the server can apply a filter. On any other it fails, or finds no rows. */
export function canFilterOnServer(family: FamilyLayout, { name }: Filter): boolean {
  if (family.counter || misordersDeclared(family)) return false;
  return canBecomeCqlColumn(name) || family.declared.some((column) => column.name.equals(name));
}
