import { ConfigurationError } from '../index.js';
import { quote } from '../errors/wording.js';
import type { Mapping } from './models/mapping.js';

export function wouldDrop(column: string): string {
  return `column ${quote(column)} is no field. Add it to the model, or drop it yourself`;
}

export function wouldDropIndex(column: string): string {
  return `the index on ${quote(column)} is not in indexes. Add it there, or drop it yourself`;
}

export function wouldChange(what: string, live: string, wanted: string): string {
  return `${what} is ${live} there, not ${wanted}, and stored data would not follow. Match it, or copy it to a new model`;
}

/** Names every conflict at once. `reason` says why they matter. */
export function refuseConflicts(
  { name, storage }: Mapping,
  conflicts: readonly string[],
  reason = 'syncSchema only adds',
): void {
  if (conflicts.length === 0) return;
  const listed = conflicts.map((conflict) => `\n- ${conflict}`).join('');
  throw new ConfigurationError(`${reason}, and the ${storage} ${quote(name)} differs from its model:${listed}`);
}
