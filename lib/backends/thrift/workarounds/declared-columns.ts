// Cassandra 3 stores declared columns apart, in an order of its own, and merges them with each SSTable's other columns
// as if that were the order of the read. When it is not, columns come out of order, twice, stale or although deleted.
// So a read is split into forward requests, each over declared columns on which the two orders agree.

import { MAX_NAME_BYTES } from '../../../cassandra/limits.js';
import { UnsupportedError } from '../../../errors/index.js';
import type { Entry } from '../../../model/cell.js';
import type { FamilyLayout } from '../../../model/layout.js';
import { compareSigned } from '../../../types/scalar.js';
import type { AnyType } from '../../../types/type.js';
import type { Read, Selection, SliceSelection } from '../../requests.js';
import { isSelected, selectUnordered } from '../../selections.js';
import { getSequence } from './neighbours.js';
import { EVERYTHING, type ReadWorkaround } from './read-workaround.js';

/** Cassandra 3 keeps declared columns in the order of their bytes, but takes the first byte as signed. */
function compareAsStored(one: Buffer, other: Buffer): number {
  return compareSigned(one, 0, one.length, other, 0, other.length);
}

/** The names after which the two orders disagree: Cassandra 3 stores the next name before them. */
function findOrderBreaks(names: readonly Buffer[]): Buffer[] {
  return names.filter((name, index) => index + 1 < names.length && compareAsStored(name, names[index + 1]!) > 0);
}

/** Caches `misordersDeclared`, which every read calls. */
const misorderedFamilies = new WeakMap<FamilyLayout, boolean>();

/**
 * Whether Cassandra 3 stores the declared columns in another order than the comparator's. Sub-columns are not affected.
 */
export function misordersDeclared(family: FamilyLayout): boolean {
  if (family.subComparator !== undefined) return false;
  let isMisordered = misorderedFamilies.get(family);
  if (isMisordered === undefined) {
    const names = family.declared.map(({ name }) => name).sort((a, b) => family.comparator.compare(a, b));
    isMisordered = findOrderBreaks(names).length > 0;
    misorderedFamilies.set(family, isMisordered);
  }
  return isMisordered;
}

function cutSlice({ low, high }: SliceSelection, breaks: readonly Buffer[], order: AnyType): Selection[] {
  const after = (name: Buffer) => {
    const bytes = getSequence(order).after(name, MAX_NAME_BYTES);
    if (bytes) return { bytes, inclusive: true };
    throw new UnsupportedError(`Cassandra 3 misreads slices of declared columns under ${order.notation}. Read by name`);
  };
  const highs = [...breaks.map((bytes) => ({ bytes, inclusive: true })), high];
  return [low, ...breaks.map(after)].map((each, index) => ({ ...EVERYTHING, low: each, high: highs[index] }));
}

function cutNames(names: readonly Buffer[], breaks: readonly Buffer[], order: AnyType): Selection[] {
  const ends = [...breaks.map((end) => names.findIndex((name) => order.compare(name, end) === 0) + 1), names.length];
  return ends.map((end, index) => ({ names: names.slice(ends[index - 1] ?? 0, end) }));
}

export function planDeclaredColumnsRead({ family, selection }: Read): ReadWorkaround | undefined {
  const { declared, comparator: order } = family;
  if (declared.length === 0 || family.subComparator) return undefined;
  const reversed = !selection.names && selection.reversed;
  if (!reversed && !misordersDeclared(family)) return undefined;
  const selected = declared.map(({ name }) => name).filter((name) => isRequested(name, selection, order));
  const breaks = findOrderBreaks(selected);
  if (breaks.length === 0 && !(reversed && selected.length > 0)) return undefined;
  const [first, ...more] = selection.names
    ? cutNames(selection.names, breaks, order)
    : cutSlice(selection, breaks, order);
  return { selection: first!, more, apply: (reply: readonly Entry[]) => selectUnordered(reply, selection, order) };
}

/** Excluded bounds are sent as inclusive ones. */
function isRequested(name: Buffer, selection: Selection, order: AnyType): boolean {
  if (isSelected(name, selection, order)) return true;
  return !selection.names && [selection.low, selection.high].some((end) => end && order.compare(end.bytes, name) === 0);
}
