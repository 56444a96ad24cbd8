// What to ask for in place of a slice, and how to make the slice of the reply.
//
// - Bounds are inclusive on the wire, so an excluded name is fetched and dropped.
// - Cassandra 3 keeps declared columns apart from the others and merges the two badly. In a reversed slice it takes
//   them in ascending order, and then cuts at the count. Among sub-columns it applies the bounds to them wrongly.
//   The other columns are right, so the declared ones are given extra room, and asked for by name if in doubt.
// - Cassandra 3 reverses the sub-columns of some super columns in a reversed slice.

import { type Entry, isSuperCell } from '../../../model/cell.js';
import { MAX_INT32 } from '../../../model/options.js';
import type { AnyType } from '../../../types/type.js';
import { isInRange } from '../../name-range.js';
import type { Read, SliceSelection } from '../../requests.js';

/** The order of the names that a read selects among. */
export function orderOf({ family, superName }: Read): AnyType {
  return (superName && family.subComparator) ?? family.comparator;
}

function misplacesDeclared({ family, superName }: Read, { reversed, low, high }: SliceSelection): boolean {
  if (family.declared.length === 0) return false;
  return family.subComparator ? superName !== undefined && (low ?? high) !== undefined : reversed;
}

/** The repair that a read's reply needs, if any. */
export function repairFor(read: Read): SliceRepair | undefined {
  const { family, superName, selection } = read;
  if (selection.names) return undefined;
  const excludes = selection.low?.inclusive === false || selection.high?.inclusive === false;
  const reversesSubColumns = selection.reversed && family.subComparator !== undefined && superName === undefined;
  return excludes || reversesSubColumns || misplacesDeclared(read, selection)
    ? new SliceRepair(read, selection)
    : undefined;
}

export class SliceRepair {
  /** How many entries to ask for. */
  readonly count: number;
  readonly #read: Read;
  readonly #slice: SliceSelection;
  readonly #order: AnyType;
  readonly #misplaces: boolean;

  constructor(read: Read, slice: SliceSelection) {
    this.#read = read;
    this.#slice = slice;
    this.#order = orderOf(read);
    this.#misplaces = misplacesDeclared(read, slice);
    const excludesStart = (slice.reversed ? slice.high : slice.low)?.inclusive === false;
    const extra = (this.#misplaces ? read.family.declared.length : 0) + Number(excludesStart);
    this.count = Math.min(slice.count + extra, MAX_INT32);
  }

  /** The declared columns of the slice, which a reply may wrongly lack. */
  declaredNames(): Buffer[] {
    const declared = this.#misplaces ? this.#read.family.declared : [];
    return declared.map(({ name }) => name).filter((name) => isInRange(name, this.#slice, this.#order));
  }

  /** A reply that was not cut has them all, unless it is of sub-columns. */
  isInDoubt(reply: readonly Entry[]): boolean {
    return this.#misplaces && (reply.length >= this.count || this.#read.superName !== undefined);
  }

  /** `declared` is what was read by name, for a reply in doubt. */
  apply(reply: readonly Entry[], declared: readonly Entry[] = []): readonly Entry[] {
    const inSlice = this.#misplaces ? this.#merge([...reply, ...declared]) : this.#trim(reply);
    const entries = inSlice.length > this.#slice.count ? inSlice.slice(0, this.#slice.count) : inSlice;
    return this.#slice.reversed ? entries.map((entry) => this.#withAscendingSubColumns(entry)) : entries;
  }

  /** Only the first and the last entry can be an excluded bound. */
  #trim(reply: readonly Entry[]): readonly Entry[] {
    const isOut = (entry: Entry | undefined) => entry !== undefined && !isInRange(entry.name, this.#slice, this.#order);
    return reply.slice(isOut(reply[0]) ? 1 : 0, isOut(reply.at(-1)) ? -1 : undefined);
  }

  #merge(entries: readonly Entry[]): Entry[] {
    const direction = this.#slice.reversed ? -1 : 1;
    return entries
      .map((entry) => ({ entry, name: entry.name }))
      .filter(({ name }) => isInRange(name, this.#slice, this.#order))
      .sort((a, b) => direction * this.#order.compare(a.name, b.name))
      .filter(({ name }, index, all) => index === 0 || this.#order.compare(all[index - 1]!.name, name) !== 0)
      .map(({ entry }) => entry);
  }

  #withAscendingSubColumns(entry: Entry): Entry {
    const { subComparator } = this.#read.family;
    if (subComparator === undefined || !isSuperCell(entry)) return entry;
    const [first, second] = entry.columns;
    const isDescending = first && second && subComparator.compare(first.name, second.name) > 0;
    return isDescending ? { name: entry.name, columns: entry.columns.toReversed() } : entry;
  }
}
