import type { Entry } from '../../../model/cell.js';
import { MAX_INT32 } from '../../../calls/options.js';
import type { AnyType } from '../../../types/type.js';
import { isInRange } from '../../name-range.js';
import type { Read, Selection, SliceSelection } from '../../requests.js';

export const EVERYTHING: SliceSelection = { low: undefined, high: undefined, reversed: false, count: MAX_INT32 };

/** What to ask for in place of a selection that the server would get wrong, and how to get it from the reply. */
export interface ReadWorkaround {
  readonly selection: Selection;
  /** Further selections, whose replies are added to the first. */
  readonly more?: readonly Selection[];
  apply(reply: readonly Entry[]): readonly Entry[];
}

/** The order of the names that a read selects among. */
export function getComparator({ family, superName }: Read): AnyType {
  return (superName && family.subComparator) ?? family.comparator;
}

export function isSelected(name: Buffer, selection: Selection, order: AnyType): boolean {
  if (selection.names) return selection.names.some((each) => order.compare(each, name) === 0);
  return isInRange(name, selection, order);
}

/** What the selection takes of entries that come in any order, some perhaps twice. */
export function selectUnordered<Each extends Entry>(
  entries: Iterable<Each>,
  selection: Selection,
  order: AnyType,
): Each[] {
  const direction = !selection.names && selection.reversed ? -1 : 1;
  return Array.from(entries, (entry) => ({ entry, name: entry.name }))
    .filter(({ name }) => isSelected(name, selection, order))
    .sort((a, b) => direction * order.compare(a.name, b.name))
    .filter(({ name }, index, all) => index === 0 || order.compare(all[index - 1]!.name, name) !== 0)
    .slice(0, selection.names ? undefined : selection.count)
    .map(({ entry }) => entry);
}
