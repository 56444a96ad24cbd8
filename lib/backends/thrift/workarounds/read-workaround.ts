import { MAX_INT32 } from '../../../calls/options.js';
import type { Entry } from '../../../model/cell.js';
import type { AnyType } from '../../../types/type.js';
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
