import type { AnyType } from '../../../types/type.js';
import type { Filter, NamesSelection, Selection } from '../../requests.js';

/**
 * The server applies filters to the selected columns alone, and silently loses rows if a filtered one is not among
 * them. This is a selection that has them all. It keeps a selection of names; a slice has to be read afterwards.
 */
export function selectionForFilters(selection: Selection, filters: readonly Filter[], order: AnyType): NamesSelection {
  const names = [...(selection.names ?? []), ...filters.map(({ name }) => name)].sort((a, b) => order.compare(a, b));
  return { names: names.filter((name, index) => index === 0 || order.compare(names[index - 1]!, name) !== 0) };
}
