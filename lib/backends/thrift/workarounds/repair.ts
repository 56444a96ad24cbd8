import type { Entry } from '../../../model/cell.js';
import type { FamilyLayout } from '../../../model/layout.js';
import type { AnyType } from '../../../types/type.js';
import { isInRange } from '../../name-range.js';
import type { Read, Selection } from '../../requests.js';

/** What to ask for in place of a selection that the server would get wrong, and how to get it from the reply. */
export interface Repair {
  readonly selection: Selection;
  /** Names that a reply which fills its count may wrongly lack. They are then read too, and added to it. */
  readonly doubtful: readonly Buffer[];
  apply(reply: readonly Entry[]): readonly Entry[];
}

/** The order of the names that a read selects among. */
export function orderOf({ family, superName }: Read): AnyType {
  return (superName && family.subComparator) ?? family.comparator;
}

/** Cassandra 3 sorts declared columns by their bytes. Where that is not their order, it misses some in its lookups. */
export function scramblesDeclared({ declared }: FamilyLayout): boolean {
  return declared.some(({ name }, index) => index > 0 && name.compare(declared[index - 1]!.name) < 0);
}

export function isSelected(name: Buffer, selection: Selection, order: AnyType): boolean {
  if (selection.names) return selection.names.some((each) => order.compare(each, name) === 0);
  return isInRange(name, selection, order);
}

/** What the selection takes of entries that come in any order, some perhaps twice. */
export function select<Each extends Entry>(entries: readonly Each[], selection: Selection, order: AnyType): Each[] {
  const direction = !selection.names && selection.reversed ? -1 : 1;
  return entries
    .map((entry) => ({ entry, name: entry.name }))
    .filter(({ name }) => isSelected(name, selection, order))
    .sort((a, b) => direction * order.compare(a.name, b.name))
    .filter(({ name }, index, all) => index === 0 || order.compare(all[index - 1]!.name, name) !== 0)
    .slice(0, selection.names ? undefined : selection.count)
    .map(({ entry }) => entry);
}
